"""``--report``: the pages of ``analyze``."""

import argparse
from functools import partial
from pathlib import Path
from urllib.parse import quote

import pandas as pd

from rhrvpy._errors import HRVError, collect_warnings
from rhrvpy.analysis import Settings, prepare_table
from rhrvpy.cli._batch import note
from rhrvpy.cohort import run_batch, with_progress
from rhrvpy.io import read
from rhrvpy.report import checked_destination


def destination(options: argparse.Namespace, stem: str) -> Path | None:
    """Where the report goes, if one is wanted."""
    if not options.report:
        return None
    return checked_destination(
        f"{stem}.html" if options.report is True else options.report, (".html", ".htm")
    )


def write_recording(settings: Settings, job: tuple[Path, Path]) -> None:
    from rhrvpy.report import Subject, write_report

    recording, page = job
    with collect_warnings() as notes:
        table = read(recording, **settings.read)
        prepared = prepare_table(table, settings)
    write_report(page, Subject(recording.name, prepared, table.attrs, notes=tuple(notes)), settings)


def write_many(page: Path, table: pd.DataFrame, settings: Settings, n_jobs: int | None) -> int:
    """Write an overview that links to a page for each recording; return the exit status."""
    from rhrvpy.report import write_overview

    folder = page.with_name(f"{page.stem}_recordings")
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise HRVError(f"{folder}: cannot be made: {error.strerror}") from None
    files = {
        at: Path(file) for at, file in enumerate(table["file"]) if pd.isna(table["error"].iloc[at])
    }
    jobs = [
        (file.absolute(), folder.absolute() / f"{at + 1}-{file.stem}.html")
        for at, file in files.items()
    ]
    links, status = [""] * len(table), 0
    for number, outcome in with_progress(
        run_batch(partial(write_recording, settings), jobs, n_jobs), len(jobs), None
    ):
        recording, own = jobs[number]
        if outcome.error:
            note(f"rhrvpy: {recording}: no report: {outcome.error}")
            status = 1
        else:
            links[list(files)[number]] = quote(
                f"{folder.name}/{own.name}", errors="surrogateescape"
            )
    write_overview(page, table, settings, links)
    return status
