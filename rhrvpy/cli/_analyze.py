"""``rhrvpy analyze``: the indices of each recording."""

import argparse

import pandas as pd

from rhrvpy.analysis import Settings, index_names
from rhrvpy.cli import _batch, _reports, _text
from rhrvpy.cli._settings import settings_of
from rhrvpy.cohort import entries, tallied


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="recordings, folders or glob patterns"
    )
    _batch.add_batch_arguments(parser)


def show(table: pd.DataFrame, settings: Settings) -> None:
    if len(table) > 1:
        print(_text.many_recordings(table, settings))
        messages = tallied(table, "warnings")
    elif isinstance((row := table.to_dict("records")[0])["error"], str):
        return
    else:
        print(_text.one_recording(row, settings))
        messages = row["warnings"].splitlines() if isinstance(row["warnings"], str) else []
    for message in messages:
        _batch.note(_text.wrapped(message, "Warning: "))


def run(options: argparse.Namespace) -> int:
    settings = settings_of(options)
    found = _batch.without_own_output(entries(options.files), options)
    page = _reports.destination(options, found[0].file.stem if len(found) == 1 else "rhrvpy-report")
    table = _batch.analyzed(found, settings, index_names(settings), options)
    show(table, settings)
    status = _batch.report_failures(table)
    if len(table) == 1 and status:
        return status
    _batch.save(options, {"results": table}, table.attrs["settings"], complete=not status)
    if page:
        if len(table) == 1:
            _reports.write_recording(settings, (found[0].file, page))
        else:
            status |= _reports.write_many(page, table, settings, options.jobs)
        print(f"Wrote {page}")
    return status
