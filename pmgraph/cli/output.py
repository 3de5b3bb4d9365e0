"""Results go to standard output, and notes to standard error."""

from __future__ import annotations

import io
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO

import click

from pmgraph.cli.options import option_group
from pmgraph.exports.files import FORMATS, write_file, write_stream
from pmgraph.exports.table import Table
from pmgraph.exports.text import printable
from pmgraph.oracles.oracle import Oracle

# Where a table goes, as the dict `writing` of keywords for `write_table`.
output_options = option_group(
    "writing",
    click.option("-o", "--output", metavar="FILE", help="Write a .csv, .tsv or .parquet file."),
    click.option("--output-format", type=click.Choice(FORMATS), help="Overrides the file's extension."),
    click.option("--exact", is_flag=True, help="For programs: put no apostrophe before names like =1+1."),
)


@contextmanager
def standard_output() -> Iterator[BinaryIO]:
    """Always with a buffer: under `python -u`, a short write to a full disk would pass unnoticed."""
    if isinstance(sys.stdout.buffer, io.FileIO):
        with open(sys.stdout.fileno(), "wb", closefd=False) as stream:
            yield stream
    else:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()


def note(text: str) -> None:
    with suppress(BrokenPipeError):  # which would end the command as if its results had been read
        click.echo(printable(text), err=True)


def note_view(holder: Any, asked_for: str | None) -> None:
    """Whoever named no oracle expects answers about the whole graph."""
    if asked_for is None and isinstance(holder, Oracle) and holder.graph.view:
        note(f"Note: oracle {holder.name!r} answers for the view {holder.graph.view}.")


def note_left_out(report: Mapping[str, Any]) -> None:
    """Whoever matches answers to lines must know which lines got none."""
    if titles := report.get("assumed_header"):
        note(
            f"Note: the first row ({titles:.200}) was taken as a header; --header or --no-header settles it."
        )
    counts = {what: report.get(what) for what in ("title_lines", "comment_lines", "repeated_headers")}
    if any(counts.values()):
        listed = (f"{what.replace('_', ' ')}: {count:,}" for what, count in counts.items() if count)
        note(f"Note: parts of the input were passed over ({', '.join(listed)}).")


def print_lines(lines: Iterable[str]) -> None:
    click.echo("\n".join(map(printable, lines)))


def write_table(
    table: Table,
    output: str = "-",
    output_format: str | None = None,
    exact: bool = False,
    header: bool = True,
) -> None:
    if output == "-":
        with standard_output() as stream:
            guarded = write_stream(table, stream, output_format or "csv", exact, header)
    else:
        guarded = write_file(table, output, output_format, exact, header)
    if guarded:
        cells = "1 cell" if guarded == 1 else f"{guarded:,} cells"
        note(f"Note: {cells} got a leading ' so that a spreadsheet sees no formula; --exact leaves it out.")
