"""The words of a verdict."""

from collections.abc import Iterator

import pandas as pd

from psga._moved import moved_names
from psga_study.params import Params
from psga_study.report.style import rival_name

HOLDS, PARTLY, FAILS = "holds", "holds in part", "does not hold"


def grade(fully: bool, partly: bool = False) -> str:
    return HOLDS if fully else PARTLY if partly else FAILS


def listed(names: list[str]) -> str:
    """Some names as in a sentence."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]])) or "none"


def beats_rivals(tests: pd.DataFrame, params: Params | None = None) -> Iterator[tuple[str, ...]]:
    """The rank tests in words. A claim holds if PSGA wins somewhere and never loses."""
    for rival, rows in tests.groupby("rival", sort=False):
        tasks = rows.groupby("verdict").task.agg(list)
        wins, losses = (len(tasks.get(outcome, [])) for outcome in ("win", "loss"))
        evidence = [
            f"{outcome.capitalize()}: {', '.join(tasks[outcome])}."
            for outcome in ("win", "draw", "loss", "not comparable")
            if outcome in tasks
        ]
        verdict = grade(wins > 0 == losses, wins > losses)
        ours = rival_name(rows.method.iloc[0].partition("-")[0])
        yield f"{ours} beats {rival_name(rival)}", verdict, " ".join(evidence)


__getattr__ = moved_names(__name__)
