"""Real legs, cut from a fixed laser's recording and pasted into the sweeps of a moving one."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial import cKDTree

from lmb_sensor_control.models.geometry import compose, invert
from lmb_sensor_control.perception.laser.ego_motion import EgoMotion
from lmb_sensor_control.perception.laser.scan_matching import as_pairs

SOURCE_PERIOD = 0.1
STANDING = slice(5, 45)
"""The sweeps of the source in which all three people stand."""
WALK, PAUSE = 6.0, 5.0


@dataclass
class Person:
    """A `path` (sweeps,), and for each sweep the legs: a centre, and returns as seen along +x."""

    path: np.ndarray
    legs: list

    def part(self, rows):
        rows = np.arange(len(self.path))[rows]
        return Person(self.path[rows], [self.legs[row] for row in rows])

    def moved(self, origin, to, turn):
        legs = [[(to + (c - origin) * turn, shape) for c, shape in now] for now in self.legs]
        return Person(to + (self.path - origin) * turn, legs)

    def then(self, other):
        return Person(np.append(self.path, other.path), self.legs + other.legs)


def cut(sweeps, places):
    """The people of a fixed laser's `sweeps`, who are near `places` (sweeps, people)."""
    walls = np.percentile([np.minimum(sweep.ranges, 99) for sweep in sweeps], 80, axis=0)
    legs = [[[] for _ in sweeps] for _ in places.T]
    for number, sweep in enumerate(sweeps):
        beams = np.flatnonzero(sweep.ranges < walls - 0.3)
        points = sweep.ranges[beams] * np.exp(1j * sweep.bearings[beams])
        for leg in np.split(points, 1 + np.flatnonzero(np.abs(np.diff(points)) > 0.1)):
            if len(leg) > 1 and (away := np.abs(places[number] - leg.mean())).min() < 0.6:
                facing = leg.mean() / abs(leg.mean())
                centre = leg.mean() + 0.04 * facing
                legs[away.argmin()][number].append((centre, (leg - centre) / facing))
    paths = uniform_filter1d(places.real, 5, axis=0) + 1j * uniform_filter1d(places.imag, 5, axis=0)
    return [Person(path, own) for path, own in zip(paths.T, legs, strict=True)]


def survey(sweeps, poses):
    """The laser's poses (sweeps, 3) by scan matching, before anyone is pasted, and its returns."""
    ego, found, points = EgoMotion(), [], []
    for sweep, pose, last in zip(sweeps, poses, [poses[0], *poses], strict=False):
        placed = ego.deskew(sweep, compose(invert(last), pose))
        ego.update_keyframes(np.zeros(len(placed.points), dtype=bool))
        found.append(placed.pose)
        points.append(placed.to_world(placed.points[np.abs(placed.points) > 0.5]))
    return np.array(found), points


def draw(sweep, pose, legs):
    """The sweep with these legs in it, and the number of beams that meet them."""
    ranges, bearings = sweep.ranges.copy(), sweep.bearings
    for centre, shape in legs:
        centre = (centre - complex(*pose[:2])) * np.exp(-1j * pose[2])
        outline = abs(centre) + shape
        angles = np.sort(np.angle(outline))
        off = np.angle(np.exp(1j * bearings) / centre)
        inside = np.abs(off - angles.mean()) < np.ptp(angles) / 2 * (1 + 1 / (len(angles) - 1))
        depths = np.interp(off, angles, np.abs(outline)[np.argsort(np.angle(outline))])
        ranges = np.where(inside & (depths < sweep.max_range), np.minimum(ranges, depths), ranges)
    return replace(sweep, ranges=ranges), np.count_nonzero(ranges < sweep.ranges)


def paste(sweeps, poses, people, kind, rng):
    """Sweeps with people who `walk`, `stop` after a walk or `stand` throughout, and their truth.

    The truth of a sweep lists (person, position in the laser's frame, beams on them). Places are
    drawn at random until one is clear of obstacles, begins in sight, and is seen 60% of the time.
    """
    poses, points = survey(sweeps, poses)
    times, sweeps = np.array([sweep.time for sweep in sweeps]), list(sweeps)
    lasers, truth = poses[:, 0] + 1j * poses[:, 1], [[] for _ in sweeps]
    length = WALK if kind == "walk" else WALK / 2 + PAUSE
    for number, start in enumerate(np.arange(times[0] + 1, times[-1] - length, length + 2)):
        rows = np.flatnonzero((times >= start) & (times < start + length))
        shown = np.arange(len(times)) if kind == "stand" else rows
        obstacles = cKDTree(as_pairs(np.concatenate([points[row] for row in rows[::3]])))
        for _ in range(1000):
            person = _performance(people, kind, rng)
            place = lasers[rng.choice(rows)] + rng.uniform(1, 5) * np.exp(2j * np.pi * rng.random())
            person = person.moved(person.path.mean(), place, np.exp(2j * np.pi * rng.random()))
            frames = np.rint((times - start) / SOURCE_PERIOD).astype(int) % len(person.path)
            if obstacles.query(as_pairs(person.path))[0].min() < 0.35:
                continue
            if np.abs(person.path[frames[shown]] - lasers[shown]).min() < 0.8:
                continue
            probes = rows[:: len(rows) // 8]
            lit = [draw(sweeps[i], poses[i], person.legs[frames[i]])[1] >= 3 for i in probes]
            if not lit[0] or np.mean(lit) < 0.6:
                continue
            for row in shown:
                sweeps[row], beams = draw(sweeps[row], poses[row], person.legs[frames[row]])
                local = (person.path[frames[row]] - lasers[row]) * np.exp(-1j * poses[row, 2])
                truth[row].append((number, local, beams))
            break
    return sweeps, truth


def _performance(people, kind, rng):
    """A random part of a walk, or of the standing, or both."""
    seen = [person for person in people if np.mean([bool(x) for x in person.legs[STANDING]]) > 0.8]
    sway = np.r_[STANDING]
    standing = seen[rng.integers(len(seen))].part(np.resize(np.append(sway, sway[::-1]), 160))
    standing.path[:] = np.mean([centre for legs in standing.legs for centre, _ in legs])
    if kind == "stand":
        return standing
    person = people[rng.integers(len(people))]
    first = rng.integers(100, len(person.path) - 300)
    count = round((WALK if kind == "walk" else WALK / 2) / SOURCE_PERIOD) + 1
    walking = person.part(slice(first, first + count))
    if kind == "walk":
        return walking
    return walking.then(standing.moved(standing.path[0], walking.path[-1], 1))
