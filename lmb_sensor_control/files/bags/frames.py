"""The tf tree of a bag, with transforms interpolated in time as tf2 does."""

import array
import functools
from collections.abc import Iterable
from typing import Any

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.perception.messages import frame_name, stamp_seconds
from lmb_sensor_control.perception.transforms import interpolate, sample_of, transform_of_sample


class Link:
    """The transform from a frame to its parent over time.

    Add every sample before the first look-up, because the samples are sorted only once. `namespace`
    is that of the topic that they came on.
    """

    def __init__(self, parent: str, child: str, static: bool = False, namespace: str = "") -> None:
        self.parent, self.child, self._static = parent, child, static
        self.namespace = namespace
        self._rows = array.array("d")
        self._last: tuple[float, FloatArray] | None = None

    def add(self, stamp: Any, position: Any, turn: Any) -> None:
        """Add the transform at `stamp`, given as a position and a quaternion."""
        self._rows.extend(sample_of(stamp_seconds(stamp), position, turn))

    @functools.cached_property
    def fixed(self) -> bool:
        """Whether the transform holds at any time: it came on /tf_static, or it never changes.

        ROS 1 sent fixed transforms over and over on /tf.
        """
        return self._static or bool((self._samples[:, 1:] == self._samples[0, 1:]).all())

    def at(self, time: float) -> FloatArray:
        """Return the transform (4, 4) at `time`. Only a fixed link is extrapolated."""
        if self._last is None or not (self.fixed or self._last[0] == time):
            self._last = time, self._interpolated(time)
        return self._last[1]

    def _interpolated(self, time: float) -> FloatArray:
        times = self._times
        if self.fixed:
            sample = self._samples[-1]
        elif times[0] <= time <= times[-1]:
            index = max(int(np.searchsorted(times, time)), 1)
            sample = interpolate(self._samples[index - 1], self._samples[index], time)
        else:
            raise InputError(
                f"no pose at {time:.3f} s: the transform from {self.child!r} to {self.parent!r} "
                f"covers {times[0]:.3f} to {times[-1]:.3f} s"
            )
        return transform_of_sample(sample)

    @functools.cached_property
    def _samples(self) -> FloatArray:
        """The valid samples (count, 8) in order of time. Of several with one time, the last."""
        rows = np.frombuffer(self._rows).reshape(-1, 8)[::-1]
        rows = rows[np.isfinite(rows).all(axis=1) & (np.abs(rows[:, 4:]) > 1e-6).any(axis=1)]
        if len(rows) == 0:
            raise InputError(f"no valid transform from {self.child!r} to {self.parent!r}")
        return rows[np.unique(rows[:, 0], return_index=True)[1]]

    @functools.cached_property
    def _times(self) -> FloatArray:
        return np.ascontiguousarray(self._samples[:, 0])


class FrameTree:
    """The frames and transforms on the tf topics of one namespace."""

    def __init__(self, namespace: str = "") -> None:
        self._namespace = namespace
        self._links: dict[str, dict[str, Link]] = {}

    @classmethod
    def layered(cls, trees: Iterable["FrameTree"]) -> "FrameTree":
        """Return one tree, in which each frame is placed by the last of `trees` that has it."""
        whole = cls()
        for tree in trees:
            whole._links |= tree._links
        return whole

    @property
    def children(self) -> set[str]:
        """The frames that have a parent."""
        return set(self._links)

    @property
    def frames(self) -> set[str]:
        """The names of all frames, the roots included."""
        return self.children.union(*self._links.values())

    def add(self, message: Any, static: bool) -> None:
        """Add the transforms of a TFMessage. `static` says that it came on /tf_static."""
        for item in message.transforms:
            parent, child = frame_name(item.header.frame_id), frame_name(item.child_frame_id)
            parents = self._links.setdefault(child, {})
            if parent not in parents:
                parents[parent] = Link(parent, child, static, self._namespace)
            parents[parent].add(
                item.header.stamp, item.transform.translation, item.transform.rotation
            )

    def chain(self, frame: str) -> list[Link]:
        """Return the links from `frame` up to the root of its tree."""
        links: list[Link] = []
        while frame in self._links:
            if len(self._links[frame]) > 1:
                parents = " and ".join(map(repr, self._links[frame]))
                raise InputError(f"tf gives the frame {frame!r} more than one parent: {parents}")
            links += self._links[frame].values()
            frame = links[-1].parent
            if len(links) > len(self._links):
                raise InputError(f"tf has a loop through the frame {frame!r}")
        return links

    def root(self, frame: str) -> str:
        """Return the frame at the top of the tree that holds `frame`."""
        links = self.chain(frame)
        return links[-1].parent if links else frame

    def look_up(self, target: str, frame: str, time: float) -> FloatArray:
        """Return the transform (4, 4) from `frame` to `target` at `time`."""
        if self.root(frame) != self.root(target):
            raise InputError(f"tf does not join the frame {frame!r} to {target!r}")
        up, down = self.chain(frame), self.chain(target)
        while up and down and up[-1] is down[-1]:
            up, down = up[:-1], down[:-1]
        return np.linalg.inv(_product(down, time)) @ _product(up, time)


def _product(links: list[Link], time: float) -> FloatArray:
    return functools.reduce(np.matmul, (link.at(time) for link in reversed(links)), np.eye(4))
