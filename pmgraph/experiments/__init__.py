"""Latency and energy experiments: sweeps, users' own algorithms, and work on other machines."""

from pmgraph.experiments.algorithms import Algorithm
from pmgraph.experiments.bulk import bulk_query
from pmgraph.experiments.generators import BenchGraph
from pmgraph.experiments.meter import Meter
from pmgraph.experiments.metered_array import MeteredArray
from pmgraph.experiments.results import Results
from pmgraph.experiments.sweeps import sweep

__all__ = ["Algorithm", "BenchGraph", "Meter", "MeteredArray", "Results", "bulk_query", "sweep"]
