"""Parameters of the planner and of the platform that it steers."""

from dataclasses import dataclass

from lmb_sensor_control.limits import MAX_CANDIDATES
from lmb_sensor_control.parameters.schema import parameter

OBJECTIVES = (
    "peecs",
    "peecs-paper",
    "renyi",
    "cauchy-schwarz",
    "pent",
    "cardinality-variance",
    "gospa",
    "stay",
    "random",
    "centroid",
    "patrol",
    "spin",
    "tripod",
)


@dataclass(frozen=True)
class PlannerParameters:
    """What the planner minimises, and which commands it chooses from.

    A command is a candidate goal pose. A wheeled base is one with `platform.drive: differential` or
    a `platform.max_acceleration` above 0.
    """

    objective: str = parameter(
        "peecs",
        "",
        "The cost that the planner minimises, or a simple baseline behaviour to compare with.",
        choices=OBJECTIVES,
        or_class=True,
    )
    period: float = parameter(
        1.0,
        "s",
        "The time between two decisions. Raise it to compute less; the robot then reacts later.",
        at_least=1e-3,
    )
    step_time: float = parameter(
        0.0,
        "s",
        "The time that the robot is given to reach a command's goal, at which the view from there "
        "is scored. Raise it to consider goals farther away. With 0, it equals `period`.",
        at_least=0,
    )
    directions: int = parameter(
        8,
        "",
        "The number of directions of travel to try. Raise it for a finer choice of goals, at the "
        "price of time.",
        at_least=1,
        at_most=MAX_CANDIDATES,
    )
    rings: int = parameter(
        2,
        "",
        "The number of distances to try in each direction, evenly spaced up to "
        "`platform.max_speed` × `step_time`. Raise it for a finer choice of goals, at the price of "
        "time.",
        at_least=1,
        at_most=MAX_CANDIDATES,
    )
    turns: int = parameter(
        2,
        "",
        "The number of headings to try to each side at each position, unless the sensor sees all "
        "round. Raise it to aim the sensor more finely, at the price of time.",
        at_least=0,
        at_most=MAX_CANDIDATES,
    )
    cardinality_weight: float = parameter(
        0.5,
        "",
        "The weight in PEECS of the error in the number of targets (η in eq. 28 of the paper); the "
        "position error gets the rest. Raise it to care more about whether targets exist, and less "
        "about where they are.",
        at_least=0,
        at_most=1,
    )
    error_scale: float = parameter(
        0.0,
        "m",
        "The position error at which a target counts as lost. Raise it to put up with less certain "
        "tracks. With 0, it is `score.cutoff` or a quarter of `sensor.max_range`, whichever is "
        "less.",
        at_least=0,
    )
    min_gain: float = parameter(
        0.0,
        "",
        "The share of the cost of staying that a command must save to be chosen, unless `pull` is "
        "drawing the robot somewhere. Raise it to make the robot move less.",
        at_least=0,
        at_most=1,
    )
    effort: float = parameter(
        0.01,
        "",
        "The cost to a wheeled base of taking a new goal, and of moving for a whole plan, where "
        "losing one target costs 1. Raise it to make the robot keep its goal and rest more.",
        at_least=0,
    )
    courtesy: float = parameter(
        1.0,
        "1/s",
        "The cost per second to a wheeled base of being closer to a person than "
        "`platform.standoff`. This is its value at the robot's centre, and it falls to 0 at that "
        "distance. Raise it to make the robot give way earlier.",
        at_least=0,
    )
    settle: float = parameter(
        0.0,
        "",
        "The weight of what a wheeled base would see by staying at its goal after the plan has "
        "ended. Raise it to make the robot prefer places from which it has seen many people "
        "before. It needs `search.enabled`.",
        at_least=0,
    )
    follow: int = parameter(
        0,
        "",
        "The label of a track for the robot to follow. With 0, it follows nobody.",
        at_least=0,
    )
    follow_distance: float = parameter(
        2.0,
        "m",
        "The distance at which the robot follows that track. Keep it above `platform.standoff`.",
        above=0,
    )
    min_existence: float = parameter(
        0.01,
        "",
        "The planner ignores tracks whose existence probability is below this. Raise it to spend "
        "no time on doubtful tracks.",
        at_least=0,
        at_most=1,
    )
    max_existence: float = parameter(
        0.75,
        "",
        "`peecs` caps each track's existence probability at this. The nearer it is to 1, the less "
        "the CB-MeMBer update gains from a measurement, and the more the robot stays with one "
        "target and neglects the rest.",
        above=0.5,
        at_most=1,
    )
    measurement_samples: int = parameter(
        0,
        "",
        "The number of random measurement sets over which each cost is averaged (the expectation "
        "in eq. 1 of the paper). Time grows in proportion. With 0, the one predicted ideal "
        "measurement set (PIMS) is used.",
        at_least=0,
        at_most=10_000,
    )
    targets_of_interest: tuple[int, ...] = parameter(
        (),
        "",
        "The labels of the only tracks that count in the cost. If the list is empty, all tracks "
        "count.",
        at_least=0,
    )
    search_weight: float = parameter(
        0.5,
        "",
        "The cost of each target that is expected to stay undetected, if `search.enabled` is set. "
        "Raise it to search more, and watch known targets less.",
        at_least=0,
    )
    pull: float = parameter(
        0.05,
        "",
        "The weight of an attraction towards lost tracks and undetected targets that no command "
        "would bring into view. Raise it to make the robot go after them more readily. With 0, "
        "there is none.",
        at_least=0,
    )
    horizon: int = parameter(
        1,
        "",
        "The number of steps of `step_time` that the planner looks ahead. Raise it to find moves "
        "that pay off only later, at the price of time.",
        at_least=1,
        at_most=100,
    )
    max_evaluations: int = parameter(
        5000,
        "",
        "Look-ahead stops after scoring this many poses for one robot, but always scores the first "
        "step. Raise it to search deeper, at the price of time.",
        at_least=1,
        at_most=1_000_000,
    )
    coordinate: bool = parameter(
        True,
        "",
        "If true, the robots of a team choose in turn, so that they share the work and keep apart. "
        "If false, each plans as if it were alone.",
    )
    patrol_route: tuple[float, ...] = parameter(
        (),
        "m",
        "The waypoints of the `patrol` baseline, as x, y, x, y and so on. If the list is empty, it "
        "drives a loop that covers the area.",
        multiple_of=2,
    )
    seed: int = parameter(
        0,
        "",
        "The seed of the planner's random numbers. The same seed repeats a run.",
        at_least=0,
        live=False,
    )


