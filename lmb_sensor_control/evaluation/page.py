"""The parts of a self-contained HTML page. Arguments named `body` are HTML; all others are text."""

import contextlib
import io
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from lmb_sensor_control.files.atomic import atomic_write
from lmb_sensor_control.files.text import PathLike

INK = "#1c2733"
COLOURS = (
    *("#0b6bcb", "#e8710a", "#1a9e5f", "#d6336c", "#7a52c7"),
    *("#0e9aa7", "#b8860b", "#8c564b", "#5c940d", "#c13fc1"),
)

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "lmb",
    "font.size": 9,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": "#aab4c0",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 10),
    "grid.color": "#ebeff3",
    "xtick.color": "#5d6b7a",
    "ytick.color": "#5d6b7a",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "text.usetex": False,
}


@contextlib.contextmanager
def chart(width: float, height: float) -> Iterator[Figure]:
    """Yield a Matplotlib figure of this many inches. Draw it and call `to_svg` within the block."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        # The browser draws the text, with its own fonts.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield Figure(figsize=(width, height))


def chart_text(name: str) -> str:
    """Return a user's `name` in a form that Matplotlib shows as it is, and not as a formula."""
    return "".join(filter(str.isprintable, name[:40])).replace("$", r"\$")


def to_svg(figure: Figure) -> str:
    """Return the figure as an `<svg>` element."""
    buffer = io.StringIO()
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(buffer, format="svg", metadata=metadata, bbox_inches="tight")
    svg = buffer.getvalue()
    return svg[svg.index("<svg") :]


def asset(name: str) -> str:
    """Return the text of a file in `assets/`, for embedding in a page."""
    return (Path(__file__).parent / "assets" / name).read_text(encoding="utf-8")


def headline(figures: Mapping[str, str]) -> str:
    """Return the HTML of a row of large numbers. `figures` maps each title to its value."""
    items = (f"<div><dt>{escape(k)}</dt><dd>{escape(v)}</dd></div>" for k, v in figures.items())
    return f'<dl class="figures">{"".join(items)}</dl>'


def section(title: str, note: str, body: str) -> str:
    """Return the HTML of a section with a title, a line of explanation, and `body`."""
    return f"<section><h2>{escape(title)}</h2><p>{escape(note)}</p>\n{body}</section>"


def table(rows: Sequence[Sequence[str]]) -> str:
    """Return the HTML of a table whose first row holds the column titles."""

    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    return f"<table>{line(rows[0], 'th')}{''.join(line(row, 'td') for row in rows[1:])}</table>"


def parameter_list(title: str, values: Mapping[str, object]) -> str:
    """Return the HTML of a table of parameters that opens on a click."""
    rows = [
        (name, str(list(value) if isinstance(value, tuple) else value)[:300])
        for name, value in sorted(values.items())
    ]
    body = table([("parameter", "value"), *rows])
    return f"<details><summary>{escape(title)}</summary>{body}</details>"


def write_page(path: PathLike, title: str, note: str, body: Iterable[str]) -> None:
    """Write a page that loads nothing from elsewhere."""
    with atomic_write(path) as file:
        file.write(
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
            f"<title>{escape(title)}</title>\n<style>\n{asset('page.css')}</style></head>\n"
            f"<body><h1>{escape(title)}</h1><p>{escape(note)}</p>\n"
        )
        file.writelines(part + "\n" for part in body)
        file.write("</body></html>\n")
