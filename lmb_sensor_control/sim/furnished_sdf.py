"""A furnished hall as a Gazebo world."""

from pathlib import Path
from xml.etree import ElementTree

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.sim.furnished import LEG_RADIUS, TICK, FurnishedHall

BEAMS = 720
"""Beams in one turn of the robot's laser, which puts them half a degree apart."""

LASER_RANGE = 12.0
"""The laser's range, in metres."""

_ODOMETRY_ERRORS = {"wheel_radius": 1.02, "wheel_separation": 1.05}
"""The wheel dimensions that the drive assumes, as multiples of the true ones. The errors make the
odometry drift, as a real robot's does.
"""

_PARTS = (("body", 0.19, 0.8, 1.7), ("left", LEG_RADIUS, 0, 0.8), ("right", LEG_RADIUS, 0, 0.8))
"""The upright cylinders of a person: the name, and the radius, bottom and top in metres."""


def write_world(hall: FurnishedHall, plain: Path, folder: Path) -> Path:
    """Write `hall` as an SDF file in `folder`, and return its path.

    The robot is copied from the world file `plain`. It gets a laser of longer range, and its
    odometry comes from its wheels. Its true pose is published on `true_odom`.
    """
    tree = ElementTree.parse(plain)
    (world,) = tree.iterfind("world")
    for model in world.findall("model"):
        if model.get("name") != "robot":
            world.remove(model)
    _refit_robot(world)
    tops = [(*table, 0.72, 0.75) for table in hall.tables]
    boxes = [(*box[:4], 0, box[4]) for box in (*hall.mapped, *hall.unmapped)] + tops
    floor = "<geometry><plane><normal>0 0 1</normal><size>40 40</size></plane></geometry>"
    solids = _solid("floor", floor, "0.8 0.8 0.8")
    for number, (left, near, right, far, bottom, top) in enumerate(boxes):
        shape = (
            f"<pose>{(left + right) / 2:g} {(near + far) / 2:g} {(bottom + top) / 2:g} 0 0 0</pose>"
            f"<geometry><box><size>{right - left:g} {far - near:g} {top - bottom:g}</size></box>"
            "</geometry>"
        )
        solids += _solid(f"box_{number}", shape, "0.55 0.5 0.45")
    models = [f'<model name="hall"><static>true</static><link name="all">{solids}</link></model>']
    for number, tour in enumerate(hall.tours, 1):
        for index, (part, *size) in enumerate(_PARTS):
            models.append(_actor(f"person_{number}_{part}", tour.parts[:, index], *size))
    world.extend(map(ElementTree.fromstring, models))
    tree.write(folder / "furnished.sdf", encoding="unicode")
    return folder / "furnished.sdf"


def _refit_robot(world: ElementTree.Element) -> None:
    drive, truth = (
        f".//plugin[@name='gz::sim::systems::{name}']"
        for name in ("DiffDrive", "OdometryPublisher")
    )
    changes = {
        f"{drive}/{name}": f"{float(world.findtext(f'{drive}/{name}', '')) * error:g}"
        for name, error in _ODOMETRY_ERRORS.items()
    }
    changes |= {f"{drive}/odom_topic": "odom", f"{drive}/tf_topic": "tf"}
    changes |= {f"{truth}/odom_topic": "true_odom", f"{truth}/tf_topic": "true_tf"}
    changes |= {".//lidar/range/max": f"{LASER_RANGE:g}", ".//horizontal/samples": str(BEAMS)}
    changes[".//horizontal/max_angle"] = f"{3.141592 * (1 - 2 / BEAMS):.6f}"
    for path, text in changes.items():
        (element,) = world.iterfind(path)
        element.text = text


def _solid(name: str, shape: str, colour: str) -> str:
    return f'<collision name="{name}">{shape}</collision>{_visual(name, shape, colour)}'


def _visual(name: str, shape: str, colour: str) -> str:
    material = f"<material><ambient>{colour} 1</ambient><diffuse>{colour} 1</diffuse></material>"
    return f'<visual name="{name}_look">{shape}{material}</visual>'


def _actor(name: str, path: FloatArray, radius: float, bottom: float, top: float) -> str:
    """Return the SDF of a cylinder that moves along `path` (samples, 2), over and over.

    It is a Gazebo actor, which the laser sees but nothing collides with.
    """
    shape = (
        f"<pose>0 0 {(bottom + top) / 2:g} 0 0 0</pose><geometry><cylinder>"
        f"<radius>{radius:g}</radius><length>{top - bottom:g}</length></cylinder></geometry>"
    )
    waypoints = "".join(
        f"<waypoint><time>{step * TICK:.1f}</time><pose>{x:.3f} {y:.3f} 0 0 0 0</pose></waypoint>"
        for step, (x, y) in enumerate(path.tolist())
    )
    return (
        f'<actor name="{name}"><link name="link">{_visual(name, shape, "0.9 0.4 0.1")}</link>'
        '<script><loop>true</loop><auto_start>true</auto_start><trajectory id="0" type="walk">'
        f"{waypoints}</trajectory></script></actor>"
    )
