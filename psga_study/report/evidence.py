"""The wording of each of the paper's claims and of its evidence. Chapter 10 decides the grades.

Each function takes the claim's grade as `verdict`. ZW stands for the paper's authors, and RY and KM
are the two rival methods whose results they quote. A reading is one way to settle the details that
the paper leaves open. A repeat is a set of 20 runs, like the set behind the paper's Table 1.
"""

from decimal import Decimal
from typing import NamedTuple

import pandas as pd

from psga_study import published
from psga_study.params import Params
from psga_study.report.claims import listed
from psga_study.report.style import reading_name
from psga_study.shares import counted


class Claim(NamedTuple):
    """One of the paper's claims, with our grade for it and the evidence for that grade."""

    claim: str
    verdict: str
    evidence: str

    def _repr_markdown_(self) -> str:
        return f"{self.claim}: **{self.verdict}**. {self.evidence}"


def table1(verdict: str, sample: pd.DataFrame) -> Claim:
    """Word the claim that the method can reach the results in Table 1.

    `sample` is our reading's rows of `cells.csv`, one for each problem. The column `tables` counts
    the repeats, and `as_good` counts the repeats that were as good as the paper's results. The
    paper's best on G2 is below the exact optimum, so we ask only for the optimum there.
    """
    counts = [f"{row.Index} {counted(row.as_good, row.tables)}" for row in sample.itertuples()]
    evidence = f"Repeats as good, with the paper's best on G2 excused: {', '.join(counts)}."
    return Claim("The method can reach the results in Table 1", verdict, evidence)


def count(verdict: str, problem: str, found: dict[str, pd.Series]) -> Claim:
    """Word the paper's claim that a certain number of its runs found a certain value of f.

    `found` maps a reading to a flag for each run: whether the run's f matches the printed digits.
    """
    text = published.text()
    hits = text[problem, "hits"]
    runs = text[problem, "runs"]
    statement = f"On {problem}, {hits} of {runs} runs find {text[problem, 'f']}"
    rates = [f"{_share(each)} with {reading_name(reading)}" for reading, each in found.items()]
    return Claim(statement, verdict, f"Runs that give those digits: {', and '.join(rates)}.")


def typical_point(verdict: str, distance: float, ends_there: pd.Series) -> Claim:
    """Word the claim that a typical run on G2 ends at the point that the paper prints.

    `distance` is the largest difference in any coordinate between that point and the optimum,
    ignoring signs. `ends_there` has a flag for each of our runs: whether it ends at that point.
    """
    evidence = f"It is {distance:.0e} from the optimum. Runs that end there: {_share(ends_there)}."
    return Claim("On G2, a typical run ends at the point that the paper prints", verdict, evidence)


def new_optimum(verdict: str, exact: float, known: float, beats_known: pd.Series) -> Claim:
    """Word the claim that G4's optimum is below the value that the authors knew.

    `exact` is the true optimum, and `known` is the best f that was known before the paper.
    `beats_known` has a flag for each of our runs: whether its f is below `known`.
    """
    printed = published.text()["G4", "f"]
    statement = f"G4's optimum is {printed}, not the {known} known before"
    evidence = f"The optimum is {exact:.11f}. Runs that beat the old value: {_share(beats_known)}."
    return Claim(statement, verdict, evidence)


def printed_lead(verdict: str, gaps: dict[tuple[str, ...], Decimal]) -> Claim:
    """Word the claim that ZW beats its rivals.

    `gaps` maps (problem, rival, statistic) to ZW's number minus the rival's number. Lower is
    better, so a positive gap means that ZW is behind.
    """
    exceptions = []
    for key, gap in gaps.items():
        if gap > 0:
            exceptions.append(f"behind {_quoted_number(*key)}")
        elif gap == 0:
            exceptions.append(f"level with {_quoted_number(*key)}")
    evidence = f"ZW is ahead in {len(gaps) - len(exceptions)} of {len(gaps)} numbers."
    if exceptions:
        evidence += f" It is {listed(exceptions)}."
    return Claim("The paper's results all beat those of RY and KM", verdict, evidence)


def our_lead(verdict: str, lags: pd.DataFrame) -> Claim:
    """Word the claim that our own runs beat the rivals' numbers that the paper quotes.

    `lags` has a row for each quoted number. The column "in our Table 1" is true if our Table 1 is
    behind that number. "repeats behind" counts our repeats that are behind it, and "of" counts all
    our repeats.
    """
    behind = lags[lags["in our Table 1"]]
    counts = [
        f"{_quoted_number(*key)}, {counted(row['repeats behind'], row['of'])}"
        for key, row in behind.iterrows()
    ]
    evidence = f"Our Table 1 is behind in {len(behind)} of {len(lags)} numbers."
    if counts:
        evidence += f" Repeats that are behind in those: {'; '.join(counts)}."
    return Claim("Our runs of the method beat all the results of RY and KM", verdict, evidence)


def epsilon_range(verdict: str, works: pd.DataFrame, solved: pd.Series, params: Params) -> Claim:
    """Word the claim that an ε in the paper's range works well.

    `works` has a row for each reading and a column for each of the paper's problems. A cell is true
    if some ε in the range works, which means that a large enough share of its runs is no worse than
    the paper's worst run. `params.thresholds.works` is that share.

    `solved` has a flag for each problem outside the paper: whether an ε in the range solves it in
    most runs. In those runs, ties between offspring go to the lower f.
    """
    low, high = params.sweep.within
    failures = []
    for method, row in works.iterrows():
        name = reading_name(method.removeprefix("psga-"))
        if not row.all():
            failures.append(f"on {listed(row.index[~row])} with {name}")
    work_everywhere = works.all(axis="columns").sum()
    compared = listed(f"{epsilon:g}" for epsilon in params.prediction.compared)
    evidence = f"Within the range, {work_everywhere} of our {len(works)} readings work on all five."
    if failures:
        evidence += f" No value in it works {'; '.join(failures)}."
    evidence += (
        f" With ties by f, the best of {compared}, picked with hindsight, solves {solved.sum()} of "
        f"{len(solved)} other problems in most runs."
    )
    return Claim(f"An ε from {low:g} to {high:g} works well", verdict, evidence)


def strength_alone(verdict: str, alone: pd.DataFrame, ours: pd.DataFrame) -> Claim:
    """Word the claim in the paper's section 2 that selection by strength alone is unstable.

    A point's strength is the number of other points that it dominates. `alone` describes the runs
    that select by strength alone, and holds only the problems where they did worse than our
    reading. `ours` describes our reading's runs. Both tables have a row for each problem, with the
    number of `runs` and the number that ended `infeasible`.
    """
    counts = []
    for problem in alone.index:
        its_share = counted(alone.infeasible[problem], alone.runs[problem])
        our_share = counted(ours.infeasible[problem], ours.runs[problem])
        counts.append(f"on {problem}, {its_share} against our {our_share}")
    evidence = f"Its runs end infeasible more often than ours: {'; '.join(counts) or 'nowhere'}."
    return Claim("Choosing survivors by strength alone is unstable", verdict, evidence)


def _share(flags: pd.Series) -> str:
    """Give the share of true values, with its interval."""
    return counted(flags.sum(), len(flags))


def _quoted_number(problem: str, rival: str, statistic: str) -> str:
    """Name a number of Table 1, as in "RY's best on G1"."""
    return f"{rival.upper()}'s {statistic} on {problem.upper()}"
