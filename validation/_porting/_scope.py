"""What is known of a script's variables: their Python names, and the kinds of their values."""

import builtins
import keyword
from dataclasses import dataclass, field
from enum import Enum, auto

from rhrvpy import compat
from rhrvpy.validation._porting._layout import HELPERS, IMPORTS
from rhrvpy.validation._porting._syntax import ASSIGNMENTS, Node, UnsureError

RHRV = {name for name in compat.__all__ if callable(getattr(compat, name))}
RHRV -= {"HRVData", "RList", "read_rdata", "set_seed"}
_TAKEN = {*keyword.kwlist, *dir(builtins), *RHRV, *HELPERS, *IMPORTS, "set_seed"}


class Kind(Enum):
    """Plain Python is written where the kind is known. Elsewhere a helper looks at the value."""

    NUMBER = auto()  # a number, or a one-dimensional array of floats; never a Series
    LOGICAL = auto()  # the same of bools, with no NA
    TEXT = auto()
    HRV = auto()
    ANALYSES = auto()  # such as hrv$TimeAnalysis
    ANALYSIS = auto()
    LIST = auto()
    FRAME = auto()
    FUNCTION = auto()
    ANY = auto()


VECTORS = (Kind.NUMBER, Kind.LOGICAL, Kind.TEXT)
LISTS = (Kind.HRV, Kind.ANALYSES, Kind.ANALYSIS, Kind.LIST)


@dataclass(frozen=True)
class Code:
    text: str
    kind: Kind = Kind.ANY
    new: bool = False  # it shares no list or table with a variable

    def __str__(self) -> str:
        return self.text


@dataclass
class Script:
    """What all scopes share. Kinds only widen, from one pass over the script to the next."""

    names: dict[str, str] = field(default_factory=dict)
    kinds: dict[tuple[int, str], Kind] = field(default_factory=dict)
    fields: dict[str, set[Kind]] = field(default_factory=dict)  # those that the script assigns
    definitions: dict[str, set[tuple[str, ...]]] = field(default_factory=dict)
    spellings: set[str] = field(default_factory=set)

    def survey(self, tree: Node) -> None:
        waiting = [tree]
        while waiting:
            waiting += (node := waiting.pop()).parts
            self.spellings |= {node.value, *node.labels}

    def python_name(self, name: str) -> str:
        if name not in self.names:
            spelt = name.replace(".", "_")
            if not spelt.isidentifier() or name == "...":
                raise UnsureError(f"the name {name}")
            while spelt in {*_TAKEN, *self.names.values(), *(self.spellings - {name})}:
                spelt += "_"
            self.names[name] = spelt
        return self.names[name]


class Scope:
    """The top level or one function. A variable has one kind throughout its scope."""

    def __init__(self, script: Script, body: Node, outer: "Scope | None" = None) -> None:
        self.script, self.outer, self.key = script, outer, id(body)
        self.own: set[str] = set()
        self.changed: set[str] = set()  # in place, so they must share their value with no other
        self.seen: set[str] = set()  # assigned by the statements so far
        for node in body.walk():
            if node.calls(*ASSIGNMENTS, "for") and node.parts:
                self.own.add((target := node.parts[0]).root().value)
                if target.form == "call" and (
                    target.calls("$") or target.parts[:1] != (target.root(),)
                ):
                    self.changed.add(target.root().value)
            elif node.calls("data"):
                self.own |= {part.value for part in node.parts}

    def owner(self, name: str) -> "Scope | None":
        return self if name in self.own else self.outer and self.outer.owner(name)

    def kind(self, name: str) -> Kind | None:
        owner = self.owner(name)
        return self.script.kinds.get((owner.key, name)) if owner else None

    def assign(self, name: str, kind: Kind) -> None:
        self.own.add(name)
        self.seen.add(name)
        self.script.kinds[self.key, name] = kind if self.kind(name) in (None, kind) else Kind.ANY

    def read(self, name: str) -> Code:
        if self.owner(name) is None:
            raise UnsureError(f"{name}, which the script does not define")
        if self.outer and name in self.own - self.seen and self.outer.owner(name):
            raise UnsureError(f"{name} as both a global and a local variable")
        return Code(self.script.python_name(name), self.kind(name) or Kind.ANY)

    def unshared(self, value: Code, node: Node, target: str = "") -> Code:
        """R's value semantics: a copy, if either side is ever changed in place."""
        if value.new or value.kind in (*VECTORS, Kind.FUNCTION):
            return value
        named = {each.value for each in node.walk()}
        # A function of the script may return a global variable.
        calls_own = any(each.form == "call" and self.owner(each.value) for each in node.walk())
        if not self.changed & {target, *named} and not (calls_own and self.changed):
            return value
        has_method = value.kind in (Kind.HRV, Kind.FRAME)
        return Code(f"{value}.copy()" if has_method else f"copy.deepcopy({value})", value.kind)
