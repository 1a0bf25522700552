"""Opening a text file in whichever encoding it was saved."""

import codecs
import contextlib
import io
import logging
import os
from collections.abc import Iterator
from typing import BinaryIO, TextIO

from lmb_sensor_control.errors import InputError

PathLike = str | os.PathLike[str]

_BLOCK_BYTES = 1 << 20
"""Bytes that are read at once, when a pipe is copied or an encoding is checked."""

_CP1252_FALLBACK = "lmb_sensor_control.cp1252"
"""The name under which the handler for bytes that are not UTF-8 is registered with `codecs`."""

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "a gzip archive",
}
"""The first bytes of binary files that are easily given in place of a CSV file."""

logger = logging.getLogger(__name__)


@contextlib.contextmanager
def open_text(path: PathLike, max_bytes: int) -> Iterator[TextIO]:
    """Open `path` for reading, with line ends as they are. Any failure is an InputError."""
    try:
        with open(path, "rb") as file:
            source = file if file.seekable() else _read_pipe(file, max_bytes)
            if source.seek(0, os.SEEK_END) > max_bytes:
                raise InputError(
                    f"{path}: the file is larger than the limit of {max_bytes:,} bytes"
                )
            encoding = _detect_encoding(path, source)
            source.seek(0)
            errors = _CP1252_FALLBACK if encoding.startswith("utf-8") else "strict"
            with io.TextIOWrapper(source, encoding, errors, newline="") as text:
                yield text
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except UnicodeError:
        raise InputError(f"{path}: the text is not valid {encoding}; save it as UTF-8") from None


def _read_pipe(pipe: BinaryIO, max_bytes: int) -> BinaryIO:
    copy = io.BytesIO()
    while copy.tell() <= max_bytes and (block := pipe.read(_BLOCK_BYTES)):
        copy.write(block)
    return copy


def _detect_encoding(path: PathLike, source: BinaryIO) -> str:
    """Return the file's encoding. Without a byte order mark, UTF-16 shows by its zero bytes."""
    source.seek(0)
    head = source.read(4096)
    for start, kind in _NOT_TEXT.items():
        if head.startswith(start):
            raise InputError(f"{path}: this is {kind}, not a text file")
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if 0 in head:
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) < len(head) / 4 or min(even, odd) > len(head) / 20:
            raise InputError(f"{path}: this is not a text file")
        return "utf-16-le" if odd > even else "utf-16-be"
    source.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while block := source.read(_BLOCK_BYTES):
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        logger.warning("%s has letters that are not UTF-8; they are read as Windows-1252", path)
    return "utf-8-sig"


def _decode_as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """Decode the bytes that are not UTF-8 as Windows-1252.

    The few bytes that it does not define become escapes, so that different names stay different.
    """
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "backslashreplace"), error.end


codecs.register_error(_CP1252_FALLBACK, _decode_as_cp1252)
