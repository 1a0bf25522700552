"""The outputs of a study: a CSV file of its runs, tables of paired differences, and a report."""

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.evaluation import page
from lmb_sensor_control.evaluation.scoring import figure_text
from lmb_sensor_control.evaluation.study import FIGURES, MethodResults, confidence_interval
from lmb_sensor_control.files.atomic import atomic_write
from lmb_sensor_control.files.tables.cells import format_name
from lmb_sensor_control.sim.conduct import CONDUCT, CONTACT

OUTPUTS = ("results.csv", "errors.svg", "report.html")

_PAIRED = ("mean_ospa", "mean_squared_gospa")
"""The metrics that get a table of their own, with each method's difference from the first."""

_FURTHER = ("gospa_localisation", "gospa_missed", "gospa_false", "ospa2", "label_switches")
"""The metrics of which only the mean is shown."""

_PANELS = {
    "ospa_cardinality": "(a) Cardinality error (m)",
    "ospa_localisation": "(b) Localisation error (m)",
    "ospa": "(c) OSPA (m)",
}

Results = Mapping[str, MethodResults]


def write_study(folder: Path, title: str, results: Results, seeds: Sequence[int]) -> None:
    """Write the `OUTPUTS` into `folder`."""
    table, picture, report = (folder / name for name in OUTPUTS)
    with atomic_write(table) as file:
        file.write(",".join(["method", "seed", *FIGURES]) + "\n")
        for label, method in results.items():
            for run, seed in enumerate(seeds):
                figures = ",".join(f"{method.figures[name][run]:.8g}" for name in FIGURES)
                file.write(f"{format_name(label)},{seed},{figures}\n")
    svg = _errors_chart(results)
    with atomic_write(picture) as file:
        file.write(svg)
    bands = "Means over the runs. The bands are 95% confidence intervals."
    body = [page.section("Errors over time", bands, svg)]
    body += [page.section(name, note, page.table(rows)) for name, note, rows in tables(results)]
    lists = (page.parameter_list(label, method.config.values) for label, method in results.items())
    body.append(page.section("Parameters", "All others have their defaults.", "".join(lists)))
    cutoff = next(iter(results.values())).config.score.cutoff
    note = (
        f"Each method ran on the seeds {seeds[0]} to {seeds[-1]}. "
        f"Metrics are of order 2, with a cutoff of {cutoff:g} m."
    )
    page.write_page(report, title, note, body)


def tables(results: Results) -> list[tuple[str, str, list[list[str]]]]:
    """Return the title, the note and the rows of each table. The first row names the columns."""
    first = next(iter(results))
    note = (
        f"Lower is better. ± is a 95% confidence interval. Differences are from {first}, seed by "
        "seed; * marks one whose interval leaves out 0."
    )
    found = [(_title(name), note, _paired_rows(results, name)) for name in _PAIRED]
    rows = [["method", *map(_title, _FURTHER), "ms per decision"]]
    for label, method in results.items():
        means = [*(method.figures[name] for name in _FURTHER), 1000 * method.decision_seconds]
        rows.append([label, *(figure_text(values.mean(), 3) for values in means)])
    conduct = [["method", *map(_title, CONDUCT)]]
    conduct += [
        [label, *(_interval(each.figures[name]) for name in CONDUCT)]
        for label, each in results.items()
    ]
    found.append(
        ("Conduct", f"A contact is a person within {CONTACT} m of a robot's centre.", conduct)
    )
    note = "Means over the runs. A decision's time is processor time."
    return [*found, ("Other metrics, and time per decision", note, rows)]


def _title(name: str) -> str:
    title, unit = FIGURES[name]
    return title[0].upper() + title[1:] + (f" ({unit})" if unit else "")


def _paired_rows(results: Results, name: str) -> list[list[str]]:
    rows = [["method", "mean", "paired difference", "ratio"]]
    reference = next(iter(results.values())).figures[name]
    for index, (label, method) in enumerate(results.items()):
        values = method.figures[name]
        change, margin = confidence_interval(values - reference)
        mark = " *" if abs(change) > margin else ""
        difference = _interval(values - reference, "+") + mark if index else ""
        ratio = f"{values.mean() / reference.mean():.3f}" if index and reference.any() else ""
        rows.append([label, _interval(values), difference, ratio])
    return rows


def _interval(samples: FloatArray, sign: str = "") -> str:
    """Return "mean ± half width" of the 95% interval, rounded to two digits of the half width."""
    mean, margin = map(float, confidence_interval(samples))
    if not margin > 0:
        return sign * (mean > 0) + figure_text(mean, 4)
    decimals = int(np.clip(1 - np.floor(np.log10(margin)), 0, 6))
    return f"{mean:{sign}.{decimals}f} ± {margin:.{decimals}f}"


def _errors_chart(results: Results) -> str:
    """Return an SVG of the mean errors over time, in the three panels of the paper's Fig. 2."""
    columns = min(len(results), 4)
    with page.chart(10.5, 3.5 + 0.22 * np.ceil(len(results) / columns)) as figure:
        panels = figure.subplots(1, len(_PANELS), sharey=True)
        for axes, (name, title) in zip(panels, _PANELS.items(), strict=True):
            styles = itertools.cycle(itertools.product(("-", "--", ":"), page.COLOURS))
            for method, (dashes, colour) in zip(results.values(), styles, strict=False):
                times = method.curves["times"][0]
                mean, margin = confidence_interval(method.curves[name])
                axes.plot(times, mean, dashes, color=colour, linewidth=1.4)
                band = np.clip([mean - margin, mean + margin], 0, method.config.score.cutoff)
                axes.fill_between(times, *band, color=colour, alpha=0.15, lw=0)
            axes.set(title=title, xlabel="time (s)")
            axes.locator_params(axis="x", nbins=2 if abs(times[0]) > 1e5 else 6)
        panels[0].set_ylim(bottom=0)
        names = [f" {page.chart_text(label)}" for label in results]
        # An empty strip below the panels holds the legend.
        figure.supxlabel("\n" * int(np.ceil(len(results) / columns)))
        figure.legend(panels[0].lines, names, loc="lower center", ncol=columns)
        return page.to_svg(figure)
