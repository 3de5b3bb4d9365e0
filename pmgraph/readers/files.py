"""Telling a file's format, by its content first and its extension second, and handing it to its reader."""

from __future__ import annotations

import re
from dataclasses import replace

from pmgraph.errors import InputError
from pmgraph.nvm.format import MAGIC
from pmgraph.readers import dimacs, edge_list, gml, graphml, ligra, matrix_market, metis, pajek
from pmgraph.readers.archives import ZIP_MARK, unzipped
from pmgraph.readers.frames import arrow_file, parquet_file
from pmgraph.readers.numpy_files import read_npy, read_npz
from pmgraph.readers.options import Options
from pmgraph.readers.source import Report, Source
from pmgraph.readers.streams import Stream
from pmgraph.readers.text import Text

TEXT_TABLES = ("edgelist", "csv", "tsv")
FRAMES = {"parquet": parquet_file, "arrow": arrow_file}

# In the order in which they are tried: METIS has the weakest signs.
_GRAPH_TEXTS = {
    "mtx": matrix_market,
    "ligra": ligra,
    "graphml": graphml,
    "gml": gml,
    "dimacs": dimacs,
    "pajek": pajek,
    "metis": metis,
}
_ARRAYS = {"npy": read_npy, "npz": read_npz}
FORMATS = (*TEXT_TABLES, *_GRAPH_TEXTS, *FRAMES, *_ARRAYS)

_ALIASES = {
    "snap": "edgelist",
    "konect": "edgelist",
    "matrixmarket": "mtx",
    "pace": "dimacs",
    "gbbs": "ligra",
    "feather": "arrow",
}
_MARKS = {b"PAR1\x15": "parquet", b"ARROW1\0\0": "arrow", b"\x93NUMPY": "npy"}
_FOREIGN_MARKS = {
    MAGIC: "a pool, not a graph file: open it instead",
    b"\x28\xb5\x2f\xfd": "compressed with zstd: unpack it, or pipe it in with `zstd -dc`",
    b"\xd0\xcf\x11\xe0": "a spreadsheet or another office file: save the table as CSV",
    b"7z\xbc\xaf": "a 7z archive: unpack the graph first",
    b"SQLite format": "a database: export the table of edges as CSV or Parquet",
    b"%PDF-": "a PDF document, not a graph file",
}
_FOREIGN_TEXTS = {
    "JSON": rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{]|\[\s*\n)',
    "a Graphviz file": rb"(?:\s|//[^\n]*\n)*+(strict\s+)?(di)?graph\b[^\n{]{0,200}\s*\{\s*(?!['}])",
    "a pointer of Git LFS, whose file has not been fetched,": rb"version https://git-lfs",
    "a GDF file": rb"nodedef>",
    "a web page": rb"(?i)\s*<(!doctype )?html",
}
_SUFFIXES_WITH_HEADERS = (".mtx", ".gr", ".col", ".dimacs", ".graph", ".metis", ".adj", ".net", ".xml")
_TAR_MARK_AT = 257
_TABLE_OPTIONS = ("columns", "delimiter", "header", "comments", "decimal")


class File:
    """An input whose format is known. `text` is set for the formats that are text."""

    def __init__(self, stream: Stream, options: Options) -> None:
        self.options = options
        asked = options.format and _known_format(options.format)
        inner = unzipped(stream) if stream.peek(len(ZIP_MARK)) == ZIP_MARK else stream
        self.stream = inner or stream
        self.report: Report = {"format": "", "compression": self.stream.compression or "none"}
        marked = _binary_format(inner) if inner else "npz"
        if asked and asked != marked and (marked or asked in FRAMES or asked in _ARRAYS):
            raise InputError(f"{stream.label} is {marked or 'text or unknown'}, not {asked}")
        self.text: Text | None = None
        if not marked:
            self.text = Text(self.stream, options.encoding, self.report)
            self.text.skip_to(1 + (options.skip_lines or 0))
            marked = asked or self._text_format(self.text)
        self.format = self.report["format"] = marked

    def source(self) -> Source:
        options, kind = self.options, f"the format {self.format}"
        if self.text is None:
            options.allow(kind, "format", "columns", "attributes")
            is_frame = self.format in FRAMES
            source = (
                FRAMES[self.format](self.stream).source(options)
                if is_frame
                else _ARRAYS[self.format](self.stream, options)
            )
            source.report = self.report | source.report | {"format": self.format}
            return source
        if self.format in TEXT_TABLES:
            options.allow(kind, *_TABLE_OPTIONS, "format", "encoding", "skip_lines", "attributes")
            source = edge_list.read(self.text, replace(options, format=self.format), self.report)
        else:
            labels = ["labels"] if self.format in ("gml", "graphml", "pajek") else []
            options.allow(kind, "format", "encoding", "skip_lines", "attributes", *labels)
            source = _GRAPH_TEXTS[self.format].read(self.text, options, self.report)
        source.progress = self.stream.progress
        return source

    def _text_format(self, text: Text) -> str:
        is_table = any(getattr(self.options, name) is not None for name in _TABLE_OPTIONS)
        for name, pattern in _FOREIGN_TEXTS.items():
            if not is_table and re.match(pattern, text.head()[0]):
                raise InputError(
                    f"{text.label} looks like {name} and cannot be read: the formats are {', '.join(FORMATS)}"
                )
        if text.suffix in _SUFFIXES_WITH_HEADERS and not text.head()[0].strip() and text.head()[1]:
            raise InputError(f"{text.label} is empty, and its format starts with a header: it may be cut off")
        if text.suffix in (".adjlist", ".tgf") and not is_table:
            raise InputError(f"{text.label} would be misread as a list of edges: convert it to one first")
        for name, reader in _GRAPH_TEXTS.items():
            if not (is_table and reader is metis) and reader.recognize(text):
                return name
        if text.suffix in (".gml", ".graphml") and not is_table:
            return text.suffix[1:]
        return "edgelist"


def _known_format(given: str) -> str:
    name = re.sub("[-_. ]", "", given.lower())
    name = _ALIASES.get(name, name)
    if name not in FORMATS:
        raise InputError(f"unknown format {given!r}: the formats are {', '.join(FORMATS)}")
    return name


def _binary_format(stream: Stream) -> str | None:
    head = stream.peek(_TAR_MARK_AT + 6)
    if head[_TAR_MARK_AT:].startswith(b"ustar") and b"\0" in head:
        raise InputError(f"{stream.label} is a tar archive: unpack the graph first")
    for mark, description in _FOREIGN_MARKS.items():
        if head.startswith(mark):
            raise InputError(f"{stream.label} is {description}")
    return next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
