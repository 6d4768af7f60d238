"""Importing packages that come with an extra."""

import importlib
from types import ModuleType

from rhrvpy._errors import HRVError


class MissingDependencyError(HRVError, ImportError):
    """A package or program that this feature needs is absent or unusable."""


def require(module: str, extra: str) -> ModuleType:
    """Import a module, or say which extra installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingDependencyError(
            f"this needs {module.partition('.')[0]}, which cannot be imported ({error}). "
            f'Install the extra {extra!r}: pip install ".[{extra}]" in the rhrvpy folder'
        ) from error
