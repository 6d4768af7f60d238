"""The cases, a module a topic. Private.

A topic has ``cases()``, which yields its declared cases, and may have ``draw(random)``, which makes
a random one.
"""

import importlib
import pkgutil
from collections.abc import Iterator, Mapping
from types import ModuleType


class _Topics(Mapping[str, ModuleType]):
    """Imports a topic only when it is asked for."""

    def __iter__(self) -> Iterator[str]:
        return (found.name for found in pkgutil.iter_modules(__path__) if found.name[0] != "_")

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __getitem__(self, name: str) -> ModuleType:
        return importlib.import_module(f"{__name__}.{name}")


def topics() -> Mapping[str, ModuleType]:
    return _Topics()
