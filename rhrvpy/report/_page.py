"""The parts that pages are made of, and their rendering."""

import base64
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rhrvpy._errors import TooShortError, collect_warnings
from rhrvpy._files import write_bytes
from rhrvpy._types import PathLike
from rhrvpy._version import __version__
from rhrvpy.report._export import printable


@dataclass(frozen=True)
class Picture:
    caption: str
    png: str = ""
    """In base 64; empty if it could not be drawn, which the caption then explains."""


@dataclass(frozen=True)
class Table:
    rows: Sequence[Sequence[str]]
    heading: Sequence[str] = ()
    numeric: Sequence[int] = ()
    """The columns to align on the right."""
    links: Sequence[str] = ()
    """Where each row's first cell leads."""


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""
    facts: Sequence[tuple[str, str]] = ()
    indices: Sequence[tuple[str, str, str, str]] = ()
    """Name, value, unit and meaning."""
    tables: Sequence[Table] = ()
    pictures: Sequence[Picture] = ()
    notes: Sequence[str] = field(default=())
    layout: str = "beside"
    """Of the pictures: "beside" the indices, "wide", as a "pair" under them, or in a "grid"."""


def picture(
    caption: str, draw: Callable[[Any], Any], size: tuple[float, float] = (6.2, 3.3)
) -> Picture:
    """Drawn without pyplot, so that the user's figures and backend are left alone."""
    from matplotlib.figure import Figure

    figure, content = Figure(figsize=size, layout="constrained"), io.BytesIO()
    try:
        with collect_warnings():  # the indices have already given them
            draw(figure.add_subplot())
    except TooShortError as error:
        return Picture(f"No figure here: {error}.")
    figure.savefig(content, format="png", dpi=170, metadata={"Software": None})
    return Picture(caption, base64.b64encode(content.getvalue()).decode())


def write_page(path: PathLike, title: str, lead: str, sections: Sequence[Section]) -> None:
    from jinja2 import Environment, FileSystemLoader

    loader = FileSystemLoader(Path(__file__).parent)
    templates = Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    page = templates.get_template("page.html").render(
        title=title, lead=lead, sections=sections, version=__version__
    )
    write_bytes(path, printable(page).encode())
