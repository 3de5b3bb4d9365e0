"""pmgraph annotate"""

from __future__ import annotations

from typing import Any

import click

import pmgraph
from pmgraph.cli.options import oracle_option, pool_argument, table_options
from pmgraph.cli.output import note, note_left_out, note_view, output_options, write_table


@click.command("annotate")
@pool_argument
@click.argument("edges")
@output_options
@oracle_option
@click.option("--allow-missing", is_flag=True, help="Leave blank the rows that are no edge of the graph.")
@table_options
def command(
    path: str,
    edges: str,
    writing: dict[str, Any],
    oracle: str | None,
    allow_missing: bool,
    reading: dict[str, Any],
) -> None:
    """Add component, block and is_bridge to your table of edges.

    EDGES is an edge list, a CSV or a Parquet file, or - for standard input. Its rows and columns are kept.

    \b
      pmgraph annotate roads.pool roads.csv -o annotated.csv
    """
    from pmgraph.interop.annotation import Annotator

    with pmgraph.open(path) as pool:
        annotator = Annotator(pool, oracle, allow_missing)
        note_view(annotator.oracle, oracle)
        with annotator.table(edges, **reading) as table:
            write_table(table, **writing)
    note_left_out(annotator.report)
    if annotator.missing:
        note(f"Note: rows that are no edge of the graph were left blank: {annotator.missing:,}.")
    if not annotator.has_blocks:
        note("Note: block and is_bridge were left out: they need a biconnectivity oracle.")
