"""pmgraph check"""

from __future__ import annotations

import click

import pmgraph
from pmgraph.cli.options import pool_argument
from pmgraph.cli.output import print_lines


@click.command("check")
@pool_argument
def command(path: str) -> None:
    """Verify every checksum of a pool."""
    with pmgraph.open(path) as pool:
        pool.check()
        print_lines([f"{path} is intact: {', '.join(['graph', *pool])}"])
