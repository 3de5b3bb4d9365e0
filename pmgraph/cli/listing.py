"""pmgraph list"""

from __future__ import annotations

from typing import Any

import click

import pmgraph
from pmgraph.cli.choosing import choose_oracle
from pmgraph.cli.options import named_choice, oracle_option, pool_argument
from pmgraph.cli.output import output_options, write_table
from pmgraph.oracles.listings import LISTINGS, table_of

_EPILOG = "\b\nListings, and their columns:\n" + "\n".join(
    f"  {name.replace('_', '-'):21}{','.join(listing.columns):29}{listing.about}"
    for name, listing in LISTINGS.items()
)


@click.command("list", epilog=_EPILOG)
@pool_argument
@click.argument("listing")
@oracle_option
@output_options
@click.option("--header/--no-header", default=True, help="Whether the first row names the columns.")
def command(path: str, listing: str, oracle: str | None, writing: dict[str, Any], header: bool) -> None:
    """List components, bridges, blocks and more, as CSV or Parquet."""
    name = named_choice("listing", listing, LISTINGS)
    with pmgraph.open(path) as pool:
        holder = choose_oracle(pool, [LISTINGS[name].owner], oracle, listing)
        write_table(table_of(holder, name), header=header, **writing)
