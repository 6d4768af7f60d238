"""The recurrence matrix in RQA's result. A day's can take gigabytes, so it is built on demand."""

import struct
from typing import Any

import numpy as np

from rhrvpy.compat._from_python import RValue
from rhrvpy.compat._robject import NULL, RObject, text, vector
from rhrvpy.compat._storage._rdata import _pairs
from rhrvpy.nonlinear._neighbours import Neighbourhood

_CLASS = text("nsCMatrix").having({"package": text("Matrix")})
# Type codes and flags of R's serialisation format, version 2.
_HEADER = b"X\n" + struct.pack(">3i", 2, 0x40202, 0x20300)
_TYPES = {"integer": 13, "character": 16, "list": 19}
_S4_OBJECT, _TAGGED_PAIR, _SYMBOL, _ASCII, _NIL, _HAS_ATTRIBUTES = 66329, 1026, 1, 262153, 254, 512


class RecurrenceMatrix(RValue):
    """Which delay vectors are neighbours. In R it becomes the ``nsCMatrix`` that RHRV stores."""

    neighbourhood: Neighbourhood

    def __init__(self, neighbourhood: Neighbourhood) -> None:
        self.neighbourhood = neighbourhood

    @property
    def shape(self) -> tuple[int, int]:
        return self.neighbourhood.count, self.neighbourhood.count

    def tocsr(self) -> Any:
        """A ``scipy.sparse.csr_array`` of booleans."""
        return self.neighbourhood.sparse()

    def slots(self) -> dict[str, RObject]:
        """R keeps the upper triangle by columns, which is the lower one by rows."""
        from scipy.sparse import tril

        lower = tril(self.tocsr(), format="csr")
        return {
            "i": vector("integer", lower.indices),
            "p": vector("integer", lower.indptr),
            "Dim": vector("integer", self.shape),
            "Dimnames": RObject("list", [NULL, NULL]),
            "uplo": text("U" if lower.nnz > self.shape[0] else "L"),
            "factors": RObject("list", []),
        }

    @property
    def source(self) -> RObject:  # type: ignore[override]
        return sparse_matrix(self.slots())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RValue):
            return NotImplemented
        return slots_of(other.source) == self.slots()

    def __deepcopy__(self, memo: Any) -> "RecurrenceMatrix":
        return self

    def __repr__(self) -> str:
        return f"<recurrence matrix, {self.shape[0]} × {self.shape[1]}; tocsr() builds it>"


def sparse_matrix(slots: dict[str, RObject]) -> RObject:
    """The ``nsCMatrix`` with these slots."""
    content = _HEADER + _words(_S4_OBJECT) + _attributes(slots | {"class": _CLASS})
    return RObject("opaque", np.frombuffer(content, np.uint8), {"class": _CLASS})


def slots_of(value: RObject) -> dict[str, RObject] | None:
    """The slots of an ``nsCMatrix``; None of anything else."""
    from rdata.parser import parse_data

    if value.strings("class") != _CLASS.values:
        return None
    stored = parse_data(value.values.tobytes(), extension=".rds").object
    return {name: slot for name, slot in _pairs(stored.attributes) if name != "class"}


def _words(*numbers: int) -> bytes:
    return struct.pack(f">{len(numbers)}i", *numbers)


def _string(value: str) -> bytes:
    return _words(_ASCII, len(value)) + value.encode("ascii")


def _attributes(values: dict[str, RObject]) -> bytes:
    tagged = (_words(_TAGGED_PAIR, _SYMBOL) + _string(k) + _item(v) for k, v in values.items())
    return b"".join(tagged) + _words(_NIL)


def _item(value: RObject) -> bytes:
    if value.kind == "NULL":
        return _words(_NIL)
    head = _words(_TYPES[value.kind] + _HAS_ATTRIBUTES * bool(value.attributes), len(value))
    if value.kind == "integer":
        body = value.values.astype(">i4").tobytes()
    else:
        body = b"".join(map(_item if value.kind == "list" else _string, value.values))
    return bytes(head + body + (_attributes(value.attributes) if value.attributes else b""))
