"""CSV and TSV."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from pmgraph.exports.table import Columns, Table
from pmgraph.exports.text import is_formula, printable

_ROWS_AT_ONCE = 1 << 16
# Besides what CSV demands: other usual delimiters, a comment sign, and spaces that a reader would trim.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|\A[\s#%\ufeff]|\s\Z')
_ORDINARY = re.compile(r"[\w./:]*")  # text that needs no care
_ORDINARY_ASCII = bytes(byte for byte in range(128) if _ORDINARY.fullmatch(chr(byte)))


def _is_ordinary(text: str) -> bool:
    """Most text is ASCII, and for that a table is many times faster than the pattern."""
    return (
        not text.encode().translate(None, _ORDINARY_ASCII)
        if text.isascii()
        else bool(_ORDINARY.fullmatch(text))
    )


class DelimitedWriter:
    """Writes UTF-8. Unless `exact`, an apostrophe goes before text that a spreadsheet would evaluate."""

    def __init__(self, stream: BinaryIO, delimiter: str = ",", exact: bool = False) -> None:
        self._stream, self._delimiter, self._exact = stream, delimiter, exact
        self._is_terminal = stream.isatty()
        self.guarded = 0  # the cells that got an apostrophe

    def write_table(self, table: Table, header: bool = True) -> None:
        chunks = iter(table.chunks)
        first = next(chunks, None)  # a listing that fails at once prints nothing
        if header:
            self.write_row(table.header)
        if first is not None:
            self.write_columns(first)
        for columns in chunks:
            self.write_columns(columns)

    def write_row(self, values: Iterable[Any]) -> None:
        self._stream.write((self._delimiter.join(map(self._cell, values)) + "\n").encode())

    def write_columns(self, columns: Columns) -> None:
        line, width = self._delimiter.join(["%s"] * len(columns)) + "\n", len(columns)
        for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
            count = min(_ROWS_AT_ONCE, len(columns[0]) - start)
            cells: list[Any] = [None] * (count * width)
            for position, column in enumerate(columns):
                cells[position::width] = self._cells(column[start : start + count])
            self._stream.write((line * count % tuple(cells)).encode())

    def _cells(self, column: NDArray[Any]) -> list[Any]:
        values: list[Any] = column.tolist()
        if type(column) is np.ndarray and column.dtype.kind in "iu":
            return values
        if type(column) is np.ndarray and column.dtype.kind == "b":
            return ["true" if value else "false" for value in values]
        if set(map(type, values)) == {str} and _is_ordinary("".join(values)):
            return values
        return list(map(self._cell, values))

    def _cell(self, value: Any) -> str:
        if not isinstance(value, str):
            if value is None or isinstance(value, int | float):
                return "" if value is None else str(value).lower()
            value = str(value)
        text = printable(value) if self._is_terminal else str(value)
        if not self._exact and is_formula(text):
            self.guarded += 1
            text = "'" + text
        return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
