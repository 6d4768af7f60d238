"""Analysing many recordings."""

import inspect
import json
from collections.abc import Mapping
from contextlib import closing
from functools import partial
from typing import Any

import pandas as pd

from rhrvpy import _checks
from rhrvpy._errors import WarningTally, warn
from rhrvpy._types import Convention, PathLike, Step
from rhrvpy.analysis import FACTS, Settings, analyze_file, index_names, step_arguments
from rhrvpy.cohort._batch import Outcome, run_batch, with_progress
from rhrvpy.cohort._checkpoint import Checkpoint
from rhrvpy.cohort._paths import Entry, Paths, entries
from rhrvpy.io import read as read_file


def outcomes_of(
    found: list[Entry],
    settings: Settings,
    n_jobs: int | None = None,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    progress: bool | None = None,
) -> tuple[list[Outcome], int]:
    """An outcome an entry, and how many of them the checkpoint had."""
    files = [entry.file.absolute() for entry in found]
    done = {at: Outcome(error=entry.problem) for at, entry in enumerate(found) if entry.problem}
    journal = (
        None
        if checkpoint is None
        else Checkpoint(checkpoint, json.dumps(settings.described(), sort_keys=True))
    )
    keys = [journal.key(file) for file in files] if journal else []
    resumed = {
        at: Outcome(*entry)
        for at, key in enumerate(keys)
        if journal and (entry := journal.get(key))
    }
    done |= resumed
    pending = [at for at in range(len(found)) if at not in done]
    batch = run_batch(
        partial(analyze_file, settings), [files[at] for at in pending], n_jobs, executor
    )
    with closing(batch):  # type: ignore[type-var]
        for number, outcome in with_progress(batch, len(pending), progress):
            done[at := pending[number]] = outcome
            if journal and not outcome.error:
                journal.add(keys[at], [outcome.value, outcome.warnings])
    return [done[at] for at in range(len(found))], len(resumed)


def table_of(
    found: list[Entry], outcomes: list[Outcome], names: list[str], settings: Settings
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
    table = pd.DataFrame(rows, columns=["file", "group", *FACTS, *names, "warnings", "error"])
    table = table.astype(
        dict.fromkeys(names, float) | dict.fromkeys(("beats", "removed", "replaced"), "Int64")
    )
    table.attrs["settings"] = settings.described()
    return table


def analyze_files(
    paths: Paths | Mapping[str, Paths],
    *,
    convention: Convention = "rhrv",
    read: Mapping[str, Any] | None = None,
    clean: Step = True,
    detrend: Step = False,
    time_domain: Mapping[str, Any] | None = None,
    frequency_domain: Step = None,
    time_frequency: Step = False,
    nonlinear: bool = False,
    tma: Step = False,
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
    convention : {"rhrv", "standard"}
    read : dict, optional
        Arguments of `rhrvpy.read`, such as ``{"unit": "ms"}``.
    clean, detrend, time_domain, frequency_domain, time_frequency, tma : bool, str or dict
        Whether to take the step, or its method, or the arguments of the accessor's method of that
        name (`tma_lyapunov` for `tma`). ``clean={"drop_first": True}`` gives RHRVEasy's numbers.
    nonlinear : bool
        Add the indices of ``hrv.nonlinear()``.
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
        A row a recording: ``file``, ``group``, what was read and removed, the indices, and any
        ``warnings`` and ``error``. A file that fails has NaN indices and stops nothing else.
    """
    reading = step_arguments("read", read) or {}
    for name in reading:
        _checks.choice(
            "an argument of read", name, list(inspect.signature(read_file).parameters)[1:]
        )
    settings = Settings(
        _checks.convention(convention),
        reading,
        step_arguments("clean", clean),
        step_arguments("detrend", detrend),
        step_arguments("time_domain", time_domain) or {},
        step_arguments("frequency_domain", frequency_domain) or {},
        step_arguments("time_frequency", time_frequency),
        _checks.flag("nonlinear", nonlinear),
        step_arguments("tma", tma),
    )
    found, names = entries(paths), index_names(settings)
    outcomes, _ = outcomes_of(found, settings, n_jobs, executor, checkpoint, progress)
    table = table_of(found, outcomes, names, settings)
    for message in tallied(table, "warnings") + tallied(table, "error"):
        warn(message)
    return table


def tallied(table: pd.DataFrame, column: str) -> list[str]:
    """Each kind of message in a column once, with the first file that has it."""
    tally = WarningTally("file" if column == "warnings" else "failed:")
    for file, messages in zip(table["file"], table[column], strict=True):
        tally.add(file, messages.splitlines() if isinstance(messages, str) else [])
    return tally.messages()
