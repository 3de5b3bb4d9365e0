"""Pictures of oracles. They need the extra `plot`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from pmgraph.checks import whole_number
from pmgraph.errors import InputError
from pmgraph.exports.files import PathLike, replacing
from pmgraph.optional import require
from pmgraph.oracles.decomposition import Decomposition
from pmgraph.oracles.oracle import Oracle

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("svg", "png", "pdf")
_PACKAGES = ("matplotlib", "networkx", "scipy")
_MOST_POINTS = 50


def draw(
    oracle: Oracle, path: PathLike | None = None, *, count: int = 10, title: str | None = None
) -> Figure:
    """A matplotlib figure of an oracle, which is also saved if `path` is given: .svg, .png or .pdf.

    A biconnectivity oracle gives its block-cut tree, with its `count` weakest points named and small branches
    folded. A decomposition of a small graph or a 2D lattice gives its clusters and centers.
    """
    if getattr(oracle, "kind", None) not in ("biconnectivity", "decomposition"):
        raise InputError(f"draw takes a biconnectivity oracle or a decomposition, not {oracle!r:.80}")
    count = whole_number("count", count, 0, _MOST_POINTS)
    format = "svg" if path is None else Path(path).suffix.lower().removeprefix(".")
    if format not in _FORMATS:
        raise InputError(f"cannot tell the format of {path}: end its name with .{', .'.join(_FORMATS)}")
    for module in _PACKAGES:
        require(module, "drawing", " ".join(_PACKAGES))
    from pmgraph.drawing import block_tree, canvas, clusters

    with canvas.plain_style():
        if isinstance(oracle, Decomposition):
            picture = clusters.draw_clusters(oracle, title)
        else:
            picture = block_tree.draw_block_tree(oracle, count, title)
    if path is not None:
        with replacing(path) as stream:
            stream.write(picture.render(format))
    return picture
