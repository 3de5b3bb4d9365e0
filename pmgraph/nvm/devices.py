"""Memory devices: the write latency that the shim emulates, and the figures that price a count."""

from __future__ import annotations

import json
import os
import re
from dataclasses import dataclass, field, fields
from pathlib import Path

from pmgraph.checks import real_number
from pmgraph.errors import InputError, os_errors

_MAX_WRITE_NS = 1e9
_PAPER = "Ben-David et al., Implicit Decomposition for Write-Efficient Connectivity Algorithms, Appendix A"


@dataclass(frozen=True)
class Device:
    """A device's figures. The shim delays each write by `write_ns`; reads are never delayed.

    omega: the cost of a write in reads; by default `write_ns / read_ns`, or 1.
    read_nj, write_nj: the energy of one read and one write. With both, costs have `modelled_joules`.
    source: where the figures come from.
    """

    write_ns: float
    read_ns: float | None = None
    omega: float | None = None
    name: str = "custom"
    read_nj: float | None = None
    write_nj: float | None = None
    source: str = field(default="", repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "write_ns", real_number("write_ns", self.write_ns, 0, _MAX_WRITE_NS))
        for figure in "read_ns", "read_nj", "write_nj":
            if getattr(self, figure) is not None:
                object.__setattr__(self, figure, real_number(figure, getattr(self, figure), 0))
        if (self.read_nj is None) != (self.write_nj is None):
            raise InputError("give both read_nj and write_nj, or neither")
        for text in "name", "source":
            if not isinstance(getattr(self, text), str):
                raise InputError(f"a device's {text} must be a string, not {getattr(self, text)!r}")
        ratio = max(1.0, self.write_ns / self.read_ns) if self.read_ns else 1.0
        object.__setattr__(
            self, "omega", real_number("omega", ratio if self.omega is None else self.omega, 1)
        )

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> Device:
        """A TOML or JSON file with this class's fields. The name defaults to the file's."""
        import tomllib

        path, known = Path(path), [figure.name for figure in fields(cls)]
        with os_errors(f"read the device file {path}"):
            content = path.read_bytes()
        try:
            text = content.decode("utf-8-sig")
            figures = json.loads(text) if path.suffix.lower() == ".json" else tomllib.loads(text)
            if not isinstance(figures, dict) or "write_ns" not in figures:
                raise ValueError("it must give write_ns")
            for unknown in figures.keys() - known:
                raise ValueError(f"{unknown!r} is none of {', '.join(known)}")
            return cls(**{"name": path.stem, **figures})
        except (ValueError, OverflowError, RecursionError) as error:
            raise InputError(f"{path} does not describe a device: {error}") from error

    def modelled_joules(self, reads: int, writes: int) -> float | None:
        """None if the device has no energy figures."""
        if self.read_nj is None or self.write_nj is None:
            return None
        return (reads * self.read_nj + writes * self.write_nj) / 1e9


PRESETS = {
    device.name: device
    for device in (
        Device(416, 16, name="pcm", source=f"{_PAPER}: projected for a 512 Mb chip"),
        Device(200, 1.7, None, "reram", 0.2, 25, f"{_PAPER}: projected for an 8 MB chip"),
        Device(10, 0.14, None, "stt-ram", 1e-6, 1e-3, f"{_PAPER}: one cell, without the chip around it"),
        Device(
            18,
            305,
            omega=11,
            name="optane",
            source="Second-hand from Izraelevitz et al. 2019 and Yang et al. 2020. A rough model: a write "
            "is one 256-byte line at 13.9 GB/s, and omega is 2.8 (read over write bandwidth) x 4",
        ),
    )
}


def resolve_device(device: str | os.PathLike[str] | Device | None) -> Device | None:
    """A preset's name, a latency like "500ns", or the path of a .toml or .json file."""
    if device is None or isinstance(device, Device):
        return device
    if isinstance(device, os.PathLike):
        return Device.from_file(device)
    if isinstance(device, str):
        if device.lower() in PRESETS:
            return PRESETS[device.lower()]
        if latency := re.fullmatch(r"([0-9]+\.?[0-9]*) *ns", device):
            return Device(float(latency[1]), name=f"{latency[1]}ns")
        if device.lower().endswith((".toml", ".json")):
            return Device.from_file(device)
    raise InputError(
        f"unknown device {device!r}: choose {', '.join(PRESETS)}, a write latency like 500ns, "
        "a .toml or .json file, or a pmgraph.Device"
    )
