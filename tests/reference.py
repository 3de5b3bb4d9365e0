"""Slow and obvious answers, which share no code with pmgraph."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components


def by_first_vertex(labels):
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]


def labels(n, edges):
    u, v = np.asarray(edges, np.int64).reshape(-1, 2).T
    if n == 0:
        return np.empty(0, int)
    return by_first_vertex(
        connected_components(coo_array((np.ones(len(u)), (u, v)), (n, n)), directed=False)[1]
    )


def assert_spanning_forest(n, edges, forest):
    expected = labels(n, edges)
    assert len(forest) == n - len(set(expected.tolist()))
    assert {frozenset(edge) for edge in forest} <= {frozenset(edge) for edge in np.asarray(edges).tolist()}
    assert np.array_equal(labels(n, forest), expected)
