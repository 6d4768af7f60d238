"""Running a Python port, and comparing it with R's run: call by call, then variable by variable."""

import ast
import inspect
import io
import runpy
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import chdir, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from rhrvpy import compat
from rhrvpy._errors import HRVError, collect_warnings
from rhrvpy._files import read_bytes
from rhrvpy.compat._calls import observed_by, python_name
from rhrvpy.compat._nonlinear._seed import stream, stream_at
from rhrvpy.validation._case import Failure
from rhrvpy.validation._diff import Row as Difference
from rhrvpy.validation._diff import differences
from rhrvpy.validation._drawn import PLOTS
from rhrvpy.validation._rhrv_slips import without_slips
from rhrvpy.validation._scripts._repeating import failure, judged, matched
from rhrvpy.validation._scripts._rows import Row, Table
from rhrvpy.validation._scripts._run import Call, Run

_DISPENSABLE = (*PLOTS, "SetVerbose")
"""A port may leave these out, or add some."""
_FILE_NAMES = ("SaveHRVIndices", "WriteToFile")


def _that_matter(ours: Any, theirs: Any) -> Iterator[Difference]:
    """Python's own values have no attributes of R's, and how much is printed changes no number."""
    for each in differences(ours, theirs):
        one_sided = each.verdict in ("missing", "extra") and "@" in each.path
        if not one_sided and each.path.rpartition(".")[2] != "Verbose":
            yield each


class _Follower:
    """Holds each of the port's calls against the next one of R's."""

    def __init__(self, run: Run, port: Path) -> None:
        self._run, self._port, self.rows = run, port, list[Row]()
        self.waiting = [call for call in run.calls if call.function not in _DISPENSABLE]
        self.in_step = True

    def _place(self) -> str:
        frame = inspect.currentframe()
        while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "rhrvpy":
            frame = frame.f_back
        return f"{Path(frame.f_code.co_filename).name}:{frame.f_lineno}" if frame else ""

    def _other_arguments(self, call: Call, given: dict[str, Any]) -> str:
        """The first argument that is not R's, if any."""
        try:
            in_r = matched(call.function, self._run.value(call.arguments))[1]
        except HRVError:
            return ""
        parameters = inspect.signature(getattr(compat, call.function)).parameters
        for name in in_r | given:
            default = getattr(parameters.get(name), "default", None)
            ours, theirs = given.get(name, default), in_r.get(name, default)
            if callable(ours) or isinstance(ours, Path):
                continue
            if (row := Row.of("", "", _that_matter(ours, theirs))).verdict == "differs":
                return f"its argument {name} already differs ({row.detail.removeprefix('it: ')}). "
        return ""

    def _compared(self, call: Call, place: str, given: dict[str, Any], ours: Any) -> Row:
        name = call.function
        theirs = Failure(name, call.error) if call.error else self._run.value(call.value)
        theirs = without_slips(name, theirs)
        if isinstance(ours, Failure) or isinstance(theirs, Failure):
            row = judged(place, name, ours, theirs)
        elif name in _FILE_NAMES:
            row = Row(place, name, "not compared", "it writes a file")
        else:
            row = Row.of(place, name, _that_matter(ours, theirs))
        if row.verdict != "differs":
            return row
        return replace(row, detail=self._other_arguments(call, given) + row.detail)

    def __call__(self, function: str, given: dict[str, Any], compute: Callable[[], Any]) -> Any:
        if function in _DISPENSABLE or not self.in_step:
            return compute()
        place = self._place()
        if not self.waiting or self.waiting[0].function != function:
            instead = next((f"{c.function} at {c.place}" for c in self.waiting), "nothing more")
            self.rows.append(Row(place, function, "differs", f"here R calls {instead}"))
            self.in_step = False
            return compute()
        call = self.waiting.pop(0)
        place = f"{place} ({call.place})"
        if call.unseeded:
            stream().resume(np.array(call.unseeded))
        try:
            result = compute()
        except Exception as error:
            self.rows.append(self._compared(call, place, given, failure(function, error)))
            raise
        self.rows.append(self._compared(call, place, given, result))
        return result


def _assignments(tree: ast.AST) -> Iterator[tuple[str, int]]:
    """Each global name that is assigned, or has a part assigned, with the line."""
    for node in ast.iter_child_nodes(tree):
        if isinstance(getattr(node, "ctx", None), ast.Store):
            root: Any = node
            while isinstance(root, ast.Attribute | ast.Subscript):
                root = root.value
            if isinstance(root, ast.Name):
                yield root.id, root.lineno
        if not isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Lambda | ast.comprehension):
            yield from _assignments(node)


def _variables(run: Run, port: Path, left: dict[str, Any]) -> list[Row]:
    lines = dict(_assignments(ast.parse(read_bytes(port))))
    assigned, shared = left.keys() & lines.keys(), {}
    for name in run.variables:
        # A draft adds an underscore to a name that is taken, by Python or by another variable.
        spelt = python_name(name)
        taken = spelt not in assigned or (spelt != name and spelt in run.variables)
        if (own := spelt + "_" * taken) in assigned and (own == name or own not in run.variables):
            shared[name] = own
    rows = []
    for name, own in sorted(shared.items(), key=lambda pair: lines[pair[1]]):
        found = _that_matter(left[own], run.value(run.variables[name]))
        rows.append(Row.of(f"{port.name}:{lines[own]}", f"variable {own}", found))
    if others := [name for name in run.variables if name not in shared]:
        rows.append(Row(run.script, "variables", "not compared", f"only R has {', '.join(others)}"))
    return rows


def _executed(port: Path) -> dict[str, Any]:
    """As ``python port.py`` would, and leaving nothing changed."""
    with (
        mock.patch.object(sys, "argv", [str(port)]),
        mock.patch.object(sys, "path", [str(port.absolute().parent), *sys.path]),
        chdir(Path.cwd()),
        stream_at(None),
        collect_warnings(),
        redirect_stdout(io.StringIO()),
    ):
        return runpy.run_path(str(port.absolute()), run_name="__main__")


def _stop(port: Path, error: BaseException) -> Row:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [each.lineno for each in frames if each.filename == str(port.absolute())]
    line = lines[-1] if lines else getattr(error, "lineno", "")
    detail = f"the port stops: {type(error).__name__}: {error}"
    return Row(f"{port.name}:{line}", "Python", "differs", detail)


def run_port(run: Run, port: Path) -> Table:
    read_bytes(port)
    follower = _Follower(run, port)
    table = Table(f"{port.name} against {run.script}", follower.rows)
    try:
        with observed_by(follower):
            left = _executed(port)
    except (Exception, SystemExit) as error:
        if not isinstance(error, SystemExit) or error.code:
            table.rows.append(_stop(port, error))
            return table
        left = {}
    if follower.in_step and follower.waiting:
        call = follower.waiting[0]
        table.rows.append(Row(call.place, call.function, "differs", "the port ends before it"))
    table.rows.extend(_variables(run, port, left))
    return table
