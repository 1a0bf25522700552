"""From sensor messages and laser scans to detections, without ROS."""
