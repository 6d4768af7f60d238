"""The look of a draft: brackets, quotes, long lines, and the imports at its top."""

import ast
import io
import tokenize
from collections.abc import Callable
from typing import Any

from rhrvpy import compat
from rhrvpy.compat import r_base
from rhrvpy.validation._porting._syntax import UnsureError

WIDTH = 100
HELPERS: dict[str, Callable[..., Any]] = {name: getattr(r_base, name) for name in r_base.__all__}
IMPORTS = {"copy": "import copy", "os": "import os", "np": "import numpy as np", "RList": ""}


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


def _import(module: str, names: set[str]) -> str:
    line = f"from {module} import {', '.join(sorted(names))}"
    if len(line) > WIDTH:
        return f"from {module} import (\n" + "".join(f"    {n},\n" for n in sorted(names)) + ")"
    return line if names else ""


def assembled(title: str, body: str) -> str:
    used = _names(body)
    ours = (
        _import("rhrvpy.compat", used & {*compat.__all__, "set_seed"} - {"HRVData"}),
        _import("rhrvpy.compat.r_base", used & HELPERS.keys()),
    )
    others = (line for name, line in IMPORTS.items() if name in used)
    parts = [f"# {title}", *others, "\n".join(filter(None, ours)), body.strip("\n")]
    return "\n\n".join(filter(None, parts)) + "\n"
