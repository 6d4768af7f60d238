"""What ``analyze`` and ``compare`` share: running a batch and saving its results."""

import argparse
import re
import sys
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from rhrvpy._errors import HRVError
from rhrvpy._optional import require
from rhrvpy.analysis import Protocol
from rhrvpy.cli._flags import add_protocol
from rhrvpy.cli._reports import row_and_page
from rhrvpy.cli._spelling import respelt
from rhrvpy.cohort import Entry, Outcome, Work, outcomes_of, table_of
from rhrvpy.report import Tables, checked_destination, printable, write_tables


def add_batch_arguments(parser: argparse.ArgumentParser, protocol: str) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="write the results as .csv, .json or .xlsx"
    )
    parser.add_argument(
        "--report", nargs="?", const=True, metavar="FILE", help="write a self-contained HTML report"
    )
    add_protocol(parser, protocol)
    group = parser.add_argument_group("batches")
    group.add_argument("--jobs", type=int, metavar="N", help="the most cores to use (default: all)")
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    group.add_argument(
        "--checkpoint",
        type=Path,
        metavar="FILE",
        help="note finished recordings here, and skip those it has (default: a hidden file beside "
        "--out, until all are done)",
    )


def note(message: str) -> None:
    sys.stdout.flush()
    print(printable(message), file=sys.stderr)


@contextmanager
def _executor(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise HRVError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield client


def _own_checkpoint(options: argparse.Namespace) -> Path | None:
    return options.out and options.out.with_name(f".{options.out.name}.checkpoint")


def _is_earlier_result(file: Path) -> bool:
    try:
        if (suffix := file.suffix.lower()) == ".xlsx":
            with zipfile.ZipFile(file) as book:
                return b"creator>rhrvpy<" in book.read("docProps/core.xml")
        if suffix in (".csv", ".json", ".html"):
            with file.open("rb") as stream:
                return re.search(rb'rhrvpy_version|content="rhrvpy', stream.read(4096)) is not None
    except (
        OSError,
        KeyError,
        zipfile.BadZipFile,
    ):  # reading it as a recording will say what is wrong
        pass
    return False


def without_own_output(found: list[Entry], options: argparse.Namespace) -> list[Entry]:
    """Skip what an earlier run left among the recordings, and never overwrite a recording."""
    out = options.out and checked_destination(options.out).resolve()
    journal = options.checkpoint and options.checkpoint.resolve()
    kept = []
    for entry in found:
        if (file := entry.file.resolve()) == journal or (
            len(found) > 1 and _is_earlier_result(file)
        ):
            continue
        if file == out:
            raise HRVError(f"--out would overwrite the recording {entry.file}")
        kept.append(entry)
    if not kept:
        raise HRVError("there are no recordings among these files")
    return kept


def analyzed(
    found: list[Entry],
    protocol: Protocol,
    names: list[str],
    options: argparse.Namespace,
    pages: Mapping[Path, Path] | None = None,
) -> pd.DataFrame:
    """`pages` says where each recording's report goes."""
    checkpoint = options.checkpoint or (_own_checkpoint(options) if len(found) > 1 else None)
    work = Work(partial(row_and_page, pages), pages) if pages else None
    with _executor(options.scheduler) as executor:
        outcomes, resumed = outcomes_of(
            found, protocol, options.jobs, executor, checkpoint, work=work
        )
    if resumed:
        note(f"Took {resumed} finished recordings from {checkpoint}")
    outcomes = [
        Outcome(o.value, tuple(map(respelt, o.warnings)), respelt(o.error)) for o in outcomes
    ]
    return table_of(found, outcomes, names, protocol)


def report_failures(table: pd.DataFrame) -> int:
    """Say which files failed, and return the exit status."""
    failed = table[table["error"].notna()]
    for file, error in zip(failed["file"], failed["error"], strict=True):
        note(f"rhrvpy: {file}: {' '.join(error.splitlines())}")
    return int(len(failed) > 0)


def save(
    options: argparse.Namespace, tables: Tables, settings: dict[str, Any], *, complete: bool
) -> None:
    if options.out:
        print("Wrote", ", ".join(map(str, write_tables(options.out, tables, settings))))
        if complete and (own := _own_checkpoint(options)):
            own.unlink(missing_ok=True)
