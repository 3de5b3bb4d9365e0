"""From any source of edges to a stored graph, in bounded heap."""

from pmgraph.loading.load import load_graph

__all__ = ["load_graph"]
