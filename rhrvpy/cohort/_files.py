"""Analysing many recordings."""

import json
from collections.abc import Callable, Mapping
from contextlib import closing
from functools import partial
from operator import call
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from rhrvpy._errors import WarningTally, warn
from rhrvpy._types import Convention, PathLike, Step
from rhrvpy.analysis import (
    FACTS,
    VERDICT,
    Protocol,
    Run,
    Workings,
    as_protocol,
    described,
    index_names,
    workings_of_file,
)
from rhrvpy.cohort._batch import Outcome, run_batch, with_progress
from rhrvpy.cohort._checkpoint import Checkpoint
from rhrvpy.cohort._paths import Entry, Paths, entries


class _FromProtocol:
    """The default of a setting, for which None already means that the step is left out."""

    def __repr__(self) -> str:
        return "<the protocol's>"


_UNSTATED: Any = _FromProtocol()


def analyzed_file(protocol: Protocol, file: Path, run: Run = call) -> Workings:
    workings = workings_of_file(file, protocol, run)
    for message in workings.warnings:
        warn(message)
    return workings


def analyze_file(protocol: Protocol, file: Path) -> dict[str, Any]:
    return analyzed_file(protocol, file).row()


class Work(NamedTuple):
    """What to do with each file, if that is more than to analyse it."""

    row: Callable[[Protocol, Path], dict[str, Any]]
    makes: Mapping[Path, Path]
    """The file that it writes for each recording. Without that, a recording is not finished."""


def outcomes_of(
    found: list[Entry],
    protocol: Protocol,
    n_jobs: int | None = None,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    progress: bool | None = None,
    *,
    work: Work | None = None,
) -> tuple[list[Outcome], int]:
    """An outcome an entry, and how many of them the checkpoint had."""
    files = [entry.file.absolute() for entry in found]
    done = {at: Outcome(error=entry.problem) for at, entry in enumerate(found) if entry.problem}
    settings = json.dumps([described(protocol), work is not None], sort_keys=True)
    journal = None if checkpoint is None else Checkpoint(checkpoint, settings)
    keys = [journal.key(file) for file in files] if journal else []
    resumed = {
        at: Outcome(*entry)
        for at, key in enumerate(keys)
        if journal and (entry := journal.get(key)) and (not work or work.makes[files[at]].is_file())
    }
    done |= resumed
    pending = [at for at in range(len(found)) if at not in done]
    batch = run_batch(
        partial(work.row if work else analyze_file, protocol),
        [files[at] for at in pending],
        n_jobs,
        executor,
    )
    with closing(batch):  # type: ignore[type-var]
        for number, outcome in with_progress(batch, len(pending), progress):
            done[at := pending[number]] = outcome
            if journal and not outcome.error:
                journal.add(keys[at], [outcome.value, outcome.warnings])
    return [done[at] for at in range(len(found))], len(resumed)


def table_of(
    found: list[Entry], outcomes: list[Outcome], names: list[str], protocol: Protocol
) -> pd.DataFrame:
    def bare(message: str, entry: Entry) -> str:
        return message.removeprefix(f"{entry.file.absolute()}: ").removeprefix(f"{entry.file}: ")

    rows = [
        {
            "file": str(entry.file),
            "group": entry.group,
            **(outcome.value or {}),
            "warnings": "\n".join(bare(message, entry) for message in outcome.warnings) or None,
            "error": bare(outcome.error, entry) or None,
        }
        for entry, outcome in zip(found, outcomes, strict=True)
    ]
    table = pd.DataFrame(
        rows, columns=["file", "group", *FACTS, *VERDICT, *names, "warnings", "error"]
    )
    table = table.astype(
        dict.fromkeys(names, float) | dict.fromkeys(("beats", "removed", "replaced"), "Int64")
    )
    table.attrs["settings"] = described(protocol)
    return table


def analyze_files(
    paths: Paths | Mapping[str, Paths],
    *,
    protocol: Protocol | PathLike | Mapping[str, Any] | None = None,
    convention: Convention = _UNSTATED,
    read: Mapping[str, Any] | None = _UNSTATED,
    clean: Step = _UNSTATED,
    detrend: Step = _UNSTATED,
    time_domain: Mapping[str, Any] | None = _UNSTATED,
    frequency_domain: Step = _UNSTATED,
    time_frequency: Step = _UNSTATED,
    nonlinear: Mapping[str, Any] | bool = _UNSTATED,
    tma: Step = _UNSTATED,
    n_jobs: int | None = None,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Read, clean and analyse recordings, on all cores.

    Parameters
    ----------
    paths : path, list of paths, or dict of group to paths
        Files, folders and glob patterns. Without a dict, a recording's group is its folder.
    protocol : Protocol, str, path or dict, optional
        Or what `Protocol.load` takes, or the ``attrs["settings"]`` of an earlier table. The
        default is "rhrv": RHRV's filter and numbers.
    convention, read, clean, detrend, time_domain, frequency_domain, time_frequency, nonlinear, tma
        As for `Protocol`. Each one that is stated overrides the protocol's.
    n_jobs : int, optional
        The most cores to use.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Does the work instead. Its workers need rhrvpy, and the files at the same paths.
    checkpoint : path, optional
        A file that notes each finished recording. A later call skips those whose content and
        settings are unchanged.
    progress : bool, optional
        By default a bar shows in terminals and notebooks.

    Returns
    -------
    DataFrame
        A row a recording: ``file``, ``group``, what was read and removed, ``quality`` and
        ``quality_reasons``, the indices, and any ``warnings`` and ``error``. A file that fails has
        NaN indices and stops nothing else. ``attrs["settings"]`` holds the protocol.
    """
    given = {
        "convention": convention, "read": read, "clean": clean, "detrend": detrend,
        "time_domain": time_domain, "frequency_domain": frequency_domain,
        "time_frequency": time_frequency, "nonlinear": nonlinear, "tma": tma,
    }  # fmt: skip
    chosen = as_protocol(protocol).replace(**{k: v for k, v in given.items() if v is not _UNSTATED})
    found, names = entries(paths), index_names(chosen)
    outcomes, _ = outcomes_of(found, chosen, n_jobs, executor, checkpoint, progress)
    table = table_of(found, outcomes, names, chosen)
    for message in tallied(table, "warnings") + tallied(table, "error"):
        warn(message)
    return table


def tallied(table: pd.DataFrame, column: str) -> list[str]:
    """Each kind of message in a column once, with the first file that has it."""
    tally = WarningTally("file" if column == "warnings" else "failed:")
    for file, messages in zip(table["file"], table[column], strict=True):
        tally.add(file, messages.splitlines() if isinstance(messages, str) else [])
    return tally.messages()
