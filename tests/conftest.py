import functools
import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile("quick", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("quick")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    if not DATA.is_dir():
        pytest.skip("the real recordings (../shared/data) are absent")
    return DATA


@functools.cache
def _missing(marker):
    from rhrvpy.compat.bridge import _runtime

    try:
        _runtime.rhrv_namespace() if marker == "live" else _runtime.rinterface()
    except ImportError as error:
        return str(error)
    return None


def pytest_runtest_setup(item):
    for marker in ("r", "live"):
        if item.get_closest_marker(marker) and (reason := _missing(marker)):
            if marker == "r" and os.environ.get("RHRVPY_REQUIRE_R"):
                pytest.fail(reason)
            pytest.skip(reason)
