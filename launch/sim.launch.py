"""The closed loop in simulation: ros2 launch lmb_sensor_control sim.launch.py rviz:=true"""

from lmb_sensor_control.nodes.launching import simulation


def generate_launch_description():
    return simulation("paper")
