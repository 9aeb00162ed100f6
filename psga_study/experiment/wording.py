"""An experiment's results in sentences."""

import pandas as pd

from psga_study.experiment import judge
from psga_study.experiment.order import is_feasible, resolution
from psga_study.experiment.outline import Outline, ProblemFacts
from psga_study.report.style import which_seeds

# A median is shown with this many digits, unless it takes more to tell two medians apart.
DIGITS = 10
# This many digits tell any two floats apart.
ALL_DIGITS = 17
PHRASES = {
    judge.BETTER: "does better than {}",
    judge.WORSE: "does worse than {}",
    judge.NO_DIFFERENCE: "against {}: no difference shown",
    judge.TOO_FEW: "against {}: too few runs for any outcome to be significant",
}


def tuning_lines(table: pd.DataFrame, tuning: pd.DataFrame) -> list[str]:
    """Where each method's ε came from, given the table's rows and the tuning runs of a problem."""
    lines = []
    for row in table.itertuples():
        own = tuning[tuning.method == row.method]
        if pd.isna(row.epsilon):
            lines.append(f"{row.method}: not tuned; it has no ε to set, and keeps its defaults")
        elif own.empty:
            lines.append(f"{row.method}: not tuned; ε = {row.epsilon:g} was given")
        else:
            line = f"{row.method}: tuned on {which_seeds(own.seed)}, to ε = {row.epsilon:g}"
            if row.epsilon in (own.epsilon.min(), own.epsilon.max()):
                line += ", the end of the sweep; to look beyond it, give an epsilon"
            lines.append(line)
    return lines


def best_run_lines(runs: pd.DataFrame, problem: ProblemFacts) -> list[str]:
    """The best run on a problem, with an x that can be pasted without losing a bit."""
    feasible = runs[is_feasible(runs, problem)]
    if feasible.empty:
        best = runs.sort_values("violation", kind="stable").iloc[0]
        lines = [f"No run found a feasible point. The least violation was {best.violation:.6g}."]
    else:
        best = feasible.sort_values("f", kind="stable").iloc[0]
        lines = [f"The best run has f = {best.f:.10g}. It is {best.method} on seed {best.seed}."]
        if problem.optimum is not None:
            lines.append(_against_optimum(best.f, problem.optimum, problem.variation))
    return [*lines, f"x = {best.x.tolist()}"]


def _against_optimum(f: float, optimum: float, variation: float | None) -> str:
    """Compare f with the optimum. `variation` is how much f typically varies within the bounds."""
    # `resolution` gives the largest difference that is still taken for rounding.
    gap = f - optimum
    if abs(gap) <= resolution(optimum, variation):
        return "That is the optimum, up to rounding."
    if gap > 0:
        return f"That is {gap:.1e} above the optimum."
    return f"That is {-gap:.1e} below the optimum that was given, so the plots ignore the latter."


def verdict_lines(
    tests: pd.DataFrame, table: pd.DataFrame, problem: ProblemFacts, outline: Outline
) -> list[str]:
    """A sentence for each test on a problem.

    Each test compares `method` with another method, named in `against`. Its `effect` is the chance
    that a run of `method` beats a run of the other, where a tie counts half.

    A method that requires settings of its own has a control, which is the paper's method (PSGA)
    under those same settings. The test against the control comes first.
    """
    rows = table.set_index("method")
    lines = []
    for test in tests.itertuples():
        against = test.against
        if against == outline.controls.get(test.method):
            against = f"its control, {against}"
        elif test.method in outline.controls:
            against = f"{against}, whose settings differ too"
        evidence = [f"p = {test.p:.2g}", f"effect {test.effect:.2f}"]
        ours = rows.loc[test.method]
        theirs = rows.loc[test.against]
        if test.verdict in (judge.BETTER, judge.WORSE):
            evidence += _medians(ours["median"], theirs["median"], problem)
        if ours.feasible != theirs.feasible:
            evidence.append(
                f"{ours.feasible} of {ours.runs} runs feasible against {theirs.feasible}"
            )
        elif ours.feasible == 0:
            evidence.append("by violation, as no run is feasible")
        claim = PHRASES[test.verdict].format(against)
        lines.append(f"{test.method} {claim} ({'; '.join(evidence)}).")
    return lines


def _medians(ours: float, theirs: float, problem: ProblemFacts) -> list[str]:
    """The two medians with enough digits to tell them apart, or nothing if they do not differ."""
    differ = abs(ours - theirs) > resolution(ours, problem.variation)
    # A method with no feasible run has a median of NaN, which also makes `differ` false.
    if not differ:
        return []
    for digits in range(DIGITS, ALL_DIGITS + 1):
        if f"{ours:.{digits}g}" != f"{theirs:.{digits}g}":
            break
    return [f"median f {ours:.{digits}g} against {theirs:.{digits}g}"]


def overall_lines(standings: pd.DataFrame, mean_ranks: pd.Series) -> list[str]:
    """The wins, draws and losses over all the problems, and the mean ranks."""
    lines = []
    for (method, against), row in standings.iterrows():
        lines.append(
            f"{method} against {against}: wins {row.wins}, draws {row.draws}, losses {row.losses}"
        )
    in_order = mean_ranks.sort_values(kind="stable")
    ranks = [f"{label} {rank:.2f}" for label, rank in in_order.items()]
    return [*lines, f"Mean ranks, where 1 is best: {', '.join(ranks)}"]


def sections(lines_by_heading: dict[str, list[str]]) -> str:
    """Lines of text, indented below their headings."""
    text = []
    for heading, lines in lines_by_heading.items():
        text.append(heading)
        text += [f"  {line}" for line in lines]
    return "\n".join(text)
