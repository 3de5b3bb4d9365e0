"""The types in a record's metadata. They are checked once, so that no later use can stumble on them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

_NUMBER = (int, float)
_STORED_GRAPH = {"n": int, "m": int, "max_degree": int, "attributes": list, "report": dict, "names": dict}
_ORACLE = {
    "kind": str,
    "method": str,
    "algorithm": str,
    "k": (int, type(None)),
    "omega": _NUMBER,
    "seed": int,
}


def _require(fields: Mapping[str, Any], types: Mapping[str, Any]) -> None:
    for name, kind in types.items():
        if not isinstance(fields[name], kind):
            raise TypeError(f"{name} is {fields[name]!r}")


def check_graph(meta: Mapping[str, Any]) -> None:
    """Raises a built-in error, for `well_formed` to word."""
    if meta["kind"] != "lattice":
        _require(meta, _STORED_GRAPH)
        if not all(isinstance(name, str) for name in meta["attributes"]):
            raise TypeError(f"attributes is {meta['attributes']!r}")


def check_oracle(meta: Mapping[str, Any]) -> None:
    _require(meta, _ORACLE)
    counts = ["vertices", "edges", *(["components"] if meta["kind"] == "connectivity" else [])]
    _require(meta["counts"], dict.fromkeys(counts, int))
