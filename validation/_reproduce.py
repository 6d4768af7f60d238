"""What the reproducers of random cases import."""

from typing import Any

from rhrvpy.validation._case import Case, Scratch, Step, call
from rhrvpy.validation._recordings import Recording
from rhrvpy.validation._suite import run_live

__all__ = ["Recording", "Scratch", "call", "reproduce"]


def reproduce(steps: list[Step], **options: Any) -> None:
    (result,) = run_live([Case("reproducer", steps, **options)], declared=False)
    print(result.verdict, result.detail)
