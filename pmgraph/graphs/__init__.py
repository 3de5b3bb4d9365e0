"""Graphs as algorithms see them: stored, lattices, and views of either."""
