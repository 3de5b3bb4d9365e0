"""A cached property that is safe among threads and across a fork."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

Value = TypeVar("Value")


class cached_property(Generic[Value]):
    """It takes no lock, and the first value to be stored stays.

    That of functools has a lock in Python 3.11, which a forked child can inherit held. In later versions
    a second thread can replace the value, and so free a struct that a kernel points to.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: object, _owner: type | None = None) -> Value:
        if instance is None:
            return cast(Value, self)
        return cast(Value, vars(instance).setdefault(self._compute.__name__, self._compute(instance)))
