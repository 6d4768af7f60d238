"""A subpackage is used through what its ``__init__`` offers. import-linter holds the floors."""

import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
INNER = sorted(file.parent.name for file in ROOT.glob("rhrvpy/*/__init__.py"))
SOURCES = [
    file for top in ("rhrvpy", "compat", "validation") for file in ROOT.glob(f"{top}/**/*.py")
]


@pytest.mark.parametrize("package", INNER)
def test_no_import_reaches_into_a_subpackage(package):
    reaching = re.compile(rf"from rhrvpy\.{package}(?:\.[\w.]*\b_\w+ import|\._| import _)")
    outside = [file for file in SOURCES if ROOT / "rhrvpy" / package not in file.parents]
    assert [file for file in outside if reaching.search(file.read_text("utf-8"))] == []


@pytest.mark.parametrize("package", INNER)
def test_all_that_is_offered_exists(package):
    module = importlib.import_module(f"rhrvpy.{package}")
    assert [name for name in getattr(module, "__all__", []) if not hasattr(module, name)] == []
