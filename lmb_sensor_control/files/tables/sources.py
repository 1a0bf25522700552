"""The sources file: one row for each detection that fed a reported track."""

import contextlib
from collections.abc import Callable, Iterable, Iterator

from lmb_sensor_control.files.atomic import atomic_write
from lmb_sensor_control.files.tables.cells import format_name, format_time
from lmb_sensor_control.files.tables.detections import Recording
from lmb_sensor_control.files.text import PathLike
from lmb_sensor_control.models.records import Estimates, Scan


@contextlib.contextmanager
def sources_writer(path: PathLike, scans: Iterable[Scan]) -> Iterator[Callable[[Estimates], None]]:
    """Open a sources file, and yield a function that writes the rows of one `Estimates`.

    `scans` are the scans that are being tracked. The column `detection` numbers a detection within
    its scan, from 0, in the order of the file or the message that it came in.
    """

    def add(estimates: Estimates) -> None:
        for source in estimates.sources:
            fed = source.rows >= 0
            rows, labels = source.rows[fed], estimates.labels[fed]
            if isinstance(scans, Recording):
                rows = scans.file_order(source.sensor_id, source.time)[rows]
            head = f"{format_time(source.time)},{format_name(source.sensor_id)}"
            pairs = sorted(zip(rows.tolist(), labels.tolist(), strict=True))
            file.writelines(f"{head},{row},{label}\n" for row, label in pairs)

    with atomic_write(path) as file:
        file.write("time,sensor_id,detection,label\n")
        yield add
