"""A node's diagnostics: the rate and delay of its input, what it dropped, and what is wrong."""

import enum
from collections import Counter, deque
from collections.abc import Callable

CLOCK_MISMATCH = 3600.0
"""A stamp this many seconds from the node's time comes from another clock. No real delay is this
long, and simulated time is usually decades away from wall time.
"""

_PROBLEM_LIFETIME = 5.0
"""Seconds for which a problem stays in diagnostics, so that a brief one can still be read."""

_WINDOW = 50
"""The number of recent inputs that rates and step times cover. More are steadier but lag more."""


class Level(enum.IntEnum):
    """The levels of diagnostic_msgs/DiagnosticStatus."""

    OK = 0
    WARN = 1
    ERROR = 2


def clock_mismatch(stamp: float, now: float, sim_time: bool) -> str:
    """Return why `stamp` cannot come from the clock that reads `now`, or "" if it can."""
    if abs(now - stamp) < CLOCK_MISMATCH:
        return ""
    return (
        f"clock mismatch: input is stamped {stamp:.1f} s, but this node is on "
        f"{'sim' if sim_time else 'wall'} time and reads {now:.1f} s; "
        "give every node the same use_sim_time"
    )


class Health:
    """Collects a node's counts and recent problems, and sums them up for diagnostics.

    The argument `wall` is always the present reading of a steady clock, in seconds.
    """

    def __init__(self) -> None:
        self.values: dict[str, object] = {}
        """Further figures to show, by name."""
        self.lasting_warnings: list[str] = []
        """Warnings that are shown for as long as the node runs."""
        self.checks: list[Callable[[], list[str]]] = []
        """Functions that return the warnings which hold at the moment of the call."""
        self._received = 0
        self._arrivals: deque[float] = deque(maxlen=_WINDOW)
        self._steps: deque[float] = deque(maxlen=_WINDOW)
        self._delay = 0.0
        self._drops: Counter[str] = Counter()
        self._problems: dict[str, tuple[float, Level, str]] = {}

    def note_input(self, wall: float, delay: float) -> None:
        """Record that a message arrived, `delay` seconds after its stamp."""
        self._received += 1
        self._arrivals.append(wall)
        self._delay = delay

    def note_step(self, seconds: float) -> None:
        """Record how long the work on one message took."""
        self._steps.append(seconds)

    def note_drop(self, cause: str, count: int) -> None:
        """Record that `count` messages or detections were discarded."""
        self._drops[cause] += count

    def note_problem(
        self, wall: float, cause: str, text: str, level: Level, lifetime: float = 0.0
    ) -> None:
        """Show `text` in place of the last problem with that `cause`.

        It stays for a few seconds, or for `lifetime` seconds if that is longer.
        """
        self._problems[cause] = (wall + max(lifetime, _PROBLEM_LIFETIME), level, text)

    def verdict(self, wall: float, timeout: float) -> tuple[Level, str]:
        """Return the worst level, and a text that lists all problems with the worst first.

        It is an error if no input has come for `timeout` seconds.
        """
        found = [(level, text) for until, level, text in self._problems.values() if wall < until]
        if not self._arrivals:
            found.append((Level.WARN, "no input yet"))
        elif wall - self._arrivals[-1] > timeout:
            found.append((Level.ERROR, f"stale: no input for {wall - self._arrivals[-1]:.1f} s"))
        found += [(Level.WARN, text) for text in self.lasting_warnings]
        found += [(Level.WARN, text) for check in self.checks for text in check()]
        if not found:
            return Level.OK, "running"
        found.sort(key=lambda problem: -problem[0])
        return found[0][0], "; ".join(text for _, text in found)

    def figures(self, wall: float) -> dict[str, str]:
        """Return the key-value pairs of the diagnostic status, as text."""
        figures = {"inputs": str(self._received)}
        if self._arrivals:
            first, last, gaps = self._arrivals[0], self._arrivals[-1], len(self._arrivals) - 1
            # Once the next input is overdue, the silence counts and the rate falls.
            span = max(last - first, (wall - first) * gaps / (gaps + 1))
            figures["input rate (Hz)"] = f"{gaps / span if span > 0 else 0:.2f}"
            figures["input age (s)"] = f"{wall - last:.3f}"
            figures["delay (s)"] = f"{self._delay:.3f}"
        if self._steps:
            figures["step time (ms)"] = f"{1e3 * sum(self._steps) / len(self._steps):.2f}"
            figures["longest step (ms)"] = f"{1e3 * max(self._steps):.2f}"
        figures["dropped"] = str(sum(self._drops.values()))
        figures |= {f"dropped: {cause}": str(count) for cause, count in self._drops.items()}
        return figures | {name: str(value) for name, value in self.values.items()}
