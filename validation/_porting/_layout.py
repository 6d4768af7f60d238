"""The look of a draft: brackets, quotes, long lines, and the imports and helpers at its top."""

import ast
import inspect
import io
import tokenize
from collections.abc import Callable
from typing import Any

from rhrvpy import compat
from rhrvpy.validation._porting import _r_base, _r_vectors
from rhrvpy.validation._porting._syntax import UnsureError

WIDTH = 100
HELPERS: dict[str, Callable[..., Any]] = {
    name: function
    for module in (_r_vectors, _r_base)
    for name, function in vars(module).items()
    if name.startswith("r_")
}
IMPORTS = {
    "copy": "import copy",
    "Fraction": "from fractions import Fraction",
    "Any": "from typing import Any",
    "np": "import numpy as np",
    "pd": "import pandas as pd",
    "RList": "",
}


def tidy(line: str, indent: int) -> list[str]:
    """One statement, or the head of a block, as a person would write it."""
    if line == "else:":
        return [line]
    prefix = "el" if line.startswith("elif ") else ""
    try:
        tree = ast.parse(line.removeprefix(prefix) + (" pass" if line.endswith(":") else ""))
    except SyntaxError:
        raise UnsureError("something that Python's syntax has no room for") from None
    text = prefix + _unparsed(statement := tree.body[0])
    if isinstance(statement, ast.Assign | ast.Expr | ast.Return) and statement.value:
        start = text.removesuffix(_unparsed(statement.value))
        return _wrapped(start, statement.value, "", WIDTH - indent) if start != text else [text]
    return [text]


def _wrapped(start: str, node: ast.expr, end: str, room: int) -> list[str]:
    if len(line := start + _unparsed(node) + end) <= room or not isinstance(node, ast.Call):
        return [line]
    arguments = [("", each) for each in node.args] + [(f"{k.arg}=", k.value) for k in node.keywords]
    inner = [", ".join(key + _unparsed(value) for key, value in arguments)]
    if len(inner[0]) > room - 4:
        inner = [each for key, value in arguments for each in _wrapped(key, value, ",", room - 4)]
    return [f"{start}{_unparsed(node.func)}(", *(f"    {each}" for each in inner), f"){end}"]


def _unparsed(node: ast.AST) -> str:
    text = ast.unparse(node).partition("\n")[0]
    for token in reversed(list(tokenize.generate_tokens(io.StringIO(text).readline))):
        if token.type == tokenize.STRING and '"' not in token.string:
            text = f'{text[: token.start[1]]}"{token.string[1:-1]}"{text[token.end[1] :]}'
    return text


def _names(code: str) -> set[str]:
    return {node.id for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)}


def assembled(title: str, body: str) -> str:
    used = _names(body)
    sources: dict[str, str] = {}
    while missing := (used & HELPERS.keys()) - sources.keys():
        sources |= {name: inspect.getsource(HELPERS[name]) for name in missing}
        used |= _names("".join(sources.values()))
    ours = sorted(used & {*compat.__all__, "set_seed"} - {"HRVData"})
    listed = ", ".join(ours)
    if len(listed) > WIDTH - 26:
        listed = "(\n" + "".join(f"    {name},\n" for name in ours) + ")"
    groups = [
        [f"# {title}"],
        [IMPORTS[name] for name in ("copy", "Fraction", "Any") if name in used],
        [IMPORTS[name] for name in ("np", "pd") if name in used],
        [f"from rhrvpy.compat import {listed}"] if ours else [],
    ]
    top = "\n\n".join("\n".join(group) for group in groups if group) + "\n"
    helpers = [sources[name] for name in HELPERS if name in sources]
    return ("\n\n" if helpers else "\n").join([top, *helpers, body.strip("\n") + "\n"])
