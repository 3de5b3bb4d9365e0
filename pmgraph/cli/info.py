"""pmgraph info"""

from __future__ import annotations

import click

import pmgraph
from pmgraph.cli.options import json_option, pool_argument
from pmgraph.cli.report import make_report


@click.command("info")
@pool_argument
@click.option("--phases", is_flag=True, help="Show each build's cost phase by phase.")
@json_option
def command(path: str, phases: bool, as_json: bool) -> None:
    """Describe a pool, its graph and its oracles."""
    with pmgraph.open(path) as pool:
        click.echo(make_report(pool, list(pool), as_json, phases))
