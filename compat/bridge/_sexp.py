"""Moving R's data model into and out of a running R. Numbers keep their bits, so NA stays NA."""

from typing import Any

import numpy as np

from rhrvpy.compat._robject import DTYPES, NULL, RObject, with_short_row_names
from rhrvpy.compat.bridge._runtime import helpers, rinterface


def r_list(items: list[Any], names: list[str] | None = None) -> Any:
    r = rinterface()
    made = r.ListSexpVector(items)
    if names:
        made.names = r.StrSexpVector(names)
    return made


def from_sexp(sexp: Any) -> RObject:
    return with_short_row_names(_taken_apart(sexp))


def _taken_apart(sexp: Any) -> RObject:
    # In a list, because R would evaluate a call or a name that is passed as it is.
    (kind,), content, found = helpers()["take_apart_first"](r_list([sexp]))
    if kind == "NULL":
        return NULL
    values: Any
    if kind == "sparse":
        values = ()
    elif kind == "list":
        values = [_taken_apart(item) for item in content]
    elif kind == "character":
        values = [None if absent else item for item, absent in zip(*content, strict=True)]
    else:
        # Not content.memoryview(): each call loses a reference to None, until Python aborts.
        values = np.array(content if len(content) else [])
        values = values.view(np.complex128) if kind == "complex" else values.astype(DTYPES[kind])
    names = list(found.names) if len(found) else []
    return RObject(kind, values, dict(zip(names, map(_taken_apart, found), strict=True)))


def to_sexp(value: RObject) -> Any:
    r = rinterface()
    if value.kind == "NULL":
        return r.NULL
    if value.kind in ("list", "sparse"):
        content = r_list([to_sexp(item) for item in value.values])
    elif value.kind == "character":
        absent = r.BoolSexpVector([item is None for item in value.values])
        content = r_list([r.StrSexpVector([item or "" for item in value.values]), absent])
    else:
        floats = value.kind in ("double", "complex")
        carrier = r.FloatSexpVector if floats else r.IntSexpVector
        numbers = np.ascontiguousarray(value.values)
        numbers = numbers.view(np.float64) if floats else numbers.astype(np.int32)
        content = carrier.from_memoryview(numbers.data) if numbers.size else carrier([])
    attributes = r_list(
        [to_sexp(each) for each in value.attributes.values()], list(value.attributes)
    )
    return helpers()["put_together"](value.kind, content, attributes)
