"""Latency and energy experiments."""

from pmgraph.experiments.generators import BenchGraph

__all__ = ["BenchGraph"]
