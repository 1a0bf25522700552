"""The obstacles that goals must keep clear of besides the map: Nav2's costmap, or laser returns."""

import math
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import QoSProfile
from sensor_msgs.msg import LaserScan

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.nodes.common.base import LATCHED, BaseNode, any_publisher
from lmb_sensor_control.nodes.common.poses import PoseSource, PoseUnavailable
from lmb_sensor_control.perception.laser.grid import LaserGrid
from lmb_sensor_control.perception.messages import frame_name, occupancy_of
from lmb_sensor_control.perception.projection import placed_sweep
from lmb_sensor_control.tracking.belief import Belief

try:
    from map_msgs.msg import OccupancyGridUpdate
except ImportError:
    OccupancyGridUpdate = None

_COSTMAP_PERIOD = 1.5
"""The least time in seconds between two costmaps that go to the planner. It builds a roadmap from
each, so a shorter time costs more computing, and a longer one shows new obstacles later.
"""

_SCANS_KEPT = 10
"""Laser scans kept between decisions. One is not enough, as tf may have no pose for it yet."""


class Obstacles:
    """Keeps the planner's obstacle grid up to date, by calling `use` with each new grid.

    The grid is Nav2's costmap once one has arrived. Without a costmap and without a map, it is
    built from the laser's scans. When a map arrives, `use(None)` withdraws the laser's grid.
    """

    def __init__(
        self, node: BaseNode, poses: PoseSource, use: Callable[[OccupancyMap | None], None]
    ) -> None:
        self._node, self._poses, self._use = node, poses, use
        self._costmap: OccupancyMap | None = None
        self._changed, self._handed_at = False, -math.inf
        self._laser: LaserGrid | None = None
        self._scans: deque[LaserScan] = deque(maxlen=_SCANS_KEPT)
        if topic := node.config.goal.costmap_topic:
            node.listen(OccupancyGrid, topic, self._on_costmap, LATCHED)
            if OccupancyGridUpdate is not None:
                updates = node.resolve_topic_name(topic) + "_updates"
                node.listen(OccupancyGridUpdate, updates, self._on_update, QoSProfile(depth=20))
        if poses.measures and node.occupancy is None:
            node.listen(LaserScan, "scan", self._scans.append, any_publisher(_SCANS_KEPT))
        node.time_jump_callbacks.append(self._forget_laser)

    def refresh(self, belief: Belief) -> None:
        """Pass on the newest obstacles, if they have changed. Call this before each decision."""
        if self._costmap is not None:
            if self._changed and abs(belief.time - self._handed_at) >= _COSTMAP_PERIOD:
                grid, self._changed, self._handed_at = self._costmap, False, belief.time
                self._hand_over(OccupancyMap(grid.cells, grid.resolution, grid.origin), "costmap")
        elif self._node.occupancy is not None:
            self._forget_laser()
        elif self._scans:
            self._node.guarded(self._add_scans)(belief)

    def _hand_over(self, grid: OccupancyMap | None, source: str) -> None:
        self._use(grid)
        self._node.health.values["obstacles"] = source

    def _on_costmap(self, message: OccupancyGrid) -> None:
        self._node.require_map_frame(message.header.frame_id, "the costmap")
        self._costmap, self._changed, self._laser = occupancy_of(message), True, None

    def _on_update(self, message: Any) -> None:
        if self._costmap is None:
            return
        x, y, shape = message.x, message.y, (message.height, message.width)
        patch = self._costmap.cells[y : y + message.height, x : x + message.width]
        if min(x, y) < 0 or patch.shape != shape or len(message.data) != patch.size:
            raise InputError(
                f"a costmap update of {message.width} × {message.height} at ({x}, {y}), with "
                f"{len(message.data)} cells, does not fit the costmap"
            )
        patch[:], self._changed = np.reshape(message.data, shape), True

    def _add_scans(self, belief: Belief) -> None:
        """Add to the laser's grid the newest scan of each laser that has a pose, and pass it on."""
        scans, done = list(self._scans), set()
        self._scans.clear()
        targets = belief.tracks.densities.moments()[0][belief.reported, :2]
        for scan in reversed(scans):
            if (frame := frame_name(scan.header.frame_id)) in done:
                continue
            try:
                place = self._poses.locate(scan, frame)
            except PoseUnavailable:
                continue
            self._laser = self._laser or LaserGrid()
            self._laser.add(placed_sweep(scan, place), place.pose, targets)
            done.add(frame)
        if self._laser and done:
            config = self._node.config
            clearance_radius = config.platform.radius + config.drive.clearance
            self._hand_over(self._laser.occupancy(clearance_radius), "laser")

    def _forget_laser(self) -> None:
        if self._laser is not None:
            self._laser = None
            self._hand_over(None, "map")
