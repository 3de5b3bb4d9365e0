"""pmgraph list"""

from __future__ import annotations

from typing import Any

import click

import pmgraph
from pmgraph.cli.options import named_choice, oracle_option, pool_argument
from pmgraph.cli.output import note_view, output_options, write_table
from pmgraph.interop.choosing import choose_oracle
from pmgraph.oracles.listings import LISTINGS, table_of

_EPILOG = "\b\nListings, their columns and their rows:\n" + "\n".join(
    f"  {name.replace('_', '-'):21}{','.join(listing.columns):29}{listing.about}"
    for name, listing in LISTINGS.items()
)


@click.command("list", epilog=_EPILOG)
@pool_argument
@click.argument("listing")
@click.option("--count", metavar="N", type=int, help="For weakest: how many.  [default: 10]")
@oracle_option
@output_options
@click.option("--header/--no-header", default=True, help="Whether the first row names the columns.")
def command(
    path: str, listing: str, count: int | None, oracle: str | None, writing: dict[str, Any], header: bool
) -> None:
    """List components, bridges, blocks and more, as CSV or Parquet."""
    name = named_choice("listing", listing, LISTINGS)
    with pmgraph.open(path) as pool:
        holder = choose_oracle(pool, LISTINGS[name].owners, oracle, listing)
        note_view(holder, oracle)
        write_table(table_of(holder, name, count), header=header, **writing)
