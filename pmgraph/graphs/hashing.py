"""Seeds and probabilities as kernels take them. Stored oracles depend on these: they must never change."""

from __future__ import annotations

import xxhash


def hash_key(purpose: str, seed: int) -> int:
    """64 bits that are unrelated to those of any other purpose or seed."""
    return xxhash.xxh3_64_intdigest(purpose.encode(), seed)


def threshold(probability: float) -> int:
    """A 53-bit hash is below this with the given probability."""
    return int(probability * 2**53)
