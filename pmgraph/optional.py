"""Packages that only some features need."""

from __future__ import annotations

import importlib
from typing import Any

from pmgraph.errors import MissingDependencyError


def require(module: str, purpose: str, to_install: str = "") -> Any:
    """Import a module, or say what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingDependencyError(
            f"{purpose} needs {package}: pip install {to_install or package}"
        ) from error
