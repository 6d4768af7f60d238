"""The opening steps that most cases share."""

from random import Random
from typing import Any

from rhrvpy.validation._case import RealData, Step, call
from rhrvpy.validation._recordings import Recording

Source = Recording | Step
"""A simulated recording, or a step that loads beats."""

REAL: dict[str, Step] = {
    "tutorial": call("LoadBeatAscii", RecordName="example.beats", RecordPath=RealData("tutorial")),
    "tutorial 2": call(
        "LoadBeatAscii", RecordName="example2.beats", RecordPath=RealData("tutorial")
    ),
    "24 h, normal": call(
        "LoadBeatRR", RecordName="nsr001_rr_secs.txt", RecordPath=RealData("holter/normal")
    ),
    "24 h, heart failure": call(
        "LoadBeatRR", RecordName="chf203_rr_secs.txt", RecordPath=RealData("holter/chf")
    ),
    "24 h, in ms": call(
        "LoadBeatRR", RecordName="000.txt", RecordPath=RealData("holter/young_ms"), scale=0.001
    ),
}


def loaded(source: Source) -> list[Step]:
    return [source if isinstance(source, Step) else call("LoadBeatVector", beatPositions=source)]


def built(source: Source) -> list[Step]:
    return [*loaded(source), call("BuildNIHR")]


def filtered(source: Source) -> list[Step]:
    rat = isinstance(source, Recording) and source.bpm > 150
    return [*built(source), call("FilterNIHR", **({"maxbpm": 600} if rat else {}))]


def interpolated(source: Source, **arguments: Any) -> list[Step]:
    return [*filtered(source), call("InterpolateNIHR", **arguments)]


def draw_recording(
    random: Random, shortest: int = 40, longest: int = 900, *, gaps: bool = True
) -> Recording:
    rat = random.random() < 0.15
    seconds = random.randint(shortest, longest)
    return Recording(
        seconds=seconds,
        seed=random.randrange(10**6),
        bpm=random.randint(280, 420) if rat else random.randint(45, 130),
        sampling=random.choice([1000, 2000] if rat else [128, 128, 200, 250, 360, 1000]),
        ectopic=random.choice([0, 0, 0.01, 0.08]),
        missed=random.choice([0, 0, 0.005, 0.04]),
        gap=random.choice([0, 0, 0, 8, 29, 31, 70]) if gaps and seconds > 150 else 0,
        start=random.choice([0, 0, 0.4, 77.7, 86_000]),
    )


def some(random: Random, **choices: list[Any]) -> dict[str, Any]:
    """Arguments, each either left at its default or drawn from its choices."""
    return {
        name: random.choice(values) for name, values in choices.items() if random.random() < 0.6
    }
