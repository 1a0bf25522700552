"""Writing files so that a failed run leaves no partial output, and no input is overwritten."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import TextIO

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.text import PathLike


@contextlib.contextmanager
def atomic_write(path: PathLike) -> Iterator[TextIO]:
    """Open `path` for UTF-8 text that replaces the file only when the block ends without error.

    Missing folders are made. A symbolic link is followed. A device or pipe is written directly.
    """
    try:
        is_stream = os.fspath(path).startswith(("/dev/std", "/dev/fd/"))
        if is_stream or (os.path.exists(path) and not os.path.isfile(path)):
            with open(path, "a", encoding="utf-8", newline="") as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name[:40]}.{uuid.uuid4().hex[:8]}.part")
        try:
            with open(draft, "x", encoding="utf-8", errors="backslashreplace", newline="") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def check_outputs(outputs: Iterable[PathLike], inputs: Collection[PathLike]) -> None:
    """Refuse, before any work, an output that cannot be written or would replace another file.

    A link counts as the file that it points to.
    """
    taken: set[Path] = set()
    for output in map(Path, outputs):
        if output.is_dir():
            raise InputError(f"cannot write {output}: it is a folder")
        if output.exists() and not output.is_file():
            continue
        target = Path(os.path.realpath(output))
        for source in inputs:
            if target.exists() and os.path.exists(source) and target.samefile(source):
                raise InputError(f"the output {output} would overwrite the input {source}")
        if target in taken:
            raise InputError(f"two outputs would both be written to {output}")
        taken.add(target)
        folder = next(parent for parent in target.parents if parent.exists())
        if not folder.is_dir():
            raise InputError(f"cannot write {output}: {folder} is not a folder")
        if not os.access(folder, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
            raise InputError(f"cannot write {output}: permission denied")
