"""Choosing the reader for whatever the user passed."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from pmgraph.errors import InputError
from pmgraph.readers import frames
from pmgraph.readers.arrays import read_array, read_pairs
from pmgraph.readers.files import File
from pmgraph.readers.graph_objects import read_igraph, read_networkx
from pmgraph.readers.matrices import read_matrix
from pmgraph.readers.options import Options
from pmgraph.readers.source import Source
from pmgraph.readers.streams import is_stream, open_stream


@contextmanager
def open_source(source: Any, reader_options: Mapping[str, Any]) -> Iterator[Source]:
    options = Options.checked(reader_options)
    frame = as_frame(source)
    if frame is None and is_stream(source):
        with open_stream(source) as stream:
            yield File(stream, options).source()
        return
    is_table = frame is not None or not any(_is_a(source, *kind) for kind in _GRAPHS)
    options.allow(f"a {type(source).__name__}", "attributes", *(["columns"] if is_table else []))
    yield frame.source(options) if frame else _read_object(source, options)


def as_frame(source: Any) -> frames.Frame | None:
    if _is_a(source, "pandas", "DataFrame"):
        return frames.pandas_frame(source)
    if _is_a(source, "polars", "DataFrame"):
        return frames.polars_frame(source)
    if _is_a(source, "polars", "LazyFrame"):
        return frames.polars_frame(source.collect())
    if hasattr(source, "__arrow_c_stream__") and not hasattr(source, "dtype"):
        return frames.arrow_frame(source)
    return None


_GRAPHS: dict[tuple[str, str], Callable[[Any, Options], Source]] = {
    ("networkx", "Graph"): read_networkx,
    ("igraph", "Graph"): read_igraph,
    ("scipy.sparse", "sparray"): read_matrix,
    ("scipy.sparse", "spmatrix"): read_matrix,
}


def _read_object(source: Any, options: Options) -> Source:
    for kind, read in _GRAPHS.items():
        if _is_a(source, *kind):
            return read(source, options)
    if hasattr(source, "__array__"):
        return read_array(np.asanyarray(source), options)
    if isinstance(source, Iterable) and not isinstance(source, dict):
        return read_pairs(source, options)
    raise InputError(
        f"cannot read a graph from a {type(source).__name__}: give a path, a file, pairs of vertices, an "
        "array, a data frame, a sparse matrix, or a networkx or igraph graph"
    )


def _is_a(value: object, module: str, name: str) -> bool:
    """Without importing the module: if it is not loaded, none of its objects can exist."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))
