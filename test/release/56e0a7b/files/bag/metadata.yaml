rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 14000000000
  files:
  - duration:
      nanoseconds: 14000000000
    message_count: 37
    path: bag.mcap
    starting_time:
      nanoseconds_since_epoch: 1000000000
  message_count: 37
  relative_file_paths:
  - bag.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1000000000
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 29
    topic_metadata:
      name: /detections
      offered_qos_profiles: ''
      serialization_format: cdr
      type: lmb_sensor_control/msg/DetectionArray
      type_description_hash: 
        RIHS01_93ac4e1f7a7fd87869f9d37e6c00330da57a546c3b4c08f1a1a1dfbc7b149d21
  - message_count: 2
    topic_metadata:
      name: /tracks
      offered_qos_profiles: ''
      serialization_format: cdr
      type: lmb_sensor_control/msg/TrackArray
      type_description_hash: 
        RIHS01_d1e7da6f4905e146f23658564cbd2ecc4547959095058d4210ac919635711024
  - message_count: 2
    topic_metadata:
      name: /density
      offered_qos_profiles: ''
      serialization_format: cdr
      type: lmb_sensor_control/msg/Density
      type_description_hash: 
        RIHS01_f14f54a201f25da210e6edff752a06d116e77ab27a003d18716a40fcfca10174
  - message_count: 2
    topic_metadata:
      name: /plan_costs
      offered_qos_profiles: ''
      serialization_format: cdr
      type: lmb_sensor_control/msg/PlanCosts
      type_description_hash: 
        RIHS01_eff32640e2b359f817b077f280e5b9df1e63a2126da3a6ff2508385192657867
  - message_count: 2
    topic_metadata:
      name: /ground_truth
      offered_qos_profiles: ''
      serialization_format: cdr
      type: lmb_sensor_control/msg/GroundTruth
      type_description_hash: 
        RIHS01_c72709096af6b7a1a160d1310907555ee763b35e8839065d4dc16bfdc16fc437
  version: 8
