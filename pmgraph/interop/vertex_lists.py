"""Lists of single vertices: a name on each line, or one column of a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pmgraph.errors import InputError
from pmgraph.graphs.names import Names
from pmgraph.interop.questions import Questions, as_names
from pmgraph.readers.columns import find_column
from pmgraph.readers.delimiters import declared_delimiter, detect_delimiter
from pmgraph.readers.files import FRAMES, File
from pmgraph.readers.frames import Frame
from pmgraph.readers.options import Column, Options
from pmgraph.readers.rows import Dialect, read_rows, sample_rows
from pmgraph.readers.source import Report, rows_from
from pmgraph.readers.streams import open_stream
from pmgraph.readers.text import Text
from pmgraph.readers.values import as_list

_USUAL_TITLES = ("vertex", "vertices", "center", "node", "nodes", "name", "id", "u", "v")
_WHOLE_LINE = "\x1f"  # as a delimiter: one that names do not hold


def vertex_questions(
    source: Any, names: Names, column: Column | None, report: Report, **reader_options: Any
) -> Iterator[Questions]:
    options = Options.checked(reader_options)
    with open_stream(source) as stream:
        file = File(stream, options)
        if file.text is not None:
            yield from _from_text(file.text, names, column, options, report)
        elif file.format in FRAMES:
            yield from _from_frame(FRAMES[file.format](file.stream), names, column)
        else:
            raise InputError(f"{stream.label} is {file.format}, not a list of vertices: give text or Parquet")


def _from_frame(frame: Frame, names: Names, column: Column | None) -> Iterator[Questions]:
    position, done = _position(frame.label, frame.header, column), 0
    for piece in frame.pieces([position]):
        vertices = as_names(names, as_list(piece[position]))
        yield Questions([vertices], rows_from(frame.label, done))
        done += len(vertices)


def _from_text(
    text: Text, names: Names, column: Column | None, options: Options, report: Report
) -> Iterator[Questions]:
    comments = "#" if options.comments is None else options.comments
    declared = declared_delimiter(text)
    delimiter = options.delimiter or declared or _delimiter(text, names, column, comments)
    position = None
    for rows in read_rows(text, Dialect(delimiter, comments)):
        report["comment_lines"] = int(report.get("comment_lines", 0)) + rows.comments
        if position is None and len(rows):
            first = rows.cells(0)
            position = _position(rows.place(0), first, column)
            title = first[position]
            is_title = title.casefold() in _USUAL_TITLES and names.parse(title) not in names
            if isinstance(column, str) or (is_title if options.header is None else options.header):
                rows = rows[1:]
                if options.header is None and not isinstance(column, str):
                    report["assumed_header"] = title
        if position is not None and len(rows):
            vertices = text.names(rows.column(position), rows.place).strings()
            yield Questions([as_names(names, vertices)], rows.place)


def _delimiter(text: Text, names: Names, column: Column | None, comments: str) -> str:
    """A name may hold spaces and commas, so a line is split only if it is no name as it stands."""
    if column is not None:
        return detect_delimiter(text, comments)
    first = sample_rows(text, Dialect(_WHOLE_LINE, comments), 1)
    if len(first) and names.parse(first.cells(0)[0]) in names:
        return _WHOLE_LINE
    return detect_delimiter(text, comments).replace(" ", _WHOLE_LINE)


def _position(place: str, first_row: list[str], column: Column | None) -> int:
    if column is not None:
        return find_column(place, column, first_row, len(first_row))
    filled = [position for position, cell in enumerate(first_row) if cell]
    titled = [position for position in filled if first_row[position].casefold() in _USUAL_TITLES]
    if len(filled) > 1 and len(titled) != 1:
        listed = ", ".join(first_row)
        raise InputError(
            f"{place}: there are several columns ({listed:.200}): choose with the option columns"
        )
    return (titled or filled or [0])[0]
