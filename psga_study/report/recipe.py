"""The wording of our advice on ε for other problems, which the docs include.

ε sets the width of the crossover. The advice is given as a gain, which is the factor by which
crossover multiplies the population's variance. The gain and the number of variables determine ε.

In this module, `counts` means a table with a row for each problem. Its column `runs` has the number
of runs, `solved` has how many of them solved the problem, and `mostly` is true if most of them did.
"""

import pandas as pd

from psga_study.report.claims import listed
from psga_study.report.style import markdown
from psga_study.shares import counted

# The setting `ties` decides between offspring that rank equally. "f" takes the lower f.
# "first" takes the one that was bred first. Their order is random, so that is a random choice.
RULES = {"first": "random ties", "f": "ties by f"}


def rule_name(ties: str, gain: float) -> str:
    """Return a heading for a rule for ties at some gain, such as "random ties, gain 1.5"."""
    return f"{RULES[ties]}, gain {gain:g}"


def solved_table(columns: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Return a table of the runs solved, with a last row of totals.

    `columns` maps each column's heading to its `counts`.
    """
    cells = {}
    for heading, counts in columns.items():
        column = {row.Index: counted(row.solved, row.runs) for row in counts.itertuples()}
        column["solved in most runs"] = _problems_solved(counts)
        cells[heading] = column
    return pd.DataFrame(cells).rename_axis("runs solved")


def recipe_text(predicted: pd.DataFrame, gains: dict[str, float], better: str, other: str) -> str:
    """Return the advice to use the `better` rule for ties, with its evidence.

    `better` and `other` are the two values of `ties`, and `gains` has the gain for each of them.
    `predicted` holds the `counts` of both rules, and its column `ties` tells the rules apart.
    """
    with_better = predicted[predicted.ties == better]
    with_other = predicted[predicted.ties == other]
    return (
        f"**Use {RULES[better]}, at a gain of {gains[better]:g}.** Untuned, that solved\n"
        f"{_problems_solved(with_better)} other problems in most runs.\n"
        f"It failed on {_problems_failed(with_better)}.\n"
        f"With {RULES[other]}, a gain of {gains[other]:g} "
        f"solved {with_other.mostly.sum()} problems."
    )


def adaptive_text(methods: dict[str, pd.DataFrame], on_papers_problems: pd.DataFrame) -> str:
    """Return a table with a row for each method, and a sentence on the paper's problems.

    The table comes from `methods`, which maps a method's name to its `counts` on the CEC 2006 test
    suite. The sentence comes from `on_papers_problems`, which holds the `counts` of our adaptive
    form of the paper's algorithm. That form adjusts ε during a run.
    """
    rows = {}
    for name, counts in methods.items():
        rows[name] = {
            "problems solved in most runs": _problems_solved(counts),
            "runs solved": _runs_solved(counts),
            "fails on": _problems_failed(counts),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("untuned, on CEC 2006")
    return (
        f"{markdown(table)}\n\n"
        "On the paper's five problems, on which we chose its settings, the adaptive form\n"
        f"solved {_runs_solved(on_papers_problems)} runs."
    )


def _problems_solved(counts: pd.DataFrame) -> str:
    return f"{counts.mostly.sum()} of {len(counts)}"


def _problems_failed(counts: pd.DataFrame) -> str:
    return listed(sorted(counts.index[~counts.mostly]))


def _runs_solved(counts: pd.DataFrame) -> str:
    return counted(counts.solved.sum(), counts.runs.sum())
