"""What a column's name says about its contents."""

import re
import unicodedata
from typing import Literal

Role = Literal["intervals", "times", "rate", "label", "flag", "subject", "other"]

# The first role with a word in the name wins, so "RR error" and "Beat type" are neither.
_WORDS: dict[Role, str] = {
    "flag": "blocker artifact artefact invalid offline",
    "label": "label annotation symbol type code class",
    "other": "error mean avg average sd std sdnn rmssd hrv variability rpm breathing resp "
    "respiration respiratory quality status count number no nr amplitude diff delta qt qtc pr",
    "rate": "bpm hr nihr rate heartrate hf fc herzfrequenz",
    "intervals": "rr rri rrs rris rrinterval rrintervals rrms ibi ibis nn nni pp ppi bbi r2r rtor "
    "interval intervals intervall intervalle intervalo intervalos intervallo interbeat period",
    "subject": "subject participant patient record recording",
    "times": "time times timestamp timestamps datetime date t ts elapsed since onset clock utc "
    "epoch beat beats beattime beattimes peak peaks rpeak rpeaks qrs zeit uhrzeit tiempo temps "
    "tempo tijd",
}
_UNITS = {
    "ms": "ms msec msecs millis millisecond milliseconds rrms",
    "us": "us microseconds",
    "ns": "ns nanoseconds",
    "s": "s sec secs second seconds",
    "min": "min minutes",
    "h": "h hours",
    "bpm": "bpm",
    "samples": "sample samples index indices idx",
}


def words(name: str) -> list[str]:
    """In lower case, without accents; "R-R", "RRInterval" and "rr_ms" all give "rr"."""
    plain = unicodedata.normalize("NFKD", name).replace("μ", "u")
    plain = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{3})", " ", plain)
    plain = re.sub(r"[\u0300-\u036f]", "", plain).lower()
    plain = re.sub(r"(?<![a-z])([rnp])[-_ ]\1(?![a-z])", r"\1\1", plain)
    return re.findall(r"r2r|[a-z]+", plain)


def role(name: str) -> Role | None:
    found = set(words(name))
    return next((role for role, known in _WORDS.items() if found & set(known.split())), None)


def unit_in(name: str) -> str | None:
    found = set(words(name.replace("'s", "")))
    return next((unit for unit, known in _UNITS.items() if found & set(known.split())), None)


def names_a_clock(name: str) -> bool:
    """Whether 1, 2, 3 under this name are seconds; under "beat" they only count the rows."""
    counters = {"beat", "beats", "peak", "peaks", "rpeak", "rpeaks", "qrs", "epoch", "index", "idx"}
    return role(name) == "times" and not counters & set(words(name))
