"""The answer that opens the README and the account.

A `sample` is one method's rows of chapter 6's test, indexed by problem.
"""

import pandas as pd

from psga_study.params import Params
from psga_study.report.claims import listed
from psga_study.report.prose import paragraph, passage, problems_reached, so_many_of
from psga_study.report.share_text import share


def in_short(ours: pd.DataFrame) -> str:
    """Return the README's answer, from the sample of our reading."""
    weakest = _weakest(ours)
    return paragraph(
        f"**{_yes_or_no(ours)}: they can be reached on {problems_reached(ours)}.**",
        "A *repeat* is a new set of 20 runs.",
        f"On {_where_most(ours)}, most of our repeats were as good as the paper's.",
        f"We did least well on {weakest.name}, with {weakest.as_good} of {weakest.tables} repeats.",
        "The answer depends on our *reading*: how we settled details that the paper leaves open.",
        "We also tuned one parameter, ε, for each problem.",
    )


def in_full(
    ours: pd.DataFrame,
    unseen: pd.DataFrame,
    second: pd.DataFrame,
    by_equation_4: pd.DataFrame,
    params: Params,
) -> str:
    """Return the account's answer.

    The samples are those of our reading, of the same without the seeds that we had seen, of the
    second reading, and of our reading with strength counted as in the paper's equation 4.
    """
    weakest = _weakest(ours)
    result = paragraph(
        f"**{_yes_or_no(ours)}: the paper's Table 1 can be reached on {problems_reached(ours)}.**",
        "We call a set of 20 runs on one problem a *repeat*,",
        f"and we made at least {ours.tables.min()} repeats for each problem.",
        f"On {_where_most(ours)}, most repeats had a best, a mean and a worst",
        "as good as the paper's.",
        f"We did least well on {weakest.name},",
        f"with {share(weakest.as_good, weakest.tables, 'repeats')}.",
    )
    choices = paragraph(
        "The answer depends on two choices of ours. First, the paper leaves some details open.",
        "We call one way of settling them all a *reading*.",
        "We compared [several candidate readings](../notebooks/03_readings.ipynb), and ours did",
        "best.",
        "Second, we tuned ε for each problem.",
        _outside_the_range(list(ours.index), params),
    )
    trust = paragraph(
        "We had seen some of the runs before we chose our reading and how to judge it.",
        _without_seen_seeds(ours, unseen),
        "So we also tested a second reading on unused seeds, by a plan that we fixed",
        f"in advance. It reaches the paper's results on {problems_reached(second)}.",
    )
    return passage(result, choices, _equation_4_in_full(by_equation_4, params), trust)


def equation_4_in_short(by_equation_4: pd.DataFrame, params: Params) -> str:
    """Return the README's finding on equation 4, or an empty string if there is none."""
    failed = _literal_failures(by_equation_4, params)
    if failed.empty:
        return ""
    return (
        "**The answer depends on how offspring are scored.** We compare each with its siblings, "
        "but the paper's own formula is written for the whole population, "
        f"and if we follow that, the method fails on {listed(failed.index)}."
    )


def _yes_or_no(sample: pd.DataFrame) -> str:
    """Answer "Yes" if every problem is reached, "In part" if some are, and otherwise "No"."""
    reached = sample.verdict == "yes"
    if reached.all():
        return "Yes"
    if reached.any():
        return "In part"
    return "No"


def _where_most(sample: pd.DataFrame) -> str:
    """Name the problems on which most repeats were as good."""
    if (sample.verdict == "yes").all():
        return "each problem"
    return problems_reached(sample)


def _weakest(sample: pd.DataFrame) -> pd.Series:
    """Return the row with the smallest share of repeats that are as good."""
    return sample.loc[(sample.as_good / sample.tables).idxmin()]


def _outside_the_range(problems: list[str], params: Params) -> str:
    """Say where our ε is outside the paper's range. Return an empty string if it is nowhere."""
    low, high = params.sweep.within
    outside = []
    for problem in problems:
        epsilon = params.epsilon[problem][params.ours]
        if not low <= epsilon <= high:
            outside.append(f"{epsilon:g} on {problem}")
    if not outside:
        return ""
    return f"The paper recommends {low:g} to {high:g}, but our reading needs {listed(outside)}."


def _without_seen_seeds(ours: pd.DataFrame, unseen: pd.DataFrame) -> str:
    """Say where the verdict changes without the runs seen before the reading was chosen.

    Return an empty string if it changes nowhere. The account gives those counts further down.
    """
    changed = ours.index[ours.verdict != unseen.verdict.reindex(ours.index)]
    if changed.empty:
        return ""
    return f"Without the earliest of those runs, the verdict changes on {listed(changed)}."


def _equation_4_in_full(by_equation_4: pd.DataFrame, params: Params) -> str:
    """Return the account's paragraph on equation 4, or an empty string if there is none."""
    failed = _literal_failures(by_equation_4, params)
    if failed.empty:
        return ""
    return paragraph(
        "**With the paper's own formula for strength,",
        f"the method fails on {listed(failed.index)}.**",
        "That formula, equation 4, is the paper's only formal definition. It counts the members",
        "of the population that a point dominates. When we scored offspring that way,",
        f"{_bad_runs(failed)} ended worse than the paper's worst run.",
        "But the equation is stated only for a point that is itself in the population.",
        "An offspring is not, so we think it fair to count within its brood instead.",
    )


def _literal_failures(by_equation_4: pd.DataFrame, params: Params) -> pd.DataFrame:
    """Return the rows whose verdict is no.

    Both passages contrast equation 4 with counting in the brood, so no row is returned if our
    reading counts strength in some other way.
    """
    settings = params.reading("G1", params.ours)  # A reading is the same on every problem.
    if settings.strength != "brood":
        return by_equation_4.head(0)
    return by_equation_4[by_equation_4.verdict == "no"]


def _bad_runs(sample: pd.DataFrame) -> str:
    """Count the runs that are worse than the paper's worst, as in "all 200 runs on G2"."""
    return listed(
        f"{so_many_of(row.runs - row.within, row.runs)} runs on {row.Index}"
        for row in sample.itertuples()
    )
