"""The input of the examples."""

import sys
from pathlib import Path

import rhrvpy


def beats_file() -> Path:
    """The file named on the command line, or else a new one with a simulated hour and a half."""
    if len(sys.argv) > 1:
        return Path(sys.argv[1])
    file = Path("simulated.beats")
    times = rhrvpy.simulate(minutes=90, seed=1, ectopic=0.003)["time"]
    times.to_csv(file, index=False, header=False, float_format="%.4f")
    return file
