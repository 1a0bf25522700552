"""The furnished hall's people, map and world file. Gazebo itself is not run."""

from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from lmb_sensor_control.files.maps import read_map
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.sim.furnished import TICK, FurnishedHall
from lmb_sensor_control.sim.furnished_sdf import write_world


@pytest.fixture(scope="module")
def hall(repository):
    return FurnishedHall(repository / "gazebo" / "furnished.yaml", seed=3)


def test_people_walk_on_two_legs_stop_and_keep_off_the_furniture(hall, tmp_path):
    occupancy = read_map(hall.write_map(tmp_path))
    assert len(hall.tours) == 3
    for tour in hall.tours:
        body, left, right = (np.linalg.norm(np.diff(tour.parts, axis=0), axis=-1) / TICK).T
        assert 0.05 < np.mean(body < 0.02) < 0.6
        assert body.max() < 1.3
        walking = body > 0.55
        assert np.corrcoef(left[walking], right[walking])[0, 1] < -0.7
        assert np.percentile(left[walking], 5) < 0.25
        assert occupancy.is_free(tour.parts[:, 0], 0.3).all()


def test_the_world_has_the_maps_boxes_and_a_robot_whose_odometry_drifts(hall, repository, tmp_path):
    plain = repository / "gazebo" / "hall.sdf"
    world = ElementTree.parse(write_world(hall, plain, tmp_path))
    occupancy = read_map(hall.write_map(tmp_path))
    poses = world.iterfind(".//model[@name='hall']//collision/pose")
    centres = np.array([pose.text.split()[:2] for pose in poses], dtype=float)
    assert np.sum(occupancy.values(centres) == 100) == len(hall.mapped) < len(centres)
    assert len(world.findall(".//actor")) == 9
    drive = world.find(".//plugin[@name='gz::sim::systems::DiffDrive']")
    assert (drive.findtext("odom_topic"), drive.findtext("frame_id")) == ("odom", "odom")
    assert drive.findtext("wheel_radius") != world.findtext(".//link[@name='left_wheel']//radius")
    amcl = yaml.safe_load((repository / "config" / "nav2.yaml").read_text())["amcl"]
    start = amcl["ros__parameters"]["initial_pose"]
    assert world.findtext(".//model[@name='robot']/pose").startswith(f"{start['x']:g} {start['y']}")
    reach = load_config(repository / "config" / "furnished.yaml").sensor.max_range
    assert reach <= float(world.findtext(".//lidar/range/max"))
