"""What a build cost, in all and phase by phase."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

_ADDITIVE = ("writes", "reads", "bytes_written", "seconds", "delay_requested", "delay_achieved")


@dataclass(frozen=True)
class Cost:
    """Counts from the shim. `heap_bytes` is a peak; the delays are seconds, summed over threads."""

    writes: int = 0
    reads: int = 0
    bytes_written: int = 0
    heap_bytes: int = 0
    seconds: float = 0.0
    delay_requested: float = 0.0
    delay_achieved: float = 0.0
    phases: Mapping[str, Cost] = field(default_factory=dict, repr=False)

    def __add__(self, other: Cost) -> Cost:
        sums: dict[str, Any] = {name: getattr(self, name) + getattr(other, name) for name in _ADDITIVE}
        return Cost(**sums, heap_bytes=max(self.heap_bytes, other.heap_bytes))

    def as_dict(self) -> dict[str, Any]:
        return {**vars(self), "phases": {name: phase.as_dict() for name, phase in self.phases.items()}}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Cost:
        phases = {name: cls.from_dict(phase) for name, phase in fields["phases"].items()}
        return cls(**{**fields, "phases": phases})
