"""The bytes of a pool's header and catalog. docs/format.md describes them."""

from __future__ import annotations

import json
import struct
from typing import Any

import numpy as np
import xxhash
from numpy.typing import NDArray

from pmgraph.errors import DamagedPoolError
from pmgraph.nvm.space import PAGE

MAGIC = b"\x89PMGRAPH"
VERSION = 1
COMMIT_WORD_OFFSET = 64  # on a cache line of its own
CHECKSUM_PIECE = 1 << 22
DTYPES = frozenset({"|u1", "|i1", "<u2", "<i2", "<u4", "<i4", "<u8", "<i8", "<f4", "<f8", "|b1"})

_HEADER = struct.Struct("<8sQ16s")  # magic, version, pool id; their checksum follows
_CATALOG_HEAD = struct.Struct("<QQQ")  # checksum of the rest, commit word, length of the JSON
_GENERATION_BITS = 24
Bytes = NDArray[np.uint8]


def digest(data: bytes | Bytes) -> int:
    return xxhash.xxh3_64_intdigest(data if isinstance(data, bytes) else data.data)


def piece_count(nbytes: int) -> int:
    return -(-nbytes // CHECKSUM_PIECE)


def piece_digest(data: Bytes, piece: int) -> int:
    return digest(data[piece * CHECKSUM_PIECE : (piece + 1) * CHECKSUM_PIECE])


def combine_digests(digests: list[int]) -> str:
    """An array's checksum, from those of its pieces, which threads can compute side by side."""
    return f"{digest(struct.pack(f'<{len(digests)}Q', *digests)):016x}"


def checksum(data: Bytes) -> str:
    return combine_digests([piece_digest(data, piece) for piece in range(piece_count(len(data)))])


def encode_json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


def encode_header(pool_id: bytes) -> bytes:
    header = _HEADER.pack(MAGIC, VERSION, pool_id)
    return header + digest(header).to_bytes(8, "little")


def decode_header(pool: Bytes, label: str) -> bytes:
    """The pool's id."""
    page = pool[:PAGE].tobytes()
    if not page.startswith(MAGIC):
        raise DamagedPoolError(f"{label} is not a pmgraph pool: its header is missing")
    if len(page) < PAGE:
        raise DamagedPoolError(f"{label} is damaged: it is cut off inside the header")
    _, version, pool_id = _HEADER.unpack_from(page)
    if version > VERSION:
        raise DamagedPoolError(
            f"the header of {label} gives format version {version}, and this pmgraph reads up to "
            f"{VERSION}: upgrade pmgraph"
        )
    if not page.startswith(encode_header(pool_id)):
        raise DamagedPoolError(f"{label} is damaged: the header fails its checksum")
    return bytes(pool_id)


def commit_word(catalog_offset: int, previous: int) -> int:
    """The catalog's page and a count of commits, in the 8 bytes that a store changes atomically."""
    return (catalog_offset // PAGE) << _GENERATION_BITS | (previous + 1) % (1 << _GENERATION_BITS)


def read_commit_word(pool: Bytes) -> int:
    return int(pool[COMMIT_WORD_OFFSET : COMMIT_WORD_OFFSET + 8].view("<u8")[0])


def catalog_offset(word: int) -> int:
    return (word >> _GENERATION_BITS) * PAGE


def encode_catalog(word: int, listing: dict[str, Any]) -> bytes:
    body = encode_json(listing)
    rest = _CATALOG_HEAD.pack(0, word, len(body))[8:] + body
    return digest(rest).to_bytes(8, "little") + rest


def decode_catalog(pool: Bytes, word: int, label: str) -> tuple[Any, int]:
    """The catalog that the commit word names, and its length in bytes."""
    rest = pool[catalog_offset(word) :]
    if len(rest) < _CATALOG_HEAD.size:
        raise DamagedPoolError(f"{label} is damaged or cut off: its header names a catalog past its end")
    expected, own_word, length = _CATALOG_HEAD.unpack(rest[: _CATALOG_HEAD.size].tobytes())
    end = _CATALOG_HEAD.size + length
    if own_word != word or end > len(rest) or digest(rest[8:end]) != expected:
        raise DamagedPoolError(f"{label} is damaged: the catalog that its header names fails its checksum")
    return json.loads(rest[_CATALOG_HEAD.size : end].tobytes()), end
