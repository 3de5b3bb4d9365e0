"""The biconnectivity oracle: every query and listing, written once over the facts of either method."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pmgraph.checks import whole_number
from pmgraph.errors import InputError, NotFoundError
from pmgraph.graphs.topology import NONE, Ids
from pmgraph.oracles import facts as about
from pmgraph.oracles import failures, trees
from pmgraph.oracles.facts import Facts, FactSource
from pmgraph.oracles.failures import Separators, WeakPoint
from pmgraph.oracles.oracle import Columns, Oracle, answer, groups, objects, rows


def _labels(values: NDArray[Any]) -> NDArray[np.int64]:
    return values.astype(np.int64)


class Biconnectivity(Oracle):
    """Articulation points, bridges, blocks, and what a failure cuts off.

    Conventions are networkx's: a bridge is a block of two vertices, and an isolated vertex is in no block.
    A query takes O(1) time if linear, and one local graph for each vertex if implicit.
    """

    kind = "biconnectivity"

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._source = FactSource(self._topology, self._entry, self._batches)

    @property
    def count(self) -> int:
        """The number of components."""
        return self._counts["components"]

    # Queries

    def connected(self, u: Any, v: Any, *, without_vertex: Any = None, without_edge: Any = None) -> Any:
        """Whether a path joins u and v; on request, one that avoids a vertex or an edge.

        A failed vertex is connected to nothing. Of an edge that is kept twice, one copy fails.
        `without_edge` is a tuple (a, b), where a and b may be batches, or a list or array of edges.
        """
        if without_vertex is not None and without_edge is not None:
            raise InputError(
                "give without_vertex or without_edge, not both: the oracle answers for one failure"
            )
        for given in without_vertex, without_edge:
            if isinstance(given, set | frozenset) and not self._naming.is_single(given):
                raise InputError(
                    "the oracle answers for one failure, not for a set: give a list to ask about each in "
                    "turn, or build an oracle on graph.without(vertices) to remove them all"
                )
        failure = [without_vertex] if without_vertex is not None else self._edge_ends(without_edge)
        single, (us, vs, *failed) = self._ids(u, v, *failure)
        together = self._source.components(us)[0] == self._source.components(vs)[0]
        if without_vertex is not None:
            together &= failures.stay_together_without_vertex(self._source, us, vs, *failed)
        elif failed:
            together &= failures.stay_together_without_edge(self._source, us, vs, self._lower_ends(*failed))
        return answer(single, together)

    def component(self, v: Any) -> Any:
        """A label that is equal exactly within v's component."""
        single, (vs,) = self._ids(v)
        return answer(single, _labels(self._source.components(vs)[0]))

    def component_size(self, v: Any) -> Any:
        """The number of vertices in v's component."""
        single, (vs,) = self._ids(v)
        return answer(single, _labels(self._source.components(vs)[1]))

    def is_articulation_point(self, v: Any) -> Any:
        """Whether removing v splits its component."""
        single, ids = self._ids(v)
        return answer(single, about.is_articulation_point(*self._source.describe(*ids)))

    def is_bridge(self, u: Any, v: Any) -> Any:
        """Whether removing the edge (u, v) splits its component."""
        single, ends = self._ids(u, v)
        return answer(single, about.is_below_bridge(self._lower_ends(*ends)))

    def block(self, u: Any, v: Any) -> Any:
        """A label of the edge (u, v) that is equal exactly within its block."""
        single, ends = self._ids(u, v)
        return answer(single, _labels(self._lower_ends(*ends)["block"]))

    def biconnected(self, u: Any, v: Any) -> Any:
        """Whether u and v lie in one block, or are the same vertex."""
        single, (us, vs) = self._ids(u, v)
        a, b = self._source.describe(us, vs)
        same_block = (a["block"] == b["block"]) & (a["block"] != NONE)
        return answer(single, (us == vs) | same_block | (a["head"] == vs) | (b["head"] == us))

    def two_edge_connected(self, u: Any, v: Any) -> Any:
        """Whether u and v are connected, and stay so whichever one edge fails."""
        single, ids = self._ids(u, v)
        a, b = self._source.describe(*ids)
        return answer(single, a["two_edge"] == b["two_edge"])

    def two_edge_component(self, v: Any) -> Any:
        """A label that is equal exactly within v's 2-edge-connected component."""
        single, ids = self._ids(v)
        return answer(single, _labels(self._source.describe(*ids)[0]["two_edge"]))

    # Failures

    def separators(self, u: Any, v: Any) -> Any:
        """The `Separators` of u and v, which must be connected. The time follows their number."""
        single, (us, vs) = self._ids(u, v)
        for i in np.flatnonzero(self._source.components(us)[0] != self._source.components(vs)[0])[:1]:
            a, b = self._naming.name_of(us[i]), self._naming.name_of(vs[i])
            raise InputError(f"{a!r} and {b!r} are not connected, so there is nothing to separate them")
        found = []
        for pair in zip(us.tolist(), vs.tolist(), strict=True):
            vertices, edges = map(
                self._naming.names_of, failures.separators(self._source, *pair, self._topology.node_count)
            )
            found.append(Separators(vertices.tolist(), list(map(tuple, edges.tolist()))))
        return answer(single, objects(found))

    def vertex_impact(self, x: Any) -> Any:
        """The sizes of the parts that x's component falls into without x, largest first."""
        single, (xs,) = self._ids(x)
        return answer(single, objects(failures.vertex_impacts(self._source, xs)))

    def edge_impact(self, a: Any, b: Any) -> Any:
        """The sizes of the parts that the component falls into without the edge (a, b), largest first."""
        single, ends = self._ids(a, b)
        return answer(single, objects(failures.edge_impacts(self._source, self._lower_ends(*ends))))

    def weakest(self, count: int = 10) -> list[WeakPoint]:
        """The articulation points and bridges whose failure separates the most pairs, worst first."""
        name = self._naming.name_of
        points = failures.weakest(self._source, count).tolist() if whole_number("count", count, 0) else []
        return [
            WeakPoint(None, (name(first), name(second)), pairs)
            if is_edge
            else WeakPoint(name(first), None, pairs)
            for pairs, first, second, is_edge in points
        ]

    # Listings

    def components(self) -> list[set[Any]]:
        """Each component as a set of vertices, in the order of their first vertices."""
        return groups(self._component_columns())

    def articulation_points(self) -> Iterator[Any]:
        """Each vertex whose removal splits its component, once."""
        return (vertex for (vertex,) in rows(self._articulation_point_columns()))

    def bridges(self) -> Iterator[tuple[Any, Any]]:
        """Each bridge once, with its ends in the order of `graph.names`."""
        return rows(self._bridge_columns())

    def blocks(self) -> list[set[Any]]:
        """Each block (biconnected component) as a set of vertices."""
        return groups(self._block_columns())

    def two_edge_components(self) -> list[set[Any]]:
        """The sets of vertices that stay connected whichever one edge fails."""
        return groups(self._two_edge_component_columns())

    def block_cut_tree(self) -> Iterator[tuple[int, Any]]:
        """The edges (block label, articulation point) of the block-cut forest."""
        return rows(self._block_cut_tree_columns())

    def bridge_tree(self) -> Iterator[tuple[int, int, tuple[Any, Any]]]:
        """The edges (2-edge label of a, 2-edge label of b, (a, b)), one for each bridge."""
        return ((first, second, (a, b)) for first, second, a, b in rows(self._bridge_tree_columns()))

    def to_networkx(self, tree: str) -> Any:
        """The "block_cut_tree" or the "bridge_tree" as a networkx forest, whose nodes have a `size`.

        The first has the nodes ("block", label) and ("vertex", name). The second has 2-edge labels as nodes,
        and the attribute `bridge` on each edge.
        """
        return trees.tree_of(self, tree).to_networkx()

    def to_scipy(self, tree: str) -> tuple[Any, list[Any]]:
        """A tree's adjacency matrix as a CSR array, and each row's node, named as in `to_networkx`."""
        return trees.as_matrix(trees.tree_of(self, tree))

    def _component_columns(self) -> Iterator[Columns]:
        """Chunks of (component, vertex)."""
        return ((self.component(vertices), vertices) for (vertices,) in self.graph._vertex_columns())

    def _articulation_point_columns(self) -> Iterator[Columns]:
        """Chunks of (vertex,)."""
        for facts in self._sweep():
            yield (self._naming.names_of(facts["vertex"][about.is_articulation_point(facts)]),)

    def _bridge_columns(self) -> Iterator[Columns]:
        """Chunks of (u, v)."""
        for facts in self._sweep():
            lower = facts[about.is_below_bridge(facts)]
            ends = lower["head"], lower["vertex"]
            yield self._naming.names_of(np.minimum(*ends)), self._naming.names_of(np.maximum(*ends))

    def _block_columns(self) -> Iterator[Columns]:
        """Chunks of (block, vertex)."""
        for facts in self._sweep():
            yield self._memberships(facts[facts["block"] != NONE], facts[about.names_block(facts)])

    def _two_edge_component_columns(self) -> Iterator[Columns]:
        """Chunks of (2-edge component, vertex)."""
        for facts in self._sweep():
            yield _labels(facts["two_edge"]), self._naming.names_of(facts["vertex"])

    def _block_cut_tree_columns(self) -> Iterator[Columns]:
        """Chunks of (block, articulation point)."""
        for facts in self._sweep():
            naming = facts[about.names_block(facts)]
            head_cuts = naming["head"] != naming["component"]  # of all heads, only a root may be no cut
            head_cuts[~head_cuts] = about.is_articulation_point(
                *self._source.describe(naming["head"][~head_cuts])
            )
            cuts = facts[about.is_articulation_point(facts) & (facts["block"] != NONE)]
            yield self._memberships(cuts, naming[head_cuts])

    def _bridge_tree_columns(self) -> Iterator[Columns]:
        """Chunks of (2-edge component of u, that of v, u, v)."""
        for facts in self._sweep():
            lower = facts[about.is_below_bridge(facts)]
            ends = np.array([lower["head"], lower["vertex"]])
            labels = _labels(np.array([lower["head_two_edge"], lower["two_edge"]]))
            flipped = ends[0] > ends[1]
            yield *np.where(flipped, labels[::-1], labels), *self._naming.names_of(np.sort(ends, axis=0))

    def _memberships(self, members: Facts, heads: Facts) -> Columns:
        """The rows (block, vertex) of some vertices in their own blocks, and of some blocks' heads."""
        vertices = np.concatenate([heads["head"], members["vertex"]])
        return _labels(np.concatenate([heads["block"], members["block"]])), self._naming.names_of(vertices)

    def _sweep(self) -> Iterator[Facts]:
        removed = self._topology.removed
        for facts in self._source.for_listing().sweep():
            yield facts[~removed.holds(facts["vertex"])] if removed else facts

    # Edges

    def _edge_ends(self, edge: Any) -> list[Any]:
        if edge is None:
            return []
        if not self._naming.is_single(edge):
            if isinstance(edge, np.ndarray) and edge.ndim == 2 and edge.shape[1] == 2:
                return list(edge.T)
            if isinstance(edge, list) and all(
                not self._naming.is_single(row) and len(row) == 2 for row in edge
            ):
                return [[row[0] for row in edge], [row[1] for row in edge]]
            if len(edge) == 2:
                return list(edge)
        raise InputError("without_edge must be a pair (a, b), or a list or array of such pairs")

    def _blocks_and_bridges(self, us: Ids, vs: Ids) -> Columns:
        """`block` and `is_bridge` for the price of one."""
        lower = self._lower_ends(us, vs)
        return _labels(lower["block"]), about.is_below_bridge(lower)

    def _lower_ends(self, us: Ids, vs: Ids) -> Facts:
        for i in np.flatnonzero(self._count_copies(us, vs) == 0)[:1]:
            u, v = self._naming.name_of(us[i]), self._naming.name_of(vs[i])
            reason = ": self-loops are not stored" if u == v else ""
            raise NotFoundError(f"({u!r}, {v!r}) is not an edge of the graph{reason}")
        return about.lower_ends(*self._source.describe(us, vs))
