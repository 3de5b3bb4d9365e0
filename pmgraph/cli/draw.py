"""pmgraph draw"""

from __future__ import annotations

import warnings

import click

import pmgraph
from pmgraph.cli.options import oracle_option, pool_argument
from pmgraph.cli.output import note, note_view
from pmgraph.interop.choosing import choose_oracle


@click.command("draw")
@pool_argument
@click.option("-o", "--output", metavar="FILE", required=True, help="A .svg, .png or .pdf file.")
@oracle_option
@click.option("--count", metavar="N", default=10, show_default=True, help="How many weakest points to name.")
@click.option("--title", help="The picture's title.")
def command(path: str, output: str, oracle: str | None, count: int, title: str | None) -> None:
    """Draw the weakest points, or a decomposition's clusters.

    A biconnectivity oracle gives the block-cut tree, with its weakest points named and small branches folded.
    A decomposition of a small graph or a 2D lattice gives its clusters and centers.

    \b
      pmgraph draw roads.pool -o roads.svg
      pmgraph draw grid.pool --oracle decomposition -o clusters.png
    """
    with pmgraph.open(path) as pool, warnings.catch_warnings(record=True) as caught:
        chosen = choose_oracle(pool, ["biconnectivity", "decomposition"], oracle, "draw")
        note_view(chosen, oracle)
        pmgraph.draw(chosen, output, count=count, title=title)
    for warning in caught:
        note(f"Note: {warning.message}.")
