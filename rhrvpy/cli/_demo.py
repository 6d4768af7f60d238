"""``rhrvpy demo``: the analysis of a simulated recording."""

import argparse
from pathlib import Path

from rhrvpy._errors import collect_warnings
from rhrvpy._simulate import simulate
from rhrvpy.analysis import analyze_table, index_names, prepare_table
from rhrvpy.cli import _analyze, _batch, _reports
from rhrvpy.cli._settings import add_settings, settings_of
from rhrvpy.cohort import Entry, Outcome, table_of

_NAME = "Simulated recording (synthetic data, not from a person)"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="write the results as .csv, .json or .xlsx"
    )
    parser.add_argument(
        "--report",
        nargs="?",
        const=True,
        default=True,
        metavar="FILE",
        help="the HTML report (default: rhrvpy-demo.html)",
    )
    add_settings(parser)


def run(options: argparse.Namespace) -> int:
    settings = settings_of(options)
    names, page = index_names(settings), _reports.destination(options, "rhrvpy-demo")
    beats = simulate(30, seed=1, heart_rate=350 if options.preset == "rat" else 70, ectopic=0.005)
    beats.attrs.update(format="simulated", kind="times", unit="s")
    with collect_warnings() as warnings:
        row = analyze_table(beats, settings)
    table = table_of([Entry(Path(_NAME), "")], [Outcome(row, tuple(warnings))], names, settings)
    _analyze.show(table, settings)
    _batch.save(options, {"results": table}, table.attrs["settings"], complete=False)
    if page:
        from rhrvpy.report import Subject, write_report

        write_report(page, Subject(_NAME, prepare_table(beats, settings), beats.attrs), settings)
        print(f"\nWrote {page}; open it in a browser")
    return 0
