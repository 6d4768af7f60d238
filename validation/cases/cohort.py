"""RHRVEasy's linear indices and its statistics."""

from collections.abc import Iterator
from random import Random
from typing import Any

import numpy as np

from rhrvpy.stats import CORRECTIONS
from rhrvpy.validation._case import Case, RealData, Scratch, call
from rhrvpy.validation._recordings import Recording
from rhrvpy.validation.cases._common import some


def study(rates: dict[str, float], size: int, seconds: int, seed: int = 0) -> dict[str, bytes]:
    """A folder of interval files for each group, which has its own typical heart rate."""
    random, files = Random(seed), {}
    for group, bpm in rates.items():
        for number in range(size + len(group) % 2):
            recording = Recording(
                seconds=seconds,
                seed=int(10**6 * random.random()),
                bpm=round(bpm * (1 + 0.15 * random.random()), 1),
                sampling=(128, 250)[number % 2],
                ectopic=0.02,
                gap=40 * (number == 1),
            )
            intervals = np.diff(recording.times())
            files[f"{group}/{number}.txt"] = "".join(f"{rr:.7f}\n" for rr in intervals).encode()
    return files


def cases() -> Iterator[Case]:
    files = study({"slow": 55, "faster": 95, "mid": 60}, 5, 650)
    two, three = ([Scratch(name) for name in ("slow", "faster", "mid")[:count]] for count in (2, 3))
    options: list[dict[str, Any]] = [
        {},
        {"typeAnalysis": "wavelet"},
        {"typeAnalysis": "w", "wavelet": "la8", "bandtolerance": 0.005, "HFmax": 0.5},
        {"size": 100, "freqhr": 2, "spans": 5, "LFmin": 0.06, "correctionMethod": "holm"},
        {"significance": 1e-30},
        {"size": 100, "span": 9, "tap": 0.4, "det": False},
    ]
    for folders in (two, three):
        for arguments in options:
            yield Case(
                f"{len(folders)} groups, {arguments}",
                [call("RHRVEasy", folders=folders, **arguments)],
                files,
            )
    start = call("RHRVEasy", folders=three, size=60)
    for correction in CORRECTIONS:
        yield Case(
            correction,
            [start, call("RHRVEasyStats", correctionMethod=correction, significance=0.2)],
            files,
        )
    yield Case(
        "a folder is missing",
        [call("RHRVEasy", folders=[Scratch("slow"), Scratch("x")])],
        files,
        refused=True,
    )
    for name in (None, "own.xlsx"):
        yield Case(
            f"named {name}",
            [start, call("SaveHRVIndices", saveHRVIndicesInPath=Scratch(), filename=name)],
            files,
        )
    holter = [RealData("holter/normal"), RealData("holter/chf")]
    yield Case("24 h records", [call("RHRVEasy", folders=holter, correctionMethod="BH")])


def draw(random: Random) -> Case:
    rates = {
        name: float(random.randint(55, 90))
        for name in ("a", "bb", "c", "dd")[: random.randint(2, 4)]
    }
    files = study(rates, random.randint(2, 5), 220, random.randrange(10**6))
    options = some(
        random,
        correctionMethod=list(CORRECTIONS),
        significance=[0.01, 0.3],
        typeAnalysis=["wavelet"],
        freqhr=[2],
    )
    steps = [call("RHRVEasy", folders=[Scratch(name) for name in rates], size=70, **options)]
    again = call("RHRVEasyStats", correctionMethod=random.choice(list(CORRECTIONS)))
    saved = call("SaveHRVIndices", saveHRVIndicesInPath=Scratch())
    return Case("drawn", steps + random.choice([[], [], [again], [saved]]), files)
