"""What method="auto" chooses."""

from __future__ import annotations

import math

from pmgraph.checks import MAX_VERTICES
from pmgraph.graphs.topology import Topology


def root_of(omega: float) -> int:
    return min(max(2, round(math.sqrt(omega))), MAX_VERTICES)


def cheapest_k(problem: str, graph: Topology, omega: float) -> int | None:
    """The k of the cheapest implicit oracle, or None if the linear one is cheaper: Table 1's last column."""
    sparse = graph.max_edges < math.sqrt(omega) * graph.vertex_count
    return root_of(omega) if sparse and omega >= 16 else None
