"""A user's own table of edges, with the oracles' answers beside each row."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pmgraph.errors import InputError, NotFoundError
from pmgraph.exports.files import PathLike, format_of, write_file
from pmgraph.exports.table import Columns, Table
from pmgraph.interop.choosing import choose_oracle
from pmgraph.interop.questions import Questions, as_names, open_pairs
from pmgraph.optional import require
from pmgraph.oracles.oracle import Oracle, objects
from pmgraph.pool import Pool
from pmgraph.readers import Table as Input
from pmgraph.readers import TablePart, open_table


class Annotator:
    """Adds component, and with a biconnectivity oracle block and is_bridge."""

    def __init__(self, pool: Pool, oracle: str | None, allow_missing: bool) -> None:
        self.oracle = self._components = choose_oracle(
            pool, ["biconnectivity", "connectivity"], oracle, "annotate"
        )
        if oracle is None:  # take labels from the oracle that lists the components
            with suppress(NotFoundError, InputError):
                usual = choose_oracle(pool, ["connectivity", "biconnectivity"], None, "annotate")
                self._components = usual if usual.graph._has_edges_of(self.oracle.graph) else self.oracle
        self._allow_missing = allow_missing or not self.oracle.graph._has_edges_of(pool.graph)
        self.has_blocks = self.oracle.kind == "biconnectivity"
        self.missing = 0  # the rows so far that are no edge
        self.report: dict[str, Any] = {}

    @contextmanager
    def table(self, edges: Any, keep_columns: bool = True, **reader_options: Any) -> Iterator[Table]:
        with self._open(edges, reader_options) as given:
            self.report, first = given.report, list(filter(None, [next(given.parts, None)]))
            uneven = (part for part in first if len(part.columns) != given.width)
            width = max([given.width, *(_filled_width(row) for part in uneven for row in part.rows)])
            header = _header(given, width)
            added = {"component": np.int64} | (
                {"block": np.int64, "is_bridge": np.bool_} if self.has_blocks else {}
            )
            titles, types = [_unused(title, header) for title in added], list(added.values())
            parts = chain(first, given.parts)
            if not keep_columns:
                yield Table(titles, types, map(self._answers, parts))
                return
            chunks = ([*_own_columns(part, width), *self._answers(part)] for part in parts)
            yield Table([*header, *titles], [*(given.types or [object] * width), *types], chunks)

    def _open(self, edges: Any, reader_options: dict[str, Any]) -> AbstractContextManager[Input]:
        """By default the endpoints are in the columns that were loaded, if the table has them."""
        graph = self.oracle.graph
        loaded, had_header = (
            str(graph.report.get("columns", "")).split(", "),
            graph.report.get("header", True),
        )
        can_be_read_twice = (
            os.path.isfile(edges) if isinstance(edges, str | os.PathLike) else hasattr(edges, "columns")
        )
        if len(loaded) == 2 and reader_options.get("columns") is None and can_be_read_twice:
            columns = [int(title) if title.isdecimal() and not had_header else title for title in loaded]
            with suppress(InputError), open_table(edges, **reader_options | {"columns": columns}) as trial:
                if (trial.header is not None) == had_header:
                    reader_options = reader_options | {"columns": columns}
        return open_pairs(edges, graph._names, **reader_options)

    def _answers(self, part: TablePart) -> Columns:
        names = self.oracle.graph._names
        ends = [as_names(names, part.sources), as_names(names, part.targets)]
        return Questions(ends, part.place).ask(self._about_edges)

    def _about_edges(self, us: NDArray[Any], vs: NDArray[Any]) -> Columns:
        is_edge, is_loop = self._classify(us, vs)
        self.missing += len(us) - int(np.count_nonzero(is_edge | is_loop))
        columns = [_spread(self._components.component(us[is_edge | is_loop]), is_edge | is_loop)]
        if self.has_blocks:
            ids = self.oracle._ids(us[is_edge], vs[is_edge])[1]
            block, is_bridge = (_spread(one, is_edge) for one in self.oracle._blocks_and_bridges(*ids))
            is_bridge[is_loop] = False
            columns += [block, is_bridge]
        return columns

    def _classify(self, us: NDArray[Any], vs: NDArray[Any]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which rows are edges, and which are self-loops, of which a pool keeps only the vertex."""
        known = np.ones(len(us), np.bool_)
        try:
            _, (u_ids, v_ids) = self.oracle._ids(us, vs)
        except NotFoundError:
            if not self._allow_missing:
                raise
            names = self.oracle.graph._names
            known[:] = [u in names and v in names for u, v in zip(us.tolist(), vs.tolist(), strict=True)]
            _, (u_ids, v_ids) = self.oracle._ids(us[known], vs[known])
        is_edge, is_loop = np.zeros((2, len(us)), np.bool_)
        is_edge[known], is_loop[known] = self.oracle._count_copies(u_ids, v_ids) > 0, u_ids == v_ids
        for row in () if self._allow_missing else np.flatnonzero(~is_edge & ~is_loop)[:1]:
            raise NotFoundError(
                f"({us.item(row)!r}, {vs.item(row)!r}) is not an edge of the graph: check the option "
                "columns, or leave such rows blank with allow_missing=True (--allow-missing)"
            )
        return is_edge, is_loop


