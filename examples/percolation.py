"""A percolation curve: how large the largest component stays when each edge survives with probability p.

The graph is stored once. Each sample is a view, so it costs the writes of one implicit oracle and no more.

    python examples/percolation.py roads.csv --samples 10 > curve.csv
"""

import argparse
import statistics
import sys

import numpy as np

import pmgraph
from pmgraph.experiments import BenchGraph, Meter


def largest_share(pool: pmgraph.Pool, p: float, seed: int, k: int) -> float:
    oracle = pool.build_connectivity(graph=pool.graph.sample(p, seed), k=k)
    return int(oracle.component_sizes().max(initial=0)) / max(1, pool.graph.n)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("graph", nargs="?", help="a graph file; by default, a grid with 60%% of its bonds")
    parser.add_argument("--scale", type=float, default=0.01, help="the size of that grid; 1 is 4000 x 4000")
    parser.add_argument("--points", type=int, default=21)
    parser.add_argument("--samples", type=int, default=5, help="for each point")
    parser.add_argument("--k", type=int, default=32)
    options = parser.parse_args()
    if options.points < 2 or options.samples < 1:
        parser.error("points must be at least 2, and samples at least 1")

    grid = BenchGraph("lattice", options.scale)
    source, n = (options.graph, None) if options.graph else (grid.edges(), grid.n)
    with pmgraph.create(None, source, n=n) as pool, Meter(pool) as meter:
        print("p,largest_component,deviation")
        for p in np.linspace(0, 1, options.points):
            shares = [largest_share(pool, p, seed, options.k) for seed in range(options.samples)]
            print(f"{p:.3f},{statistics.mean(shares):.4f},{statistics.pstdev(shares):.4f}")
        each = meter.cost.writes // (options.points * options.samples)
        print(f"{each:,} writes a sample; storing the graph took {pool.graph.cost.writes:,}", file=sys.stderr)


if __name__ == "__main__":
    try:
        main()
    except pmgraph.Error as error:
        sys.exit(f"Error: {error}")
