"""pmgraph's targets, measured beside its peers. Run `scripts/benchmark --help`."""
