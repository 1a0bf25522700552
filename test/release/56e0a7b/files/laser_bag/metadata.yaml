rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 14500000000
  files:
  - duration:
      nanoseconds: 14500000000
    message_count: 63
    path: laser_bag.mcap
    starting_time:
      nanoseconds_since_epoch: 500000000
  message_count: 63
  relative_file_paths:
  - laser_bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 500000000
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 30
    topic_metadata:
      name: /detections
      offered_qos_profiles: ''
      serialization_format: cdr
      type: lmb_sensor_control/msg/DetectionArray
      type_description_hash: 
        RIHS01_93ac4e1f7a7fd87869f9d37e6c00330da57a546c3b4c08f1a1a1dfbc7b149d21
  - message_count: 30
    topic_metadata:
      name: /detections/full
      offered_qos_profiles: ''
      serialization_format: cdr
      type: lmb_sensor_control/msg/FullScan
      type_description_hash: 
        RIHS01_afd410acd70806581ed45a3abfd9d21b49f83aa546b75baacc2e12fd05fbbc93
  - message_count: 1
    topic_metadata:
      name: /density/views
      offered_qos_profiles: ''
      serialization_format: cdr
      type: lmb_sensor_control/msg/SensorViews
      type_description_hash: 
        RIHS01_eb613444caf0477f3e3616a8b797ae867a8ed1b54de92db737231255acc3bd3a
  - message_count: 2
    topic_metadata:
      name: /tracks/sources
      offered_qos_profiles: ''
      serialization_format: cdr
      type: lmb_sensor_control/msg/TrackSources
      type_description_hash: 
        RIHS01_a7b173b79f45e41f46b7000d573e6a8785f4f6e592e4fa1671484c8f4f1a604b
  version: 8