@dataclass(frozen=True)
class PlatformParameters:
    """What the robot that carries the sensor can do, and the distances that it keeps."""

    max_speed: float = parameter(
        0.5,
        "m/s",
        "The robot's top speed. Raise it to let the planner choose goals farther away. With 0, the "
        "sensor only pans.",
        at_least=0,
    )
    max_turn_rate: float = parameter(
        1.0,
        "rad/s",
        "The robot's top turn rate. Raise it to let the planner choose larger turns. With 0, the "
        "robot never turns.",
        at_least=0,
    )
    max_acceleration: float = parameter(
        0.0,
        "m/s²",
        "The robot's greatest acceleration. Above 0, the planner and the simulator treat it as a "
        "wheeled base with inertia. With 0, its speed changes at once.",
        at_least=0,
    )
    max_turn_acceleration: float = parameter(
        0.0,
        "rad/s²",
        "The greatest angular acceleration of a wheeled base. Raise it if the robot starts and "
        "ends its turns faster. With 0, its turn rate changes at once.",
        at_least=0,
    )
    position_tolerance: float = parameter(
        0.25,
        "m",
        "A wheeled base counts as having arrived when it is this near to its goal. Set it to the "
        "tolerance of the robot's controller.",
        above=0,
    )
    yaw_tolerance: float = parameter(
        0.25,
        "rad",
        "A wheeled base stops turning when its heading is this near to the goal's. Set it to the "
        "tolerance of the robot's controller.",
        above=0,
    )
    drive: str = parameter(
        "omnidirectional",
        "",
        "How the robot moves. An `omnidirectional` one turns to the goal's yaw while it travels. A "
        "`differential` one faces the way it goes, and turns to that yaw on arrival.",
        choices=("omnidirectional", "differential"),
    )
    radius: float = parameter(
        0.3,
        "m",
        "The robot's radius, which is the distance that goals keep from obstacles. Raise it for "
        "more margin; narrow passages then close.",
        at_least=0,
    )
    standoff: float = parameter(
        1.0,
        "m",
        "The distance that goals keep from every target's predicted position. Raise it to give "
        "people more room.",
        at_least=0,
    )
    separation: float = parameter(
        1.0,
        "m",
        "The distance that goals keep from the team's other robots. Raise it to keep the robots "
        "farther apart.",
        at_least=0,
    )

    @property
    def wheeled(self) -> bool:
        """Whether the way to a goal matters, as the base has inertia or must face where it goes."""
        return self.drive == "differential" or self.max_acceleration > 0
