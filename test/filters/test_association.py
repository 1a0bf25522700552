import itertools

import numpy as np
import pytest
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from lmb_sensor_control.filters.association.graph import find_groups
from lmb_sensor_control.filters.association.marginals import pair_probabilities, propagate_beliefs
from lmb_sensor_control.filters.association.ranked import likeliest_label_sets, ranked_assignments


def enumerated(odds):
    table, total = np.zeros(odds.shape), 0.0
    options = [[None, *np.flatnonzero(row)] for row in odds]
    for choice in itertools.product(*options):
        pairs = [(i, j) for i, j in enumerate(choice) if j is not None]
        if len({j for _, j in pairs}) == len(pairs):
            weight = np.prod([odds[pair] for pair in pairs])
            total += weight
            for pair in pairs:
                table[pair] += weight
    return table / total


def marginals(odds):
    track, measurement = np.nonzero(odds)
    table = np.zeros(odds.shape)
    table[track, measurement] = pair_probabilities(track, measurement, odds[odds > 0], *odds.shape)
    return table


def test_many_small_groups_at_once_are_each_exact():
    rng = np.random.default_rng(0)
    shapes = [(1, 1), (1, 4), (3, 1), (2, 2), (2, 8), (7, 2), (4, 5), (5, 3), (3, 3)]
    blocks = [10 ** rng.uniform(-3, 9, shape) * (rng.random(shape) < 0.8) for shape in shapes]
    odds, expected = np.zeros((2, 28, 29))
    row = column = 0
    for block in blocks:
        place = np.s_[row : row + block.shape[0], column : column + block.shape[1]]
        odds[place], expected[place] = block, enumerated(block)
        row, column = row + block.shape[0], column + block.shape[1]
    shuffled = np.ix_(rng.permutation(28), rng.permutation(29))
    np.testing.assert_allclose(marginals(odds[shuffled]), expected[shuffled], atol=1e-12)


def test_a_large_group_is_close_to_exact():
    rng = np.random.default_rng(1)
    near = np.abs(np.arange(7)[:, None] - np.arange(7)) <= 1
    odds = rng.exponential(3, (7, 7)) * near
    error = np.abs(marginals(odds) - enumerated(odds)).max()
    assert 1e-9 < error < 0.1


def test_belief_propagation_is_exact_on_a_tree():
    odds = np.random.default_rng(2).exponential(3, (6, 7)) * (np.eye(6, 7) + np.eye(6, 7, 1))
    found = propagate_beliefs(*np.nonzero(odds), odds[odds > 0])
    np.testing.assert_allclose(found, enumerated(odds)[odds > 0], atol=1e-3)


@pytest.mark.parametrize("edges", [0, 100, 250, 1000])
def test_groups_are_scipys_connected_components(edges):
    track, measurement = np.random.default_rng(edges).integers(0, 200, (2, edges))
    graph = coo_matrix((np.ones(edges), (track, measurement + 200)), shape=(400, 400))
    expected = connected_components(graph, directed=False)[1]
    group = np.concatenate(find_groups(track, measurement, 200, 200))
    np.testing.assert_array_equal(group[:, None] == group, expected[:, None] == expected)


def test_murty_lists_every_assignment_in_order():
    costs = np.random.default_rng(3).normal(size=(3, 5))
    costs[0, 1] = costs[2, 4] = np.inf
    totals = [costs[range(3), columns].sum() for columns in itertools.permutations(range(5), 3)]
    found = list(ranked_assignments(costs))
    assert [total for total, _ in found] == pytest.approx(sorted(t for t in totals if t < np.inf))
    assert len({tuple(columns) for _, columns in found}) == len(found)


def test_shortest_paths_are_the_likeliest_label_sets():
    existence = np.random.default_rng(4).random(7)
    weights = {
        chosen: np.where(chosen, existence, 1 - existence).prod()
        for chosen in itertools.product([False, True], repeat=7)
    }
    best = sorted(weights, key=weights.get, reverse=True)[:20]
    sets, costs = likeliest_label_sets(existence, 20)
    assert [tuple(chosen) for chosen in sets] == best
    assert np.exp(-costs) == pytest.approx([weights[chosen] for chosen in best])
