"""The charts of one run: paths, and errors and counts over time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.evaluation.page import COLOURS, INK, chart, chart_text, to_svg
from lmb_sensor_control.evaluation.scene import Scene, evenly
from lmb_sensor_control.evaluation.scoring import Scores, thinned

MAX_PATHS = 1000
"""Only this many of the longest tracks are drawn, and as many targets, to keep the file small."""

_PATH_POINTS = 20_000
"""About the most points in the paths of all tracks together, and likewise of targets and sensors.
"""

_FEW_PATHS = 30
"""Up to this many paths are drawn thick and with labels. With more, the labels would hide them."""

_NAMED_SENSORS = 6
"""Up to this many sensors are named in the legend. With more, their colours repeat."""

_TRUTH = "#c3cbd4"


def paths_chart(scene: Scene) -> str:
    """Return an SVG of the paths of the sensors, the true targets and the tracks, on the map."""
    low, high = scene.bounds
    width, height = high - low
    with chart(10.5, float(np.clip(9 * height / width, 3.5, 6.5))) as figure:
        axes = figure.add_subplot(xlabel="x (m)", ylabel="y (m)")
        if scene.map_image is not None:
            pixels, size, (x, y, yaw) = scene.map_image
            extent = (0, size * pixels.shape[1], 0, size * pixels.shape[0])
            placed = Affine2D().rotate(yaw).translate(x, y) + axes.transData
            axes.imshow(pixels, origin="lower", extent=extent, transform=placed, zorder=0.6)
        truth = _paths([(frame.ids, frame.positions) for frame in scene.truth])
        tracks = _paths([(frame.labels.tolist(), frame.positions) for frame in scene.estimates])
        is_sparse = max(len(truth), len(tracks)) <= _FEW_PATHS
        colours = [COLOURS[abs(label) % len(COLOURS)] for label in tracks]
        for paths, colour, weight in ((truth, _TRUTH, 5), (tracks, colours, 1.4)):
            lines = LineCollection(list(paths.values()), colors=colour, capstyle="round")
            lines.set_linewidth(weight if is_sparse else weight / 2)
            axes.add_collection(lines)
        if is_sparse:
            for (label, path), colour in zip(tracks.items(), colours, strict=True):
                axes.plot(*path[-1], "o", color=colour, markersize=4)
                axes.annotate(
                    str(label), path[-1], (4, 4), textcoords="offset points", color=colour
                )
        legend = {"tracks": Line2D([], [], color=COLOURS[0])}
        if truth:
            legend["truth"] = Line2D([], [], color=_TRUTH, linewidth=5)
        for sensor in scene.sensors:
            route = sensor.poses[evenly(len(sensor.poses), _PATH_POINTS // len(scene.sensors)), :2]
            (line,) = axes.plot(*route.T, "--", color=sensor.colour, linewidth=1.3)
            axes.plot(*route[0], "s", color=sensor.colour, markerfacecolor="white")
            axes.plot(*route[-1], "s", color=sensor.colour)
            if len(scene.sensors) <= _NAMED_SENSORS:
                legend[f" {chart_text(sensor.name)}"] = line
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.legend(legend.values(), legend.keys(), loc="upper left", bbox_to_anchor=(1.01, 1))
        return to_svg(figure)


def time_chart(scene: Scene, scores: Scores | None) -> str:
    """Return an SVG of the number of tracks over time, and with `scores` the targets and OSPA."""
    with chart(10.5, 4.8 if scores else 2.6) as figure:
        counts = figure.add_subplot(*((2, 1, 2) if scores else (1, 1, 1)))
        if scores:
            _draw_errors(figure, counts, scores.times - scene.start, scores)
        times = np.array([frame.time for frame in scene.estimates]) - scene.start
        tracks = np.array([len(frame.labels) for frame in scene.estimates])
        counts.step(*thinned(times, tracks), where="mid", color=COLOURS[0], label="tracks")
        origin = f" after {scene.start:.3f}" if scene.start else ""
        counts.set(xlabel=f"time (s){origin}", ylabel="count")
        counts.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        for axes in figure.axes:
            axes.set_ylim(0, max(axes.get_ylim()[1], 1e-6 if axes is not counts else 1))
            axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
        return to_svg(figure)


def _draw_errors(figure: Figure, counts: Axes, times: FloatArray, scores: Scores) -> None:
    errors = figure.add_subplot(2, 1, 1, sharex=counts, ylabel="OSPA (m)")
    errors.tick_params(labelbottom=False)
    errors.plot(*thinned(times, scores.ospa), color=INK, linewidth=1.6, label="OSPA", zorder=3)
    parts = {"localisation": scores.ospa_localisation, "cardinality": scores.ospa_cardinality}
    for (name, part), colour in zip(parts.items(), COLOURS, strict=False):
        x, y = thinned(times, part)
        errors.fill_between(x, y, color=colour, alpha=0.3, lw=0, label=name)
    x, y = thinned(times, scores.target_counts)
    counts.fill_between(x, y, step="mid", color=_TRUTH, alpha=0.7, lw=0, label="targets")


def _paths(frames: Sequence[tuple[Sequence, FloatArray]]) -> dict:
    """Return the thinned path (points, 2) of each name, from each time's names and positions."""
    numbers: dict = {}
    owner = np.array([numbers.setdefault(n, len(numbers)) for names, _ in frames for n in names])
    if not numbers:
        return {}
    points = np.concatenate([positions for _, positions in frames])[owner.argsort(kind="stable")]
    lengths = np.bincount(owner)
    names, starts = list(numbers), np.cumsum(lengths) - lengths
    drawn = np.argsort(-lengths, kind="stable")[:MAX_PATHS]
    share = _PATH_POINTS / lengths[drawn].sum()
    return {
        names[i]: points[starts[i] + evenly(lengths[i], int(share * lengths[i]))] for i in drawn
    }
