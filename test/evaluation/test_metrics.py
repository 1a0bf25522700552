"""The metrics against brute force, Stone Soup and cases worked out on paper."""

import itertools
from dataclasses import astuple
from datetime import datetime

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.evaluation.metrics import gospa, ospa
from lmb_sensor_control.evaluation.scoring import score
from lmb_sensor_control.models.records import Estimates, Truth

CUTOFF = 4.0


def scenes(sizes):
    rng = np.random.default_rng(1)
    for n, m in itertools.product(sizes, repeat=2):
        yield rng.uniform(0, 10, (n, 2)), rng.uniform(0, 10, (m, 2))


def brute_ospa(distances, order):
    distances = distances.T if distances.shape[0] > distances.shape[1] else distances
    fewer, more = distances.shape
    best = min(
        sum(min(distances[i, j], CUTOFF) ** order for i, j in enumerate(chosen))
        for chosen in itertools.permutations(range(more), fewer)
    )
    parts = np.array([best, CUTOFF**order * (more - fewer)]) / max(more, 1)
    return np.array([parts.sum(), *parts]) ** (1 / order)


def run(tracks, targets):
    """Estimates and truth from one {name: position} for each time."""
    estimates, truth = [], []
    for time, (found, true) in enumerate(zip(tracks, targets, strict=True)):
        states = np.array([[*xy, 0, 0] for xy in found.values()]).reshape(-1, 4)
        estimates.append(Estimates(time, np.array(list(found), int), None, states, None))
        truth.append(Truth(time, tuple(true), np.reshape(list(true.values()), (-1, 2))))
    return estimates, truth


@pytest.mark.parametrize("order", [1, 2, 3.5])
def test_ospa_equals_brute_force(order):
    for a, b in scenes(range(6)):
        expected = brute_ospa(cdist(a, b), order)
        assert astuple(ospa(a, b, CUTOFF, order)) == pytest.approx(expected)


@pytest.mark.parametrize("order", [1, 2])
def test_gospa_equals_the_best_partial_assignment(order):
    for a, b in scenes(range(5)):
        costs, half = cdist(a, b) ** order, CUTOFF**order / 2
        options = [
            (costs[rows, columns].sum(), half * (len(b) - k), half * (len(a) - k))
            for k in range(min(len(a), len(b)) + 1)
            for rows in map(list, itertools.combinations(range(len(a)), k))
            for columns in map(list, itertools.permutations(range(len(b)), k))
        ]
        best = min(options, key=sum)
        assert astuple(gospa(a, b, CUTOFF, order)) == pytest.approx(
            (sum(best) ** (1 / order), *best)
        )


@pytest.mark.parametrize("order", [1, 2])
def test_both_equal_stone_soup(order):
    theirs = pytest.importorskip("stonesoup.metricgenerator.ospametric")
    from stonesoup.types.state import State

    def powered_distance(first, second):
        """Stone Soup assigns by the distances, not their powers, so it is given the powers."""
        return np.linalg.norm(first.state_vector - second.state_vector) ** order

    for a, b in scenes([1, 3, 8]):
        states = [[State(xy, timestamp=datetime(2020, 1, 1)) for xy in each] for each in (a, b)]
        metric = theirs.OSPAMetric(c=CUTOFF**order, p=1, measure=powered_distance)
        expected = metric.compute_OSPA_distance(*states).value ** (1 / order)
        assert ospa(a, b, CUTOFF, order).total == pytest.approx(expected)
        plain = theirs.OSPAMetric(c=CUTOFF, p=order).compute_OSPA_distance(*states).value
        assert expected <= plain + 1e-9
        parts = theirs.GOSPAMetric(c=CUTOFF, p=order).compute_gospa_metric(*states)[0].value
        expected = [parts[name] for name in ("distance", "localisation", "missed", "false")]
        assert astuple(gospa(a, b, CUTOFF, order)) == pytest.approx(expected)


@pytest.mark.parametrize("cutoff", [10, 100, 5000])
def test_the_sparse_matching_of_a_large_scene_equals_a_dense_one(cutoff):
    rng = np.random.default_rng(2)
    true = 6e6 + rng.uniform(0, 3000, (500, 2))
    estimated = rng.normal(true[:470], 20)
    costs = np.minimum(cdist(estimated, true), cutoff) ** 2
    expected = np.sqrt((costs[linear_sum_assignment(costs)].sum() + 30 * cutoff**2) / 500)
    assert ospa(estimated, true, cutoff).total == pytest.approx(expected)


@pytest.mark.parametrize(
    "arguments",
    [([], [], 0), ([], [], np.nan), ([], [], 1, 0.5), ([[np.nan, 0]], [], 1), ([1], [], 1)],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError, match="must be"):
        ospa(*arguments)


def test_ospa2_equals_its_definition():
    rng = np.random.default_rng(3)
    for _ in range(10):
        tracks, targets = (
            [
                {i: rng.uniform(0, 6, 2) for i in range(count) if rng.random() < 0.7}
                for _ in range(8)
            ]
            for count in (4, 3)
        )
        distances = np.zeros((4, 3))
        for i, j in np.ndindex(4, 3):
            distances[i, j] = np.mean(
                [
                    min(np.linalg.norm(a[i] - b[j]), CUTOFF) if i in a and j in b else CUTOFF
                    for a, b in zip(tracks, targets, strict=True)
                    if i in a or j in b
                ]
            )
        assert score(*run(tracks, targets), CUTOFF).ospa2 == pytest.approx(
            brute_ospa(distances, 2)[0]
        )


@pytest.mark.parametrize(
    ("tracks", "switches"),
    [
        ([{1: (0, 0)}, {}, {1: (0, 0)}], 0),
        ([{1: (0, 0)}, {}, {2: (0, 0)}], 1),
        ([{1: (0, 0)}, {1: (1, 0), 2: (0, 0)}, {1: (0, 0)}], 0),
        ([{1: (0, 0), 2: (9, 0)}, {2: (0, 0), 1: (9, 0)}, {2: (0, 0), 1: (9, 0)}], 2),
    ],
)
def test_label_switches(tracks, switches):
    assert score(*run(tracks, [{"a": (0, 0), "b": (9, 0)}] * 3), CUTOFF).label_switches == switches


def test_the_mean_is_over_the_times_of_the_truth():
    estimates, truth = run([{1: (3, 0)}, {}, {1: (0, 0)}, {}], [{"a": (0, 0)}] * 2 + [{}] * 2)
    scores = score([estimates[2], estimates[0]], truth, CUTOFF)
    assert scores.ospa.tolist() == [3, 4, 4, 0]
    assert (scores.mean_ospa, scores.mean_squared_gospa) == pytest.approx((2.75, (9 + 8 + 8) / 4))
    assert scores.gospa_missed.tolist() == [0, 8, 0, 0]
    assert scores.gospa_false.tolist() == [0, 0, 8, 0]
    assert score(estimates, truth[:1], CUTOFF).mean_ospa == 3
    assert score([], truth[:2], CUTOFF).summary()["ospa2"] == CUTOFF
    assert not any(score([], truth[3:], CUTOFF).summary().values())


def test_times_match_to_a_millisecond_or_not_at_all():
    frame = Estimates(1700000000.12349, np.array([1]), None, np.zeros((1, 4)), None)
    assert score([frame], [Truth(1700000000.123, ("a",), np.zeros((1, 2)))], 1).mean_ospa == 0
    with pytest.raises(InputError, match=r"no time of the tracks \(1700000000.123 .* \(0.123 "):
        score([frame], [Truth(0.123, ("a",), np.zeros((1, 2)))], 1)
