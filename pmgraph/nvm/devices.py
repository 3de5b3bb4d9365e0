"""Memory devices whose write latency the shim can emulate."""

from __future__ import annotations

from dataclasses import dataclass

from pmgraph.checks import real_number
from pmgraph.errors import InputError


@dataclass(frozen=True)
class Device:
    """A device's figures. The shim delays each write by `write_ns`.

    `omega` is the cost of a write in reads; it defaults to `write_ns / read_ns`, or to 1.
    """

    write_ns: float
    read_ns: float | None = None
    omega: float | None = None
    name: str = "custom"

    def __post_init__(self) -> None:
        real_number("write_ns", self.write_ns, 0)
        if self.read_ns is not None:
            real_number("read_ns", self.read_ns, 0)
        if self.omega is None:
            object.__setattr__(self, "omega", max(1.0, self.write_ns / self.read_ns) if self.read_ns else 1.0)
        real_number("omega", self.omega, 1)


PRESETS = {
    device.name: device
    for device in (
        Device(416, 16, name="pcm"),
        Device(200, 1.7, name="reram"),
        Device(10, 0.14, name="stt-ram"),
        Device(18, 305, omega=11, name="optane"),
    )
}


def resolve_device(device: str | Device | None) -> Device | None:
    if device is None or isinstance(device, Device):
        return device
    if isinstance(device, str) and device.lower() in PRESETS:
        return PRESETS[device.lower()]
    raise InputError(f"unknown device {device!r}: choose {', '.join(PRESETS)}, or pass a pmgraph.Device")
