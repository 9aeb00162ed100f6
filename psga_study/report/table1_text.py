"""Our Table 1 with its notes, as `make table1`, the README and the account show it.

Each function takes what chapter 4 computes: the `table` from `table1.layout`, the `runs`, and the
`comparison` of those runs with the paper, which has one row for each of the paper's problems.
"""

import pandas as pd

from psga_study import published
from psga_study.report import table1
from psga_study.report.claims import listed
from psga_study.report.prose import bullets, paragraph, passage
from psga_study.report.style import grouped, label, markdown, which_seeds

KEY = paragraph(
    "ZW is the paper's name for its own method.",
    "RY (stochastic ranking) and KM (homomorphous mapping) are two rivals whose results it quotes.",
    "Lower is better.",
)
# These follow from the population, offspring and generations of the paper's section 4.
PAPER_EVALUATIONS = {"G1": 375_050, "G2": 375_050, "G3": 375_050, "G4": 750_050, "G5": 750_050}


def in_full(table: pd.DataFrame, runs: pd.DataFrame, comparison: pd.DataFrame) -> str:
    """Return the key, the table and its notes. The table includes any problem added since."""
    notes = _notes(runs, comparison)
    notes.append("Names such as g05 are the problems' names in the CEC 2006 test suite.")
    return passage(KEY, markdown(grouped(_rows(table, runs))), bullets(notes))


def in_short(table: pd.DataFrame, runs: pd.DataFrame, comparison: pd.DataFrame) -> str:
    """Return the table of the paper's problems alone, with its notes, for the README."""
    names = {label(problem): problem for problem in comparison.index}
    rows = _rows(table, runs)[list(names)].rename(columns=names)
    rows = grouped(rows).rename(columns={"statistic": "", "method": " "})
    return passage(markdown(rows), bullets(_notes(runs, comparison)))


def latex(table: pd.DataFrame, runs: pd.DataFrame) -> str:
    """Return the whole table for LaTeX, with a note of its seeds."""
    table = table.rename(index={runs.method.iloc[0]: "ours"})
    return table1.latex(table, f"Ours are runs on {which_seeds(runs.seed)}.")


def _rows(table: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """Select our best, mean and worst beside the published ones, and then our ε."""
    ours = runs.method.iloc[0]
    epsilon = table.loc[[("ε", ours)]].rename(index={ours: "ours"})
    return pd.concat([table1.beside(table, ours, published.METHODS), epsilon])


def _notes(runs: pd.DataFrame, comparison: pd.DataFrame) -> list[str]:
    """Return the notes below the table, beginning with where we are behind the paper."""
    notes = [
        _why_behind(problem, row) for problem, row in comparison.iterrows() if row["behind in"]
    ]
    if not notes:
        notes.append("Our best, mean and worst are as good as ZW's on every problem.")
    notes.append("In comparing numbers, we ignore a difference of one in the last digit.")
    notes.append(
        "ZW's best on G2 is below the true optimum, so that point must have slightly broken a "
        "constraint. We compare our best with the true optimum instead."
    )
    notes.append(f"Our runs use {which_seeds(runs.seed)}. {_budget(runs)}")
    notes.append("A star marks an ε outside the range that the paper recommends, 3 to 6.")
    return notes


def _why_behind(problem: str, row: pd.Series) -> str:
    """Say where we are behind the paper on a problem, and whether the bad runs are the cause."""
    behind = f"On {problem} we are behind ZW in the {listed(row['behind in'])}"
    bad_runs = f"{row['bad runs']} of our {row['runs']} runs"
    other_runs = row["runs"] - row["bad runs"]
    if row["bad runs"] == 0:
        return f"{behind}."
    # This lists the statistics in which we are still behind when the bad runs are left out.
    still_behind_in = row["without them, behind in"]
    if other_runs == 0 or still_behind_in:
        return f"{behind}, and {bad_runs} did worse than ZW's worst."
    return (
        f"{behind}, because {bad_runs} missed the optimum. "
        f"The other {other_runs} runs did as well as ZW."
    )


def _budget(runs: pd.DataFrame) -> str:
    """Say how many points a run evaluates on each problem."""
    evaluations = runs.groupby("problem", sort=False).evaluations.max()
    budgets = [
        f"{count:,} points on {listed(problems.index)}"
        for count, problems in evaluations.groupby(evaluations)
    ]
    opening = "Each run"
    if evaluations.to_dict() == PAPER_EVALUATIONS:
        opening = "As in the paper, each run"
    return f"{opening} evaluates {', and '.join(budgets)}."
