"""What a build cost, in all and phase by phase."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pmgraph.nvm.devices import Device

_ADDITIVE = ("writes", "reads", "bytes_written", "seconds", "delay_requested", "delay_achieved")


@dataclass(frozen=True)
class Cost:
    """Counts from the shim. `heap_bytes` is a peak; the delays are seconds, summed over threads.

    `modelled_joules` is the counts times the device's energy figures, or None without such figures.
    """

    writes: int = 0
    reads: int = 0
    bytes_written: int = 0
    heap_bytes: int = 0
    seconds: float = 0.0
    delay_requested: float = 0.0
    delay_achieved: float = 0.0
    modelled_joules: float | None = None
    phases: Mapping[str, Cost] = field(default_factory=dict, repr=False)

    def __add__(self, other: Cost) -> Cost:
        sums: dict[str, Any] = {name: getattr(self, name) + getattr(other, name) for name in _ADDITIVE}
        if self.modelled_joules is not None and other.modelled_joules is not None:
            sums["modelled_joules"] = self.modelled_joules + other.modelled_joules
        return Cost(**sums, heap_bytes=max(self.heap_bytes, other.heap_bytes))

    def model_cost(self, omega: float) -> float:
        """The cost in the Asymmetric RAM model: reads + omega x writes."""
        return self.reads + omega * self.writes

    def on(self, device: Device | None) -> Cost:
        """The same counts, with the energy that this device's figures give them."""
        phases = {name: phase.on(device) for name, phase in self.phases.items()}
        joules = device.modelled_joules(self.reads, self.writes) if device else None
        return replace(self, modelled_joules=joules, phases=phases)

    def as_dict(self) -> dict[str, Any]:
        return {**vars(self), "phases": {name: phase.as_dict() for name, phase in self.phases.items()}}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> Cost:
        phases = {name: cls.from_dict(phase) for name, phase in fields["phases"].items()}
        # Each field of a zero cost has the type that the stored one must take.
        zero = {name: value for name, value in vars(cls(modelled_joules=0.0)).items() if name != "phases"}
        if fields["modelled_joules"] is None:
            del zero["modelled_joules"]
        numbers = {name: type(value)(fields[name]) for name, value in zero.items()}
        if not all(0 <= numbers[name] < 2**64 for name in zero if isinstance(zero[name], int)):
            raise ValueError(f"impossible counts {numbers}")
        return cls(**numbers, phases=phases)
