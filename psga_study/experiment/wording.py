"""An experiment's results in sentences."""

import pandas as pd

from psga_study.experiment import judge
from psga_study.experiment.outline import CaseFacts, Outline, ProblemFacts
from psga_study.judging.order import resolution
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
            lines.append(f"{row.method}: not tuned; it has no ε to set")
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
    if runs.empty:
        return ["Every run failed."]
    feasible = runs[runs.violation <= problem.tolerance]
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
    """A sentence for each test on a problem."""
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


def overall_lines(standings: pd.DataFrame, ranks: pd.DataFrame) -> list[str]:
    """The wins, draws and losses over all the problems, and the mean ranks."""
    lines = []
    for (method, against), row in standings.iterrows():
        lines.append(
            f"{method} against {against}: wins {row.wins}, draws {row.draws}, losses {row.losses}"
        )
    means = [
        f"{label} {rank:.2f}" for label, rank in ranks.mean().sort_values(kind="stable").items()
    ]
    lines.append(f"Mean ranks, where 1 is best: {', '.join(means)}")
    p = judge.friedman(ranks)
    return lines if p is None else [*lines, f"Friedman's test of those ranks gives p = {p:.2g}."]


def cautions(runs: pd.DataFrame, case: CaseFacts) -> list[str]:
    """What a reader must know of one case's runs, before trusting a verdict on them."""
    lines = []
    if runs.failed.any():
        seeds = ", ".join(map(str, runs.seed[runs.failed]))
        lines.append(
            f"{runs.failed.sum()} of its runs failed, and count as the worst (seeds {seeds})"
        )
    finished = runs[~runs.failed]
    distinct = len({(run.x.tobytes(), run.course.tobytes()) for run in finished.itertuples()})
    if distinct < len(finished):
        lines.append(
            f"only {distinct} of its {len(finished)} runs are distinct, so it may ignore its seed, "
            "and the test overstates the evidence"
        )
    elif not case.repeats:
        lines.append("a seed does not fix its runs, so it ignores its seed or the problem is noisy")
    if case.depends_on_batch:
        lines.append("the problem's values depend on the batch, which misled its search")
    return lines


def sections(lines_by_heading: dict[str, list[str]]) -> str:
    """Lines of text, indented below their headings."""
    text = []
    for heading, lines in lines_by_heading.items():
        text.append(heading)
        text += [f"  {line}" for line in lines]
    return "\n".join(text)
