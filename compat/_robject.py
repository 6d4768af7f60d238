"""R's own data model, which the bridge, stored files and recorded results all pass through."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

NA_INTEGER = -(2**31)
_NA_LOW_BITS = 1954
SPARSE_CLASSES = ("nsCMatrix", "ngCMatrix", "lsCMatrix", "lgCMatrix", "dsCMatrix", "dgCMatrix")
Kind = Literal[
    "NULL",
    "logical",
    "integer",
    "double",
    "complex",
    "raw",
    "character",
    "list",
    "sparse",
    "opaque",
]
DTYPES: dict[str, Any] = {
    "logical": np.int32,
    "integer": np.int32,
    "double": np.float64,
    "complex": np.complex128,
    "raw": np.uint8,
    "opaque": np.uint8,
}


@dataclass(frozen=True, eq=False)
class RObject:
    """A vector and its attributes.

    `values` is a flat array of the type in DTYPES, or a list: of strings (None for NA), or of
    RObjects. A "sparse" matrix has only attributes: its slots and its class. Functions,
    environments and the like are "opaque": the bytes that R serialises.
    """

    kind: Kind
    values: Any = ()
    attributes: dict[str, "RObject"] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.values)

    def __eq__(self, other: object) -> bool:
        """R's ``identical``."""
        if not isinstance(other, RObject) or self.kind != other.kind or len(self) != len(other):
            return False
        if self.kind == "double":
            same = np.array_equal(self.values, other.values, equal_nan=True)
            same = same and np.array_equal(is_na(self.values), is_na(other.values))
        elif self.kind in DTYPES:
            same = self.values.tobytes() == other.values.tobytes()
        else:
            same = list(self.values) == list(other.values)
        return same and self.attributes == other.attributes

    def strings(self, attribute: str) -> list[Any]:
        """The values of an attribute such as names or class; none if it is absent."""
        found = self.attributes.get(attribute, NULL)
        return list(found.values) if found.kind == "character" else []

    def without(self, *attributes: str) -> "RObject":
        kept = {name: value for name, value in self.attributes.items() if name not in attributes}
        return RObject(self.kind, self.values, kept)

    def having(self, attributes: dict[str, "RObject"]) -> "RObject":
        return RObject(self.kind, self.values, self.attributes | attributes)


NULL = RObject("NULL")


def vector(kind: Kind, values: Any) -> RObject:
    return RObject(
        kind, np.array(values, DTYPES[kind], ndmin=1) if kind in DTYPES else list(values)
    )


def text(*values: str | None) -> RObject:
    return RObject("character", list(values))


def sparse_class(name: str) -> RObject:
    return text(name).having({"package": text("Matrix")})


def is_na(values: Any) -> Any:
    """Which doubles are NA rather than NaN. Arithmetic may change the high bits, not the low."""
    bits = np.ascontiguousarray(values, dtype=np.float64).view(np.uint64)
    return np.isnan(values) & (bits.astype(np.uint32) == _NA_LOW_BITS)


def row_numbers(count: int) -> RObject:
    """The row names 1 to `count`, in the short form that R keeps them in."""
    return vector("integer", [NA_INTEGER, -count] if count else [])


def with_short_row_names(value: RObject) -> RObject:
    """Files spell the row names 1 to n in three ways; `row_numbers` is the one used here."""
    attributes = {name: with_short_row_names(each) for name, each in value.attributes.items()}
    if (rows := attributes.get("row.names", NULL)).kind == "integer":
        if len(rows) == 2 and rows.values[0] == NA_INTEGER:
            attributes["row.names"] = row_numbers(abs(int(rows.values[1])))
        elif np.array_equal(rows.values, np.arange(1, len(rows) + 1)):
            attributes["row.names"] = row_numbers(len(rows))
    items = list(map(with_short_row_names, value.values)) if value.kind == "list" else value.values
    return RObject(value.kind, items, attributes)
