"""R's expressions as Python's. Every operation gets brackets; the layout drops the idle ones."""

import keyword

import numpy as np
import pandas as pd

from rhrvpy.compat import HRVData
from rhrvpy.validation._porting._scope import LISTS, VECTORS, Code, Kind, Scope
from rhrvpy.validation._porting._syntax import Node, UnsureError

_CONSTANTS = {
    "TRUE": Code("True", Kind.LOGICAL),
    "FALSE": Code("False", Kind.LOGICAL),
    "NULL": Code("None", new=True),
    "NA": Code("np.nan", Kind.NUMBER),
}
_PREDEFINED = {"T": _CONSTANTS["TRUE"], "F": _CONSTANTS["FALSE"], "pi": Code("np.pi", Kind.NUMBER)}
_ARITHMETIC = {"+": "+", "-": "-", "*": "*", "/": "/", "^": "**", "%%": "%", "%/%": "//"}
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_CONNECTIVES = {"&&": "and", "||": "or", "&": "&", "|": "|"}
_INDICES = "SDNN SDANN SDNNIDX pNN50 SDSD rMSSD IRRR MADRR TINN HRVi HRV ULF VLF LF HF LFHF"
_FIELDS = {
    Kind.HRV: dict.fromkeys(["TimeAnalysis", "FreqAnalysis", "NonLinearAnalysis"], Kind.ANALYSES)
    | {"Beat": Kind.FRAME, "HR": Kind.NUMBER},
    Kind.ANALYSIS: dict.fromkeys(_INDICES.split(), Kind.NUMBER),
}
_BEAT = ("Time", "RR", "niHR")
# After a dot, these would give Python's attribute in place of R's field.
_ATTRIBUTES = {*dir(pd.DataFrame), *dir(pd.Series), *dir(np.ndarray), *dir(HRVData), *dir(float)}