def _spread(values: NDArray[Any], where: NDArray[np.bool_]) -> NDArray[Any]:
    """A column with the values in those rows, and blank in the others."""
    column = np.zeros(len(where), values.dtype)
    column[where] = values
    return column if where.all() else np.ma.masked_array(column, ~where)


def _filled_width(row: Sequence[Any]) -> int:
    width = len(row)
    while width and isinstance(row[width - 1], str) and not row[width - 1]:
        width -= 1
    return width


def _header(given: Input, width: int) -> list[str]:
    header = list(given.header or [])[:width]
    for position in range(len(header), width):
        usual = dict(zip(given.ends, "uv", strict=True)).get(position, f"column_{position}")
        header.append(_unused(usual, header))
    return header


def _unused(title: str, taken: Sequence[str]) -> str:
    return next(one for one in chain([title], (f"{title}_{i}" for i in count(2))) if one not in taken)


def _own_columns(part: TablePart, width: int) -> Columns:
    if len(part.columns) == width:
        return list(map(objects, part.columns))
    rows = part.rows
    if set(map(len, rows)) != {width}:
        for index, row in enumerate(rows):
            if _filled_width(row) > width:
                raise InputError(
                    f"{part.place(index)}: there are {len(row)} fields, and the rows before have {width}: "
                    "add a header that names every column"
                )
        rows = [(row + [None] * width)[:width] for row in rows]
    return [objects([row[position] for row in rows]) for position in range(width)]


def annotate(
    pool: Pool,
    edges: Any,
    path: PathLike | None = None,
    *,
    oracle: str | Oracle | None = None,
    allow_missing: bool = False,
    exact: bool = False,
    **reader_options: Any,
) -> Any:
    """Add component, block and is_bridge to each row of a table of edges: a file or a data frame.

    With `path`, the rows stream to a .csv, .tsv or .parquet file, as in `Oracle.export`. Without, the result
    is a data frame: Polars for Polars, and else pandas. A self-loop is in no block.
    oracle: it or its name, if several could answer. A connectivity oracle gives only component.
    allow_missing: leave blank the rows that are no edge of the graph. On a view they always are.
    """
    if not isinstance(pool, Pool):
        raise InputError(f"annotate takes a pool first, and any oracle as oracle=, not {pool!r:.60}")
    if isinstance(oracle, Oracle):
        if pool[oracle.name]._entry.record_checksum != oracle._entry.record_checksum:
            raise InputError(f"oracle {oracle.name!r} is another pool's, or has been replaced")
        oracle = oracle.name
    annotator, library = Annotator(pool, oracle, allow_missing), type(edges).__module__.partition(".")[0]
    if library in ("pandas", "polars") and path is not None and format_of(path, None) == "parquet":
        edges = require("pyarrow", "Parquet").table(edges)  # so that its columns keep their types
    is_frame = path is None and library in ("pandas", "polars")
    with annotator.table(edges, keep_columns=not is_frame, **reader_options) as table:
        if path is not None:
            write_file(table, path, None, exact)
            return None
        if not is_frame:
            return table.to_pandas()
        if library == "pandas":
            return edges.assign(**{title: column.array for title, column in table.to_pandas().items()})
        import polars

        added: Any = polars.from_arrow(table.to_arrow())
        return edges.with_columns(added.get_columns())
