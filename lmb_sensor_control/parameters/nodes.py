"""Parameters that only the ROS nodes read."""

from dataclasses import dataclass

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.parameters.schema import parameter


@dataclass(frozen=True)
class GoalParameters:
    """When the planner node sends a decision to the robot as a goal.

    Each new goal interrupts Nav2, so it sends as few as it can.
    """

    min_distance: float = parameter(
        0.3,
        "m",
        "A goal is sent only if it is more than this far from the last one, or turned by more than "
        "`min_turn`. Raise it to send fewer goals.",
        at_least=0,
    )
    min_turn: float = parameter(
        0.3,
        "rad",
        "A goal is sent only if it is turned by more than this from the last one, or is more than "
        "`min_distance` away. Raise it to send fewer goals.",
        at_least=0,
    )
    min_interval: float = parameter(
        1.0,
        "s",
        "The shortest time between two goals. Raise it to interrupt the robot less often; it then "
        "reacts later.",
        at_least=0,
    )
    retry_interval: float = parameter(
        10.0,
        "s",
        "A goal is sent again when the robot has stood short of it for this long, and is given up "
        "after twice as long. Raise it to give Nav2's recoveries more time.",
        above=0,
    )
    avoid_radius: float = parameter(
        1.0,
        "m",
        "After a goal has been given up, new goals keep this far from it, or less if the robot "
        "itself is near. Raise it to stay away from more of a blocked area.",
        at_least=0,
    )
    avoid_time: float = parameter(
        60.0,
        "s",
        "New goals keep away for this long from one that was given up. Raise it to wait longer "
        "before trying that place again.",
        at_least=0,
    )
    use_action: bool = parameter(
        True,
        "",
        "If true, goals go to Nav2's NavigateToPose action whenever it has a server. If false, "
        "they are only published on `goal_pose`.",
        live=False,
    )
    costmap_topic: str = parameter(
        "global_costmap/costmap",
        "",
        "The topic of a costmap. If one is published there, goals and routes avoid its obstacles "
        "in place of the map's. If this is empty, no costmap is used.",
        live=False,
    )


@dataclass(frozen=True)
class NodeParameters:
    """The frames and the timing that all nodes share."""

    map_frame: str = parameter(
        "map", "", "The fixed tf frame in which tracks and goals are given.", live=False
    )
    base_frame: str = parameter(
        "base_link",
        "",
        "The tf frame of the robot's base. In a team, each robot's frame is `NAME/` followed by "
        "this.",
        live=False,
    )
    lock_step: bool = parameter(
        False,
        "",
        "If true, the simulator sends each scan as soon as the planner has answered the last, "
        "whatever the clock says. Poses then come from the messages, and the limits in `goal` do "
        "not apply. It is for simulation only; set it for the simulator, the tracker and the "
        "planner alike.",
        live=False,
    )
    start_time: float = parameter(
        2.0,
        "s",
        "If poses begin to arrive within this time of the first scan, the scans before them are "
        "not counted as dropped. Raise it if slow localisation causes a warning at start-up.",
        at_least=0,
    )
    prediction_time: float = parameter(
        1.5,
        "s",
        "How far ahead the topic `tracks/predicted` shows each track's path. Raise it to mark more "
        "of each person's way in Nav2's costmap.",
        at_least=0,
        at_most=60,
    )
    marker_period: float = parameter(
        0.1,
        "s",
        "The shortest time between two RViz marker messages on one topic. Raise it to spend less "
        "time and bandwidth on drawing.",
        at_least=0,
    )

    def __post_init__(self) -> None:
        for name in ("map_frame", "base_frame"):
            if not getattr(self, name).strip("/"):
                raise InputError(f"{name} must not be empty")
