"""The `lmb-sensor-control` command.

Start with `arguments.py`, which lists the subcommands and their options. Each subcommand is the
function `run` in the module of its name: `simulate`, `track`, `score`, `compare` or `calibrate`.
`main` imports only the one that is asked for, and turns its errors into a line of text and an exit
status. `common.py` has what the subcommands share, and `workers.py` runs a study in parallel.
"""

import importlib
import io
import logging
import os
import signal
import sys
from collections.abc import Sequence

from lmb_sensor_control.cli.arguments import PROGRAM, build_parser
from lmb_sensor_control.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand and return the exit status: 0, 2 for bad input, or 130 if interrupted."""
    # The matrices are small, so further BLAS threads only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # For ± and ² on an ASCII terminal.
    log, printer = logging.getLogger("lmb_sensor_control"), _LogPrinter()
    level = log.level
    log.addHandler(printer)
    log.setLevel(logging.INFO)
    # Unwinding, as for Ctrl-C, removes half-written files and ends the workers.
    on_terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        arguments = build_parser().parse_args(argv)
        from lmb_sensor_control.arrays import keep_freed_memory  # Help does not wait for NumPy.

        keep_freed_memory()
        importlib.import_module(f"{__name__}.{arguments.command}").run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, OSError) as error:
        _say(f"error: {error}")
        return 2
    except MemoryError:
        _say("error: out of memory")
        return 1
    except KeyboardInterrupt:
        _say("interrupted")
        return 130
    finally:
        signal.signal(signal.SIGTERM, on_terminate)
        log.removeHandler(printer)
        log.setLevel(level)
    return 0


class _LogPrinter(logging.Handler):
    """Prints each distinct message once, after its level."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage() not in self._seen:
            self._seen.add(record.getMessage())
            _say(f"{record.levelname.lower()}: {record.getMessage()}")


def _say(text: str) -> None:
    """Print `text` to standard error as one line, even if a name in it holds a line break."""
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    print(f"{PROGRAM}: {line}", file=sys.stderr)
