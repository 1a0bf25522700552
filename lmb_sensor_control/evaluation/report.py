"""The report of one run, as one self-contained HTML file."""

from collections.abc import Sequence

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.evaluation import page
from lmb_sensor_control.evaluation.replay import replay_section
from lmb_sensor_control.evaluation.run_charts import MAX_PATHS, paths_chart, time_chart
from lmb_sensor_control.evaluation.scene import Scene
from lmb_sensor_control.evaluation.scoring import SUMMARY, score
from lmb_sensor_control.files.text import PathLike
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.models.records import Estimates, Scan, Truth
from lmb_sensor_control.parameters.config import Config

_HEADLINE = ("mean_ospa", "mean_squared_gospa", "ospa2", "label_switches")


def write_report(
    path: PathLike,
    title: str,
    scans: Sequence[Scan],
    estimates: Sequence[Estimates],
    truth: Sequence[Truth] | None,
    config: Config,
    occupancy: OccupancyMap | None = None,
) -> None:
    """Write the report of a run: a replay, the paths, charts over time, and the parameters.

    If there is `truth`, the report has the metrics too.
    """
    if not scans or not estimates:
        raise InputError(f"cannot write {path}: no scan was tracked")
    scene = Scene(
        scans,
        sorted(estimates, key=lambda frame: frame.time),
        sorted(truth or [], key=lambda frame: frame.time),
        occupancy,
    )
    scores = score(estimates, truth, config.score.cutoff) if truth else None
    labels = len({label for frame in estimates for label in frame.labels.tolist()})
    figures = scores.summary_text() | scores.mot_text() if scores else {}
    headline = {name: figures[name] for key in _HEADLINE if (name := SUMMARY[key][0]) in figures}
    headline["tracks in all"] = str(labels)
    if not scores:
        headline["most at one time"] = str(max(len(frame.labels) for frame in estimates))
    longest = f" The longest {MAX_PATHS} are drawn." if labels > MAX_PATHS else ""
    order = f"Of order 2, with a cutoff of {config.score.cutoff:g} m."
    body = [
        page.headline(headline),
        replay_section(scene, config),
        page.section(
            "Paths",
            f"A track ends at a dot. A sensor goes from □ to ■.{longest}",
            paths_chart(scene),
        ),
        page.section(
            "Over time", "" if scores else "There is no truth.", time_chart(scene, scores)
        ),
    ]
    if scores:
        body.append(
            page.section("Metrics", order, page.table([("metric", "value"), *figures.items()]))
        )
    values = page.parameter_list("Values that were set", config.values)
    body.append(page.section("Parameters", "All others have their defaults.", values))
    duration = scene.estimates[-1].time - scene.estimates[0].time
    sensors = f" from {len(scene.sensors)} sensors" if len(scene.sensors) > 1 else ""
    note = f"{len(scans)} scans{sensors} over {duration:.1f} s, filter {config.filter.type}"
    page.write_page(path, title, note, body)
