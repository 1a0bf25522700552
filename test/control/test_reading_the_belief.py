"""The planner takes from the belief who is real, who stands and where people usually are."""

from dataclasses import replace

import numpy as np
import pytest

import lmb_sensor_control as lmb
from lmb_sensor_control.control.planning.people import People
from lmb_sensor_control.models.geometry import range_and_bearing
from lmb_sensor_control.tracking.extensions.search.grids import PeopleGrids

HERE = {"sensor": np.zeros(3)}
HALL = {"search.enabled": True, "map.workspace": [-10, -10, 10, -10, 10, 10, -10, 10]}


@pytest.fixture(scope="module")
def robot(repository):
    return lmb.load_config(repository / "config/robot.yaml", {"sensor.field_of_view": 1.2})


def belief_of(config, people):
    tracker, rng = lmb.Tracker(config), np.random.default_rng(0)
    for time in np.arange(0, 4.1, 0.2):
        places = people(time) + rng.normal(0, 0.03, np.shape(people(time)))
        tracker.update(lmb.Scan(time, np.column_stack(range_and_bearing(np.zeros(3), places))))
    return tracker.belief()


@pytest.mark.parametrize("kind", ["ghost", "lookalike"])
@pytest.mark.parametrize("wheeled", [True, False])
def test_the_robot_turns_to_a_person_but_not_to_what_is_known_to_be_none(robot, kind, wheeled):
    ideal = {"platform.drive": "omnidirectional", "platform.max_acceleration": 0}
    config = robot.with_values({} if wheeled else ideal | {"platform.max_turn_acceleration": 0})
    belief = belief_of(config, lambda time: [(3.0, 0.5 * time)])
    assert lmb.Planner(config).plan(belief, HERE)["sensor"].goal[2] > 0.1
    attributes = belief.tracks.attributes._replace(**{kind: np.full(len(belief.tracks), 0.95)})
    belief = replace(belief, tracks=replace(belief.tracks, attributes=attributes))
    assert lmb.Planner(config).plan(belief, HERE)["sensor"].hold


@pytest.mark.parametrize("kind", ["lmb-gaussian", "lmb"])
def test_the_first_belief_tells_who_stands_and_who_walks_slowly(robot, kind):
    config = robot.with_values({"filter.type": kind})
    belief = belief_of(config, lambda time: [(3.0, -1.0), (3 + 0.6 * time, 1.0)])
    states = People().read(belief)[0].densities.moments()[0][belief.reported]
    stands, walks = states[states[:, 1].argsort()]
    assert stands == pytest.approx([3, -1, 0, 0], abs=0.1)
    assert not stands[2:].any()
    assert walks == pytest.approx([5.4, 1, 0.6, 0], abs=0.2)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_new_planner_settles_towards_where_the_tracker_says_people_usually_are(robot, side):
    config = robot.with_values(HALL | {"planner.settle": 10, "planner.pull": 0})
    belief = lmb.Tracker(config).belief()
    grid = belief.undetected
    crowd = grid.with_counts(0.5 * (np.linalg.norm(grid.centres - (0, 9 * side), axis=-1) < 1))
    belief = replace(belief, usual_people=PeopleGrids(crowd, grid.with_counts(0 * grid.counts)))
    assert lmb.Planner(config).plan(belief, HERE)["sensor"].goal[1] * side > 1


def test_a_new_planner_knows_the_paths_that_the_tracker_has_learned(robot):
    belief = belief_of(robot.with_values(HALL), lambda time: [(4.0, time - 2)])
    on_path, beside = People().read(belief, 2.0)[1](np.array([(4.0, 0.0), (7.0, 0.0)]))
    assert on_path > 0.02
    assert beside == 0
