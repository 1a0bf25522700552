"""The laser detector and the tracker on real recordings, with config/robot.yaml.

    python -m benchmarks.laser empty BAG [--set NAME=VALUE ...]
    python -m benchmarks.laser empty CARMEN.clf --scans FIRST LAST
    python -m benchmarks.laser following BAG --set detector.background=none
    python -m benchmarks.laser pasted BAG --legs FIXED_LASER.bag --set bag.topics=/right_scan

`empty` counts tracks. `following` scores a bag of leg_tracker_benchmarks, in which each scan is
followed by its truth. `pasted` puts the legs of leg_tracker's demo into a bag that has no poses.
"""

import argparse
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import yaml
from rosbags.highlevel import AnyReader

from benchmarks.laser_paste import cut, paste
from lmb_sensor_control import Tracker, load_config, track_scans
from lmb_sensor_control.files.bags.reader import read_bag
from lmb_sensor_control.perception.laser.detector import LaserDetector
from lmb_sensor_control.perception.laser.sweep import Sweep
from lmb_sensor_control.perception.messages import laser_of

CONFIG = Path(__file__).parents[1] / "config" / "robot.yaml"
CUTTING = Path(__file__).parents[1] / "test/release/56e0a7b/files/robot.yaml"
GATE = 0.75
TRUTH = "/ground_truth_people_tracks"


def carmen(path, first, last):
    """The sweeps and odometry poses of a CARMEN log's front laser, which covers 180°."""
    with open(path) as file:
        lines = [line.split() for line in file if line.startswith("FLASER")][first:last]
    for words in sorted(lines, key=lambda words: float(words[-3])):
        count = int(words[1])
        numbers, step = np.array(words[2 : count + 5], float), np.pi / (count - count % 2)
        sweep = Sweep.from_driver(float(words[-3]), -np.pi / 2, step, numbers[:count], (0.1, 45))
        yield sweep, numbers[count:]


def read(path, topics):
    """A bag's sweeps, and for each the people (id, position, in sight) listed after it."""
    sweeps, truth = [], []
    with AnyReader([path]) as reader:
        lasers = [c for c in reader.connections if c.msgtype.endswith("/LaserScan")]
        wanted = [c for c in lasers if not topics or c.topic in topics]
        wanted += [c for c in reader.connections if c.topic == TRUTH]
        for connection, _, raw in reader.messages(wanted):
            message = reader.deserialize(raw, connection.msgtype)
            if connection.topic != TRUTH:
                sweeps.append(laser_of(message))
                truth.append([])
            elif truth:
                place = message.pose.position
                truth[-1].append((message.id, complex(place.x, place.y), True))
    return sweeps, truth


def tracks_of(sweeps, config):
    """For each sweep of a laser with no pose, the position of each label."""
    detector, tracker, found = LaserDetector(config.detector), Tracker(config), []
    for sweep in sweeps:
        tracker.update(detector.detect(sweep, np.zeros(3)))
        estimates = tracker.estimates()
        found.append(dict(zip(estimates.labels, estimates.positions @ [1, 1j], strict=True)))
    return found


def tally(sweeps, truth, tracks):
    """Counts as in CLEAR MOT, and each person's delay. A false label is matched under 3 times.

    A person's first label is `inherited` if someone else has had it.
    """
    counts, matches, last, first, delays = Counter(), Counter(), {}, {}, {}
    for sweep, people, found in zip(sweeps, truth, tracks, strict=True):
        free = dict(found)
        for person, place, in_sight in people:
            counts["in sight"] += in_sight
            first.setdefault(person, sweep.time)
            near = [label for label, at in free.items() if abs(at - place) < GATE]
            if near:
                _, label = min((abs(free[n] - place) - (n == last.get(person)), n) for n in near)
                counts.update(matched=int(in_sight), switches=int(last.get(person, label) != label))
                counts["inherited"] += int(person not in last and matches[label] > 0)
                last[person] = label
                matches[label] += 1
                delays.setdefault(person, sweep.time - first[person])
                del free[label]
    counts["false labels"] = sum(matches[label] < 3 for label in set().union(*tracks))
    false = sum(matches[label] < 3 for found in tracks for label in found)
    counts["false seconds"] = round(false * (sweeps[-1].time - sweeps[0].time) / len(sweeps))
    counts.update(people=len(first), found=len(delays))
    return counts, list(delays.values())


def show(name, counts, delays):
    """Print a tally."""
    recall = counts["matched"] / max(counts["in sight"], 1)
    delay = f"{np.median(delays):.1f} s" if delays else "none"
    print(f"{name}: recall {recall:.1%}, median delay {delay}, {dict(counts)}", flush=True)


def people_of(path):
    """The three people of the fixed laser's bag. Our own tracks say whose leg is whose.

    Their settings are fixed, so that the settings under test do not change who is pasted where.
    """
    sweeps, paths, config = read(path, ())[0], defaultdict(dict), load_config(CUTTING)
    for number, found in enumerate(tracks_of(sweeps, config)):
        for label, place in found.items():
            paths[label][number] = place
    places = [np.interp(range(len(sweeps)), list(p), list(p.values())) for p in paths.values()]
    return cut(sweeps, np.transpose(places))


def pasted(path, legs, config, seeds):
    """Score each kind of person over some random placements."""
    people, host = people_of(legs), read(path, config.bag.topics)[0]
    for kind in ("walk", "stop", "stand"):
        total, delays = Counter(), []
        for seed in range(seeds):
            rng = np.random.default_rng(100 + seed)
            sweeps, truth = paste(host, np.zeros((len(host), 3)), people, kind, rng)
            reach = config.sensor.max_range
            truth = [[(n, at, beams >= 3 and abs(at) < reach) for n, at, beams in t] for t in truth]
            counts, more = tally(sweeps, truth, tracks_of(sweeps, config))
            total.update({name: int(count) for name, count in counts.items()})
            delays += more
        show(kind, total, delays)


def main() -> None:
    """Run one measurement."""
    parser = argparse.ArgumentParser(description="Measure the laser detector on a recording.")
    parser.add_argument("what", choices=("empty", "following", "pasted"))
    parser.add_argument("recording", type=Path)
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--scans", type=int, nargs=2, default=(0, None))
    parser.add_argument("--legs", type=Path)
    parser.add_argument("--seeds", type=int, default=2)
    options = parser.parse_args()
    values = {name: yaml.safe_load(text) for name, text in (s.split("=") for s in options.set)}
    if "bag.topics" in values:
        values["bag.topics"] = values["bag.topics"].split(",")
    config, path = load_config(CONFIG).with_values(values), options.recording
    if options.what == "pasted":
        pasted(path, options.legs, config, options.seeds)
    elif options.what == "following":
        sweeps, truth = read(path, config.bag.topics)
        show(path.name, *tally(sweeps, truth, tracks_of(sweeps, config)))
    else:
        scans = read_bag(path, config)
        if path.suffix == ".clf":
            detect = LaserDetector(config.detector).detect
            scans = (detect(sweep, pose) for sweep, pose in carmen(path, *options.scans))
        estimates = list(track_scans(scans, config))
        count = len({label for estimate in estimates for label in estimate.labels})
        minutes = (estimates[-1].time - estimates[0].time) / 60
        seconds = 60 * minutes * np.mean([len(estimate.labels) for estimate in estimates])
        print(f"{path.name}: {count} labels and {seconds:.1f} track-seconds in {minutes:.1f} min")


if __name__ == "__main__":
    main()
