"""Draw docs/images/run.png: a run of `paper` and a moment of `warehouse-team`.

python docs/make_run_picture.py
"""

from collections import defaultdict
from pathlib import Path

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from lmb_sensor_control.evaluation.page import COLOURS, INK, chart
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.models.geometry import to_positions
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.sim.loop import ClosedLoop, seeded

TRUTH, VIEW, UNSEEN, TRACK = "#c3ccd6", "#ffd166", "#9db8e8", "#d6336c"


def simulate(scenario, seed, seconds):
    config = seeded(load_config(scenario), seed)
    loop = ClosedLoop(config)
    while loop.world.time < seconds and not loop.world.finished:
        loop.step()
    return config, loop


def paths(frames, names):
    """The positions (n, 2) of each target or track."""
    found = defaultdict(list)
    for frame in frames:
        for name, position in zip(getattr(frame, names), frame.positions, strict=True):
            found[name].append(position)
    return {name: np.array(path) for name, path in found.items()}


def draw_paper(axes):
    run = simulate("paper", seed=0, seconds=50)[1].run
    clutter = np.concatenate([to_positions(scan.pose, scan.detections) for scan in run.scans])
    axes.plot(*clutter.T, ".", color=TRUTH, markersize=2)
    for path in paths(run.truth, "ids").values():
        axes.plot(*path.T, color=TRUTH, linewidth=5, solid_capstyle="round")
    for index, path in enumerate(paths(run.estimates, "labels").values()):
        axes.plot(*path.T, ".-", color=COLOURS[index % len(COLOURS)], linewidth=0.8, markersize=3)
    sensor = np.array([scan.pose[:2] for scan in run.scans])
    axes.plot(*sensor.T, color=INK, linewidth=1.3)
    axes.plot(*sensor[-1], "o", color=INK, markersize=7)
    axes.annotate("start", sensor[0], (-5, 0), textcoords="offset points", ha="right")
    axes.set(xlim=(-1650, 1150), ylim=(-100, 1767), title="paper: the sensor goes to the targets")


def draw_warehouse(axes):
    config, loop = simulate("warehouse-team", seed=0, seconds=35)
    run, grid = loop.run, loop.tracker.belief().undetected
    corner = grid.origin + grid.resolution * np.array(grid.counts.shape[::-1])
    extent = (grid.origin[0], corner[0], grid.origin[1], corner[1])
    shades = LinearSegmentedColormap.from_list("unseen", ["white", UNSEEN])
    top = np.quantile(grid.counts, 0.97)
    axes.imshow(
        grid.counts, shades, vmax=top, origin="lower", extent=extent, interpolation="bilinear"
    )
    sensor = Sensor(config.sensor, loop.world.occupancy)
    x, y = np.meshgrid(np.arange(0, 30, 0.04), np.arange(0, 20, 0.04))
    for name, pose in loop.world.poses.items():
        seen = sensor.detection_probability(pose, np.dstack([x, y]))
        axes.contourf(x, y, seen, [0.1, 1], colors=VIEW, alpha=0.6)
        trail = np.array([scan.pose[:2] for scan in run.scans if scan.sensor_id == name])
        axes.plot(*trail[-30:].T, color=INK, linewidth=1.3)
        axes.plot(*pose[:2], "o", color=INK, markersize=7)
    for left, bottom, right, upper in np.reshape(config.map.boxes, (-1, 4)):
        axes.add_patch(Rectangle((left, bottom), right - left, upper - bottom, color="#7d8a99"))
    people, tracks = paths(run.truth[-30:], "ids"), paths(run.estimates[-30:], "labels")
    for name in run.truth[-1].ids:
        axes.plot(*people[name].T, color="#aab4c0", linewidth=4, solid_capstyle="round")
    axes.plot(*run.truth[-1].positions.T, "o", color="#5d6b7a", markersize=4)
    for label in run.estimates[-1].labels:
        axes.plot(*tracks[label].T, color=TRACK, linewidth=1)
    axes.plot(*run.estimates[-1].positions.T, "o", color=TRACK, fillstyle="none", markersize=9)
    title = "warehouse-team: three cameras share the search"
    axes.set(xlim=(-0.2, 30.2), ylim=(-0.2, 20.2), yticks=range(0, 21, 5), title=title)


def main():
    with chart(10.5, 4.3) as figure:
        for axes, draw in zip(figure.subplots(1, 2), (draw_paper, draw_warehouse), strict=True):
            draw(axes)
            axes.set(aspect="equal", xlabel="metres")
            axes.grid(False)
        legend = [
            Line2D([], [], color=INK, marker="o", label="sensor"),
            Line2D([], [], color=TRUTH, linewidth=5, label="true targets"),
            Line2D([], [], color=TRACK, marker=".", label="tracks"),
            Line2D([], [], color=TRUTH, marker=".", linestyle="", label="detections and clutter"),
            Patch(color=VIEW, alpha=0.6, label="in view"),
            Patch(color=UNSEEN, label="where undetected people may be"),
        ]
        figure.get_layout_engine().set(rect=(0, 0.08, 1, 0.87))
        figure.legend(handles=legend, loc="lower center", ncol=len(legend))
        figure.savefig(Path(__file__).parent / "images" / "run.png", dpi=130)


if __name__ == "__main__":
    main()
