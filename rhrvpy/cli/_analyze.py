"""``rhrvpy analyze``: the indices of each recording."""

import argparse

import pandas as pd

from rhrvpy._errors import HRVError
from rhrvpy.analysis import Protocol, index_names
from rhrvpy.cli import _batch, _reports, _text
from rhrvpy.cli._flags import protocol_of, save_protocol
from rhrvpy.cohort import entries, tallied


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="recordings, folders or glob patterns"
    )
    _batch.add_batch_arguments(parser, "rhrv")


def show(table: pd.DataFrame, protocol: Protocol) -> None:
    if len(table) > 1:
        print(_text.many_recordings(table, protocol))
        messages = tallied(table, "warnings")
    elif isinstance((row := table.to_dict("records")[0])["error"], str):
        return
    else:
        print(_text.one_recording(row, protocol))
        messages = row["warnings"].splitlines() if isinstance(row["warnings"], str) else []
    for message in messages:
        _batch.note(_text.wrapped(message, "Warning: "))


def run(options: argparse.Namespace) -> int:
    protocol = protocol_of(options)
    names = index_names(protocol)
    if not (options.files or options.save_protocol):
        raise HRVError("name a recording, a folder or a pattern to analyse")
    save_protocol(options, protocol)
    if not options.files:
        return 0
    found = _batch.without_own_output(entries(options.files), options)
    page = _reports.destination(options, found[0].file.stem if len(found) == 1 else "rhrvpy-report")
    pages = _reports.pages_for(found, page) if page else {}
    table = _batch.analyzed(found, protocol, names, options, pages)
    show(table, protocol)
    status = _batch.report_failures(table)
    if len(table) == 1 and status:
        return status
    _batch.save(options, {"results": table}, table.attrs["settings"], complete=not status)
    if page:
        lacking = _reports.lack_pages(table).any()
        if len(table) > 1:
            _reports.write_many(page, table, protocol, pages)
        if len(table) > 1 or not lacking:
            print(f"Wrote {page}")
        status |= int(lacking)
    return status
