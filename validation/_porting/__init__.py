"""Drafting a Python script from an R script that uses RHRV.

``_syntax`` gets R's parse tree, ``_statements``, ``_calls`` and ``_expressions`` translate it, and
``_layout`` puts the helpers of ``_r_vectors`` and ``_r_base`` that are used at the top.
"""

import copy
from dataclasses import dataclass
from pathlib import Path

from rhrvpy._errors import HRVError
from rhrvpy._files import read_bytes
from rhrvpy.validation._porting._layout import assembled
from rhrvpy.validation._porting._scope import Scope, Script
from rhrvpy.validation._porting._statements import Block, Page
from rhrvpy.validation._porting._syntax import chunks, parse


@dataclass(frozen=True)
class Draft:
    text: str
    statements: int
    refused: list[tuple[int, str]]  # the line in the script, and what is not translated there


def draft(file: Path) -> Draft:
    content = read_bytes(file)
    try:
        code = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        code = content.decode("latin-1")
    if "\0" in code:
        raise HRVError(f"{file}: is not an R script in UTF-8 or Latin-1")
    code = code.replace("\r\n", "\n").replace("\r", "\n")
    try:
        page = _translated(chunks(code) if file.suffix.lower() == ".rmd" else code, str(file))
    except RecursionError:
        raise HRVError(f"{file}: an expression is nested too deeply; split it") from None
    text = assembled(f"Drafted from {file.name!r} by rhrvpy port.", "\n".join(page.lines))
    return Draft(text, page.statements, page.refused)


def _translated(code: str, name: str) -> Page:
    """An assignment can widen a kind that an earlier line relied on, so repeat till none does."""
    (tree, comments), script, before = parse(code, name), Script(), None
    script.survey(tree)
    while script != before:
        before, page = copy.deepcopy(script), Page(code.split("\n"), comments)
        Block(page, Scope(script, tree)).write(tree)
    page.catch_up(len(page.script), "")
    return page
