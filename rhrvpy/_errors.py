"""The package's errors and warnings."""

import inspect
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Part = TypeVar("Part")
Result = TypeVar("Result")


class HRVError(ValueError):
    """Input that cannot be read or analysed. The message says why and what to do."""


class HRVWarning(UserWarning):
    """A result that is missing, or that should be read with care."""


class TooShortError(HRVError):
    """Too little data for one method. Tables of indices turn it into NaN and a warning."""


class MissingFileError(HRVError, FileNotFoundError):
    """A path that leads nowhere."""


_NOT_THE_USERS = ("rhrvpy", "pandas", "contextlib")
_collected: ContextVar[list[str] | None] = ContextVar("collected_warnings", default=None)


def warn(message: str) -> None:
    """Issue an HRVWarning that points at the user's own line."""
    collected = _collected.get()
    if collected is not None:
        if message not in collected:
            collected.append(message)
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _NOT_THE_USERS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, HRVWarning, stacklevel=level)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather this thread's distinct warnings in a list, leaving the global filters alone."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Put the name of a file or group in front of the errors and warnings raised inside."""
    try:
        with collect_warnings() as collected:
            yield
    except HRVError as error:
        if not str(error).startswith(source):
            error.args = (f"{source}: {error}",)
        raise
    for message in collected:
        warn(f"{source}: {message}")


class WarningTally:
    """Turns the warnings of many windows or groups into one of each kind."""

    def __init__(self, noun: str) -> None:
        self._noun, self._parts = noun, 0
        self._kinds: dict[str, list[tuple[object, str]]] = {}

    def watch(self, label: object, work: Callable[[Part], Result], part: Part) -> Result:
        collected: list[str] = []
        token = _collected.set(collected)
        try:
            result = work(part)
        except HRVError as error:
            error.args = (f"{self._noun} {label}: {error}",)
            raise
        finally:
            _collected.reset(token)
        self.add(label, collected)
        return result

    def add(self, label: object, messages: Iterable[str]) -> None:
        self._parts += 1
        for message in messages:
            self._kinds.setdefault(re.sub(r"[\d.]+", "", message), []).append((label, message))

    def messages(self) -> list[str]:
        lines = []
        for (label, message), *others in self._kinds.values():
            more = f" and {len(others)} more of {self._parts}" if others else ""
            lines.append(f"{self._noun} {label}{more}: {message}")
        return lines

    def issue(self) -> None:
        for message in self.messages():
            warn(message)
