"""Array types, and small NumPy operations that many modules share, such as sums by group."""

import math

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]

TINY = 1e-300
"""A floor for denominators that are zero only where the numerator is."""


def where_true(mask: BoolArray) -> IntArray:
    """Return `np.flatnonzero` of a vector, in a fifth of the time for a short one."""
    return mask.nonzero()[0]


def group_sum(group: IntArray, values: FloatArray, size: int) -> FloatArray:
    """Sum the rows of `values` (rows, ...) that share a `group` (rows,), giving (size, ...)."""
    if values.ndim == 1:
        return np.bincount(group, values, size).astype(float, copy=False)
    shape = values.shape[1:]
    width = math.prod(shape)
    slots = (group[:, None] * width + np.arange(width)).ravel()
    total = np.bincount(slots, values.ravel(), size * width)
    return total.astype(float, copy=False).reshape(size, *shape)


def total_by(group: IntArray, values: FloatArray, size: int) -> FloatArray:
    """Sum `values` (..., n) over the entries that share a `group` (n,), giving (..., size)."""
    batch = math.prod(values.shape[-3:-1])
    slots = (np.arange(batch)[:, None] * size + group).ravel()
    rows = values.reshape(math.prod(values.shape[:-3]), len(slots))
    return np.reshape(
        [group_sum(slots, row, batch * size) for row in rows], (*values.shape[:-1], size)
    )


def group_argmax(group: IntArray, values: FloatArray, size: int) -> IntArray:
    """The row with the largest value in each group, (size,); -1 for a group without rows."""
    order = np.lexsort((values, group))
    last = np.ones(len(order), dtype=bool)
    last[:-1] = group[order[1:]] != group[order[:-1]]
    best = np.full(size, -1)
    best[group[order[last]]] = order[last]
    return best


def expand_ranges(starts: IntArray, counts: IntArray) -> tuple[IntArray, IntArray]:
    """Concatenate the ranges `start, ..., start + count - 1`.

    Returns the index of each entry's range, and the entries. For `starts` [5, 2] and `counts` [2,
    1], these are [0, 0, 1] and [5, 6, 2].
    """
    source = np.arange(len(counts)).repeat(counts)
    return source, np.arange(len(source)) + (starts - counts.cumsum() + counts)[source]


def blocks(count: int, each: int, most: int) -> list[slice]:
    """Return slices that cut `count` items, of size `each`, into blocks of size `most` or less.

    This bounds the memory of vectorised work. A block holds at least one item, however large, and
    there is one block even for no items.
    """
    step = max(1, most // max(each, 1))
    return [slice(first, first + step) for first in range(0, max(count, 1), step)]


def keep_freed_memory() -> None:
    """Have the C library keep the memory that one block of work frees, for the next block.

    glibc returns freed memory to the system above twice the largest allocation freed so far, and
    to fault it in again costs half as much as the work. This array raises that limit to 32 MiB for
    the process. It is never written, so it takes no memory itself.
    """
    np.empty(16 << 20, dtype=np.uint8)


def outer(vectors: FloatArray) -> FloatArray:
    """Return the outer product of each of `vectors` (..., d) with itself, (..., d, d)."""
    return vectors[..., :, None] * vectors[..., None, :]


def axes_last(array: FloatArray, axes: int) -> FloatArray:
    """A view of `array` with its first `axes` axes at the end."""
    return array.transpose(*range(axes, array.ndim), *range(axes))


def transposed(matrices: FloatArray) -> FloatArray:
    """Transposed copies of (..., m, n), which NumPy multiplies faster than it does views."""
    return np.ascontiguousarray(matrices.swapaxes(-1, -2))
