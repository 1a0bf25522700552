"""Size limits that several modules share, so that a mistaken input cannot exhaust the memory.

Each is well above real use. Input that exceeds one raises an InputError.
"""

MAX_DETECTIONS = 20_000
"""Detections in one scan."""

MAX_TRACKS = 20_000
"""Tracks in a filter, tentative ones included."""

MAX_PARTICLES = 100_000
"""Particles of one track."""

MAX_TOTAL_PARTICLES = 2_000_000
"""Particles of all tracks together."""

MAX_SENSORS = 64
"""Sensors that feed one tracker."""

MAX_CANDIDATES = 5_000
"""Commands that a planner scores for one robot in one step."""

MAX_MAP_CELLS = 64_000_000
"""Cells of an occupancy map."""

MAX_SEARCH_CELLS = 250_000
"""Cells of the grid of undetected targets."""

MAX_COORDINATE = 1e9
"""Metres from the origin, for any position or range."""

MAX_PAIRS = 1_000_000
"""Track-detection pairs within the gates of one scan."""

MAX_PAIR_PARTICLES = 30_000_000
"""Track-detection pairs of one scan, times the particles of one track."""
