"""The findings besides the answer, in short for the README and at more length for the account."""

from dataclasses import dataclass

import pandas as pd

from psga_study import published
from psga_study.params import Params
from psga_study.report.answer import equation_4_in_short
from psga_study.report.claims import listed
from psga_study.report.prose import bullets, paragraph, passage, problems_reached, which_problems
from psga_study.report.share_text import share

# Both pages give their example of the values of ε that work on this problem.
EXAMPLE = "G3"


@dataclass(frozen=True)
class Findings:
    """The statistics of chapter 10 that the findings report."""

    params: Params
    # For each single change to our reading: did the test then say no on some problem?
    broken: pd.Series
    # Chapter 6's rows, by problem, for the second reading and for strength as in equation 4.
    second: pd.DataFrame
    by_equation_4: pd.DataFrame
    # By method and problem: the `lowest` and `highest` ε that work.
    windows: pd.DataFrame
    # For each reading and problem: does some ε in the paper's range work?
    works_in_range: pd.DataFrame
    # How many repeats are behind each quoted number, by problem, rival and statistic.
    lags: pd.DataFrame
    # The problem and method of each printed mean that 20 runs cannot give.
    impossible_means: pd.DataFrame
    # G4's exact optimum, the best value that the authors knew, and whether theirs is the exact one.
    g4_optimum: float
    g4_known: float
    g4_is_real: bool
    # Chapter 9's rank tests, with one row for each rival and task.
    rank_tests: pd.DataFrame

    def for_readme(self) -> str:
        """Return the findings as a list."""
        return bullets(
            [
                self._changes(),
                self._second_reading(),
                equation_4_in_short(self.by_equation_4, self.params),
                f"**ε needs tuning.** {self._our_window()} {self._papers_range()}",
                f"{self._rivals_title()} {self._behind_ry()}",
                self._means(),
                self._g4(),
            ]
        )

    def for_account(self) -> str:
        """Return the findings as paragraphs, with links to their chapters."""
        epsilon = paragraph(
            "**ε needs tuning.** We say that a value *works* if at least",
            f"{self.params.thresholds.works:.0%} of its runs are as good as the paper's worst run.",
            self._our_window(),
            self._range(),
            "[Chapter 8](../notebooks/08_sensitivity.ipynb#Why-a-window-is-narrow) explains",
            "why ε matters so much, and",
            "[where the paper's range may come from]"
            "(../notebooks/08_sensitivity.ipynb#The-range-of-3-to-6).",
        )
        quoted_rivals = paragraph(self._rivals_title(), self._behind_ry())
        our_rivals = paragraph(
            "**We also held a contest of our own.** We programmed RY, KM and some simpler methods.",
            "We tuned each one, and gave it as many evaluations as the paper's method.",
            self._contest("ry", "our version of RY"),
            self._contest("penalty", "an ordinary penalty method with a tuned weight"),
            "[Chapter 9](../notebooks/09_rivals.ipynb#What-the-contest-shows) has all the results.",
        )
        means = paragraph(
            self._means(),
            "Two of the printed bests also lie below the exact optimum: ZW's on G2, and RY's on",
            "G1. [Chapter 2](../notebooks/02_optima.ipynb) has the arithmetic.",
        )
        return passage(epsilon, quoted_rivals, our_rivals, means, paragraph(self._g4()))

    def _second_reading(self) -> str:
        return (
            "**We checked the answer with a second reading.** We took the change that had done "
            "best, planned a full test of it in advance, and used new seeds. "
            f"It reaches the paper's results on {problems_reached(self.second)}."
        )

    def _changes(self) -> str:
        changes = f"We changed one detail of our reading at a time, in {len(self.broken)} ways."
        if not self.broken.any():
            return f"**Small changes do no clear harm.** {changes} None failed on any problem."
        return (
            f"**The reading matters.** {changes} "
            f"After {self.broken.sum()} of those changes, the method fell short on some problem."
        )

    def _our_window(self) -> str:
        key = (self.params.headline, EXAMPLE)
        if key not in self.windows.index:
            return f"Under our reading, no value works on {EXAMPLE}."
        window = self.windows.loc[key]
        return (
            f"Under our reading, only values from {window.lowest:g} to {window.highest:g} "
            f"work on {EXAMPLE}."
        )

    def _papers_range(self) -> str:
        low, high = self.params.sweep.within
        return f"The paper recommends {low:g} to {high:g}."

    def _range(self) -> str:
        low, high = self.params.sweep.within
        complete = self.works_in_range.all(axis="columns").sum()
        return (
            f"With ε kept in the paper's range of {low:g} to {high:g}, {complete or 'none'} of the "
            "candidate readings worked on all five problems."
        )

    def _rivals_title(self) -> str:
        if self.lags["repeats behind"].any():
            return "**The method does not always beat its rivals.**"
        return "**The method is never behind its rivals.**"

    def _behind_ry(self) -> str:
        lag = self.lags.loc["G2", "RY", "worst"]
        return (
            "On G2, our worst run was behind RY's published worst in "
            f"{share(lag['repeats behind'], lag['of'], 'repeats')}."
        )

    def _contest(self, rival: str, name: str) -> str:
        """Say on which of the paper's problems the rank test is a win over this rival."""
        problems = published.paper_problems()
        tests = self.rank_tests[self.rank_tests.rival == rival]
        if tests.empty:
            return ""
        wins = tests.task[tests.task.isin(problems) & (tests.verdict == "win")]
        if wins.empty:
            return f"It was never significantly better than {name}."
        where = which_problems(list(wins), len(problems))
        return f"The paper's method found significantly better results than {name} on {where}."

    def _means(self) -> str:
        means = self.impossible_means
        own = means.problem[means.method == "ZW"]
        return (
            f"**The paper's table has {len(means)} impossible means.** No set of 20 runs could "
            "give such a mean together with the printed best and worst. "
            f"ZW's means on {listed(own)} are among them."
        )

    def _g4(self) -> str:
        if not self.g4_is_real:
            return f"**The paper's optimum for G4 is not the exact one**, {self.g4_optimum:.7f}."
        return (
            f"**The paper's new optimum for G4 is real.** It is {self.g4_optimum:.4f}. The "
            f"best earlier result that the authors knew was {self.g4_known}. Others may have found "
            "the optimum before them, but we could not confirm that."
        )
