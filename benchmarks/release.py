"""Time whole commands beside another release of rhrvpy, in turn, and print a Markdown table."""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from recording import HOLTER

import rhrvpy

_COMMANDS = (("analyze",), ("analyze", "--nonlinear", "--report", "report.html"))


def _seconds(python: str, arguments: list[str], folder: str) -> float:
    began = time.perf_counter()
    subprocess.run(
        [python, "-m", "rhrvpy", *arguments], cwd=folder, check=True, capture_output=True
    )
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the interpreter that has the other release")
    parser.add_argument("--runs", type=int, default=7)
    options = parser.parse_args()
    pythons = sys.executable, str(Path(options.python).absolute())
    print("| Command | This (s) | Other (s) | Share of its time |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        file = HOLTER if HOLTER.exists() else Path(folder, "day.txt")
        if file != HOLTER:
            rhrvpy.simulate(minutes=24 * 60, seed=1).hrv.to_text(file)
        for name, *flags in _COMMANDS:
            arguments = [name, str(file), *flags]
            runs = [
                [_seconds(python, arguments, folder) for python in pythons]
                for _ in range(options.runs + 1)
            ]
            # The first run fills the caches.
            ours, other = map(statistics.median, zip(*runs[1:], strict=True))
            print(
                f"| `{' '.join([name, *flags])}` | {ours:.2f} | {other:.2f} | {ours / other:.2f} |"
            )


if __name__ == "__main__":
    main()
