"""Hold each cleaning method against the beat labels of a WFDB record, and print a Markdown table.

An interval is spoiled if the beat at either end of it is labelled as no sinus beat.
"""

import argparse

import pandas as pd

import rhrvpy

METHODS = (["rhrv"], ["percent"], ["sd"], ["median"], ["lipponen"], ["rhrv", "percent"])


def scores(labelled: pd.DataFrame, methods: list[str]) -> tuple[int, int, int]:
    """How many intervals are spoiled, how many of those are flagged, and how many sound ones."""
    spoiled = labelled.hrv.artifacts([]).index
    found = labelled.drop(columns="label").hrv.artifacts(methods)
    flagged = found.index[~found["reason"].isin(["first beat", "last beat"])]
    return len(spoiled), len(flagged.intersection(spoiled)), len(flagged.difference(spoiled))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("annotations", help="such as 100.atr")
    labelled = rhrvpy.read(parser.parse_args().annotations)
    print("| `method=` | Hits | False alarms | rMSSD (ms) | Quality |\n|---|--:|--:|--:|---|")
    for methods in METHODS:
        spoiled, hits, false_alarms = scores(labelled, methods)
        protocol = rhrvpy.Protocol(convention="standard", clean=methods)
        found = labelled.drop(columns="label").hrv.analyze(protocol)
        name = ", ".join(f"`{method}`" for method in methods)
        rmssd = found.indices["rMSSD"]
        print(f"| {name} | {hits} | {false_alarms} | {rmssd:.1f} | {found.quality} |")
    right = labelled.hrv.clean([]).hrv.time_domain(convention="standard")["rMSSD"]
    print(f"\n{spoiled} of {len(labelled) - 1} are spoiled. The rest have rMSSD {right:.1f}.")


if __name__ == "__main__":
    main()
