"""pmgraph query"""

from __future__ import annotations

from typing import Any

import click

import pmgraph
from pmgraph.cli.choosing import choose_oracle
from pmgraph.cli.options import Command, named_choice, oracle_option, pool_argument
from pmgraph.cli.output import print_lines

_QUERIES = {"connected": 2, "component": 1}


@click.command("query", cls=Command)
@pool_argument
@click.argument("query")
@click.argument("vertices", nargs=-1)
@oracle_option
def command(path: str, query: str, vertices: tuple[str, ...], oracle: str | None) -> None:
    """Ask a stored oracle. Nothing is written to the pool."""
    name = named_choice("query", query, _QUERIES)
    if len(vertices) != _QUERIES[name]:
        raise click.UsageError(f"{query} takes {_QUERIES[name]} vertices")
    with pmgraph.open(path) as pool:
        chosen: Any = choose_oracle(pool, ["connectivity"], oracle, query)
        print_lines([str(getattr(chosen, name)(*map(pool.graph.names.parse, vertices))).lower()])
