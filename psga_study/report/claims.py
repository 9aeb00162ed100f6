"""The grades that a claim can get, and the grading of the claims that PSGA beats each rival.

PSGA is the paper's method.
"""

from collections.abc import Iterable, Iterator

import pandas as pd

from psga._moved import moved_names
from psga_study.params import Params
from psga_study.report.style import rival_name

HOLDS = "holds"
PARTLY = "holds in part"
OTHER_READING = "holds under another reading"
FAILS = "does not hold"


def grade(fully: bool, partly: bool = False) -> str:
    """Say whether a claim holds fully, in part, or not at all."""
    if fully:
        return HOLDS
    if partly:
        return PARTLY
    return FAILS


def listed(names: Iterable[str]) -> str:
    """Join names as in a sentence, such as "G1, G2 and G3". An empty list gives "none"."""
    names = list(names)
    if not names:
        return "none"
    *others, last = names
    if not others:
        return last
    return f"{', '.join(others)} and {last}"


def beats_rivals(tests: pd.DataFrame, params: Params | None = None) -> Iterator[tuple[str, ...]]:
    """For each rival, yield the claim that PSGA beats it, the claim's grade, and the evidence.

    `tests` has a row for each rival and task, with the verdict of a rank test between the two
    methods' runs. A task is a problem, with or without a tolerance on its equalities.

    The claim holds if PSGA wins at least one test and loses none. It holds in part if PSGA wins
    more tests than it loses. `params` is not used, and is accepted for the sake of older callers.
    """
    for rival, rows in tests.groupby("rival", sort=False):
        wins = (rows.verdict == "win").sum()
        losses = (rows.verdict == "loss").sum()
        verdict = grade(fully=wins > 0 and losses == 0, partly=wins > losses)

        evidence = []
        for outcome in "win", "draw", "loss", "not comparable":
            tasks = rows.task[rows.verdict == outcome]
            if not tasks.empty:
                evidence.append(f"{outcome.capitalize()}: {', '.join(tasks)}.")

        # The claim names the method without its variant, so "psga-first" is cut to "psga".
        method, _, _variant = rows.method.iloc[0].partition("-")
        yield f"{rival_name(method)} beats {rival_name(rival)}", verdict, " ".join(evidence)


__getattr__ = moved_names(__name__)
