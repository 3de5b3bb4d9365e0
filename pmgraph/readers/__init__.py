"""Readers: one format a file, all behind the streaming interface of `source`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from pmgraph.readers.arrays import read_array, read_pairs
from pmgraph.readers.options import Options
from pmgraph.readers.source import Source


@contextmanager
def open_source(source: Any, reader_options: Mapping[str, Any]) -> Iterator[Source]:
    options = Options.checked(reader_options)
    yield (read_array if isinstance(source, np.ndarray) else read_pairs)(source, options)
