"""The block-cut forest and the bridge forest, whole, as arrays and as other libraries' graphs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pmgraph.errors import InputError, impossible_value
from pmgraph.exports.graphs import adjacency_matrix, networkx
from pmgraph.exports.table import Columns

Numbers = NDArray[np.int64]


@dataclass(frozen=True)
class BlockCutTree:
    """Node i is the block `labels[i]`. The articulation points follow the blocks."""

    labels: Numbers  # ascending
    sizes: Numbers
    points: Numbers  # as ascending positions in `graph.names`
    point_names: NDArray[Any]
    edges: Numbers  # (block's node, point's node)

    @classmethod
    def of(cls, oracle: Any) -> BlockCutTree:
        names = oracle.graph._names
        labels, sizes = _sizes(oracle._block_columns())
        rows = [
            np.column_stack([block, names.ids_of(point)]) for block, point in oracle._block_cut_tree_columns()
        ]
        blocks, ends = np.vstack([np.empty((0, 2), np.int64), *rows]).T
        points, places = np.unique(ends, return_inverse=True)
        edges = np.column_stack([_nodes_of(labels, blocks), len(labels) + places])
        return cls(labels, sizes, points, names.names_of(points), edges)

    def nodes(self) -> list[Any]:
        blocks = (("block", label) for label in self.labels.tolist())
        return [*blocks, *(("vertex", name) for name in self.point_names.tolist())]

    def to_networkx(self) -> Any:
        tree, nodes = networkx().Graph(), self.nodes()
        sizes = self.sizes.tolist() + [1] * len(self.points)
        tree.add_nodes_from((node, {"size": size}) for node, size in zip(nodes, sizes, strict=True))
        tree.add_edges_from((nodes[block], nodes[point]) for block, point in self.edges.tolist())
        return tree


@dataclass(frozen=True)
class BridgeTree:
    """Node i is the 2-edge component `labels[i]`."""

    labels: Numbers  # ascending
    sizes: Numbers
    edges: Numbers
    oracle: Any

    @classmethod
    def of(cls, oracle: Any) -> BridgeTree:
        labels, sizes = _sizes(oracle._two_edge_component_columns())
        rows = [np.column_stack(columns[:2]) for columns in oracle._bridge_tree_columns()]
        return cls(labels, sizes, _nodes_of(labels, np.vstack([np.empty((0, 2), np.int64), *rows])), oracle)

    def nodes(self) -> list[Any]:
        return list(self.labels.tolist())

    def to_networkx(self) -> Any:
        tree = networkx().Graph()
        sizes = zip(self.nodes(), self.sizes.tolist(), strict=True)
        tree.add_nodes_from((label, {"size": size}) for label, size in sizes)
        tree.add_edges_from(
            (first, second, {"bridge": ends}) for first, second, ends in self.oracle.bridge_tree()
        )
        return tree


def tree_of(oracle: Any, tree: str) -> BlockCutTree | BridgeTree:
    if tree not in ("block_cut_tree", "bridge_tree"):
        raise InputError(f"tree must be 'block_cut_tree' or 'bridge_tree', not {tree!r}")
    return BridgeTree.of(oracle) if tree == "bridge_tree" else BlockCutTree.of(oracle)


def as_matrix(tree: BlockCutTree | BridgeTree) -> tuple[Any, list[Any]]:
    nodes = tree.nodes()
    return adjacency_matrix(len(nodes), tree.edges), nodes


def _nodes_of(labels: Numbers, wanted: Numbers) -> Numbers:
    nodes = np.searchsorted(labels, wanted)
    if (nodes == len(labels)).any():
        raise impossible_value()
    return nodes


def _sizes(memberships: Iterable[Columns]) -> tuple[Numbers, Numbers]:
    """The labels of (label, vertex) rows, and how many rows each has."""
    parts = [np.stack(np.unique(labels, return_counts=True)) for labels, _ in memberships]
    found, counts = np.hstack([np.empty((2, 0), np.int64), *parts])
    labels, which = np.unique(found, return_inverse=True)
    return labels, np.bincount(which, counts).astype(np.int64)