class Expressions:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    def call(self, node: Node) -> Code:
        """A call of a function that has a name, and is no operator."""
        raise NotImplementedError

    def value(self, node: Node) -> Code:
        match node.form, node.value, node.parts:
            case "number", digits, _:
                whole = node.whole_number()
                text = repr(float(digits) if whole is None else whole)
                return Code("np.inf" if text == "inf" else text, Kind.NUMBER)
            case "text", text, _:
                return Code(repr(text), Kind.TEXT)
            case "constant", name, _:
                return _CONSTANTS[name]
            case "name", name, _ if name in _PREDEFINED and not self.scope.owner(name):
                return _PREDEFINED[name]
            case "name", name, _:
                return self.scope.read(name)
            case "call", _, _:
                return self._operation(node)
            case "function", _, _:
                raise UnsureError("a function that is not defined by name at the top level")
        raise UnsureError(node.value or "an empty argument")

    def _operation(self, node: Node) -> Code:
        match node.value, node.parts:
            case "(", [inner]:
                return self.value(inner)
            case "-" | "+" as sign, [operand]:
                return Code(f"({sign}{self.number(operand)})", Kind.NUMBER)
            case sign, [left, right] if sign in _ARITHMETIC:
                return self._arithmetic(sign, left, right)
            case sign, [left, right] if sign in _COMPARISONS:
                return self._comparison(sign, left, right, strict=True)
            case sign, [left, right] if sign in _CONNECTIVES:
                text = f"({self.logical(left)} {_CONNECTIVES[sign]} {self.logical(right)})"
                return Code(text if sign in ("&", "|") else f"bool{text}", Kind.LOGICAL)
            case "!", [operand]:
                return Code(f"np.logical_not({self.logical(operand)})", Kind.LOGICAL)
            case ":", [first, last]:
                if literal := self.literal_range(node):
                    return Code(f"np.a{literal[:-1]}, dtype=float)", Kind.NUMBER)
                return Code(f"r_colon({self.value(first)}, {self.value(last)})", Kind.NUMBER)
            case "if", [test, yes, no]:
                a, b = self.value(yes), self.value(no)
                kind = a.kind if a.kind == b.kind != Kind.FUNCTION else Kind.ANY
                return Code(f"({a} if {self.condition(test)} else {b})", kind)
            case "$" | "[" | "[[", [_, _, *_]:
                return self._selection(node)
        return self.call(node)

    def number(self, node: Node) -> str:
        code = self.value(node)
        return code.text if code.kind == Kind.NUMBER else f"r_number({code})"

    def logical(self, node: Node) -> str:
        code = self.value(node)
        return code.text if code.kind == Kind.LOGICAL else f"r_logical({code})"

    def condition(self, node: Node) -> str:
        """A test of ``if``. Where an NA would decide it, R stops, so NaN needs no guard here."""
        match node.value if node.form == "call" else "", node.parts:
            case "(", [inner]:
                return self.condition(inner)
            case "!", [operand]:
                return f"(not {self.condition(operand)})"
            case "&&" | "||" as sign, [left, right]:
                return f"({self.condition(left)} {_CONNECTIVES[sign]} {self.condition(right)})"
            case sign, [left, right] if sign in _COMPARISONS:
                return self._comparison(sign, left, right, strict=False).text
        return self.logical(node)

    def literal_range(self, node: Node) -> str | None:
        ends = [part.whole_number() for part in node.parts] if node.calls(":") else []
        match ends:
            case [int(first), int(last)] if first <= last:
                return f"range({first}, {last + 1})"
        return None

    def _arithmetic(self, sign: str, left: Node, right: Node) -> Code:
        a, b = self.number(left), self.number(right)
        if sign == "^" and right.whole_number() is None:  # ** could give a complex number
            return Code(f"np.float_power({a}, {b})", Kind.NUMBER)
        return Code(f"({a} {_ARITHMETIC[sign]} {b})", Kind.NUMBER)

    def _comparison(self, sign: str, *sides: Node, strict: bool) -> Code:
        codes = [self.value(side) for side in sides]
        kinds = {code.kind for code in codes}
        if Kind.TEXT in kinds and sign not in ("==", "!="):
            raise UnsureError("the order of text, which depends on the locale")
        if sign in ("==", "!=") and kinds != {Kind.NUMBER}:
            if kinds == {Kind.TEXT} and not strict:
                return Code(f"({codes[0]} {sign} {codes[1]})", Kind.LOGICAL)
            equal = f"r_equal({codes[0]}, {codes[1]})"
            return Code(equal if sign == "==" else f"np.logical_not({equal})", Kind.LOGICAL)
        a, b = (
            f"r_known({code})" if strict and side.form != "number" else self.number(side)
            for side, code in zip(sides, codes, strict=True)
        )
        return Code(f"({a} {sign} {b})", Kind.LOGICAL)

    def field(self, owner: Code, name: str) -> Code:
        script, spelt = self.scope.script, name.replace(".", "_")
        if spelt == name and any(
            s != name and s.replace(".", "_") == name for s in script.spellings
        ):
            raise UnsureError(f"the field {name}, which a list would take for its dotted namesake")
        kind = _FIELDS.get(owner.kind, {}).get(name, Kind.ANY)
        if any(script.fields.get(key, set()) - {kind} for key in (name, "")):
            kind = Kind.ANY
        plain = name.isidentifier() and name.isascii() and name[0] != "_"
        plain = plain and name not in _ATTRIBUTES and not keyword.iskeyword(name)
        dotted = plain and owner.kind != Kind.FRAME
        return Code(f"{owner}.{name}" if dotted else f"{owner}[{name!r}]", kind)

    def _read_field(self, owner: Code, name: str) -> Code:
        found, assigned = self.field(owner, name), self.scope.script.fields
        of_beats = owner.kind == Kind.FRAME and owner.text.endswith(".Beat")
        if of_beats and name in _BEAT and not assigned.keys() & {name, ""}:
            return Code(f"{found}.to_numpy()", Kind.NUMBER)
        return found

    def _selection(self, node: Node) -> Code:
        owner, (index, *more) = self.value(node.parts[0]), node.parts[1:]
        if any(node.labels) or len(more) > (node.value == "["):
            raise UnsureError("this kind of index")
        if more:
            rows, columns = ("..." if i.form == "empty" else self.value(i) for i in (index, *more))
            return Code(f"r_cells({owner}, {rows}, {columns})")
        if node.value == "$" or (
            node.value == "[[" and index.form == "text" and owner.kind in LISTS
        ):
            return self._read_field(owner, index.value)
        kind = owner.kind if owner.kind in VECTORS else Kind.ANY
        if node.value == "[":
            return Code(f"r_at({owner}, {self.value(index)})", kind)
        if owner.kind == Kind.ANALYSES and "" not in self.scope.script.fields:
            kind = Kind.ANALYSIS
        if owner.kind in LISTS and (position := index.whole_number()):
            return Code(f"{owner}[{position - 1}]", kind)
        return Code(f"r_item({owner}, {self.value(index)})", kind)
