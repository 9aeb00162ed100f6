"""A verdict on each claim of the paper, computed from the runs."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from psga import problems
from psga_study import published
from psga_study.files import read
from psga_study.optima import exact_values
from psga_study.params import Params
from psga_study.report import audit, cells, sensitivity
from psga_study.running.many_runs import optimum

HOLDS, PARTLY, FAILS = "holds", "holds in part", "does not hold"
Claim = tuple[str, str, str]  # the claim, the verdict, the evidence
RIVALS = {
    "ry": "RY",
    "km": "KM",
    "penalty": "the dynamic penalty",
    "powell": "Powell's rule",
    "deb": "Deb's rule",
    "mgg": "the original MGG",
}


def _grade(fully: bool, partly: bool = False) -> str:
    return HOLDS if fully else PARTLY if partly else FAILS


def _listed(names: list[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def claims(params: Params) -> pd.DataFrame:
    """Every claim, from the stored results."""
    runs, verdicts = read("data/runs/reference"), read("data/results/cells.csv")
    rows = [
        table(verdicts, params),
        hit_count("G1", runs, params),
        typical_point(runs, params),
        hit_count("G3", runs, params),
        new_optimum(runs, params),
        wins_every_cell(),
        epsilon_range(read("data/results/sensitivity.csv"), params),
        strength_alone(read("data/results/readings.csv"), params),
        *quoted_rivals(read("data/results/rivals_quoted.csv")),
        *beats_rivals(read("data/results/rank_tests.csv"), params),
    ]
    return pd.DataFrame(rows, columns=["claim", "verdict", "evidence"])


def _outside_range(params: Params) -> list[str]:
    reading, (low, high) = params.table1.readings[0], params.sweep.within
    chosen = {name: by_reading[reading] for name, by_reading in params.epsilon.items()}
    return [f"ε = {e:g} on {name}" for name, e in chosen.items() if not low <= e <= high]


def table(verdicts: pd.DataFrame, params: Params) -> Claim:
    good = (verdicts.verdict != cells.NOT_REPRODUCED).groupby(verdicts.method, sort=False)
    counts = ", ".join(f"{method} {flags.sum()} of {len(flags)}" for method, flags in good)
    evidence = f"Cells matched or bettered: {counts}."
    if outside := _outside_range(params):
        evidence += f" {params.headline} needs {_listed(outside)}, outside the paper's range."
    flags = good.get_group(params.headline)
    return "Table 1's ZW figures", _grade(flags.all() and not outside, flags.mean() > 0.5), evidence


def summary(params: Params) -> str:
    """The verdict in two sentences."""
    verdicts = read("data/results/cells.csv")
    mine = verdicts[verdicts.method == params.headline]
    failed = mine[mine.verdict == cells.NOT_REPRODUCED]
    names = [
        f"{row.problem}'s {row.statistic}" + " (printed below the true optimum)" * row.below_optimum
        for row in failed.itertuples()
    ]
    first = (
        f"**One reading of the paper, `{params.headline}`, reproduces or betters "
        f"{len(mine) - len(failed)} of the {len(mine)} published figures**"
    )
    first += f", all but {_listed(names)}" if names else ""
    if outside := _outside_range(params):
        low, high = params.sweep.within
        first += f", though it needs {_listed(outside)} where the paper says {low:g} to {high:g}"
    tests = read("data/results/rank_tests.csv")
    graded = zip(tests.rival.unique(), beats_rivals(tests, params), strict=True)
    holds = {RIVALS.get(rival, rival): verdict == HOLDS for rival, (_, verdict, _) in graded}
    working = sensitivity.share_working(read("data/results/sensitivity.csv"), params.sweep.within)
    shared = working[params.headline].all(axis=1).any()
    second = "At an equal budget it beats our versions of "
    second += f"{_listed([r for r in holds if holds[r]]) or 'no rival'}"
    if rest := [rival for rival in holds if not holds[rival]]:
        second += f", but not always {_listed(rest, 'or')}"
    second += "; " + ("one ε serves all problems" if shared else "ε must be tuned for each problem")
    return f"{first}.\n{second}."


def hit_count(name: str, runs: pd.DataFrame, params: Params) -> Claim:
    """Holds if so many hits are likely enough for the headline reading; in part, for another."""
    text = published.text()
    hits, total, f = (text.number(name, quantity) for quantity in ("hits", "runs", "f"))
    mine, (least, most) = runs[runs.problem == name], published.window(f)
    hit = (mine.error < math.inf) & mine.f.between(least, most)
    claim = f"{name}: {hits} of {total} runs find {f}"
    if problems.get(name).equalities:
        limit = float(text.number(name, "violation_limit"))
        hit, claim = hit & (mine.violation < limit), f"{claim}, with a violation under {limit:g}"
    groups = hit.groupby(mine.method, sort=False)
    likely = bdtrc(int(hits) - 1, int(total), groups.mean()) >= (1 - params.resampling.level) / 2
    counts = ", ".join(f"{method} {flags.sum()} of {len(flags)}" for method, flags in groups)
    verdict = _grade(likely.get(params.headline, False), likely.any())
    return claim, verdict, f"Runs that give those digits: {counts}."


def typical_point(runs: pd.DataFrame, params: Params) -> Claim:
    """Holds if the point is the optimum and most of our runs end there, up to signs."""
    point, optima = (
        audit.found_point("G2") or [],
        read("data/results/optima.csv").set_index("problem"),
    )
    size, close = abs(np.array(point, float)), 1e-5
    distance = abs(size - abs(np.array(optima.x["G2"].split(), float))).max()
    mine = runs[(runs.problem == "G2") & (runs.method == params.headline)]
    ends = abs(np.array([x.split() for x in mine.x], float))
    near = (abs(ends - size).max(axis=1) < close) & (mine.error < math.inf)
    evidence = (
        f"Up to signs it is {distance:.0e} from the exact optimum, and {near.sum()} of {len(near)} "
        f"runs of {params.headline} end within {close:g} of it."
    )
    return "G2: the typical point", _grade(distance < close and near.mean() > 0.5), evidence


def new_optimum(runs: pd.DataFrame, params: Params) -> Claim:
    """Holds if the exact optimum is below the old one, and agrees with the new to 12 digits."""
    printed, exact, old = (
        published.text().number("G4", "f"),
        optimum("G4"),
        problems.G4.paper_optimum,
    )
    _, violation = exact_values(problems.G4, audit.found_point("G4") or [])
    mine = runs[(runs.problem == "G4") & (runs.method == params.headline)]
    evidence = (
        f"The exact optimum is {exact:.11f}. The printed point violates the constraints by "
        f"{float(violation):.0e}, from rounding. {(mine.error < old - exact).sum()} of {len(mine)} "
        f"runs of {params.headline} beat the old value."
    )
    real = exact < old and math.isclose(printed, exact, rel_tol=1e-12)
    return f"G4: a new optimum, {printed}, below {old}", _grade(real), evidence


def wins_every_cell() -> Claim:
    """On the paper's own table, with ZW rounded to the rival's digits."""
    paper, wins, others = published.table1(), 0, []
    for name in published.paper_problems():
        for rival in "RY", "KM":
            for statistic in published.STATISTICS:
                if (theirs := paper[name, rival, statistic]) is None:
                    continue
                own = paper.number(name, "ZW", statistic).quantize(theirs)
                wins += own < theirs
                if own >= theirs:
                    how = "level with" if own == theirs else "behind"
                    others.append(f"{how} {rival}'s {statistic} on {name}")
    evidence = f"In the paper's own table ZW wins {wins} of {wins + len(others)} comparisons."
    evidence += f" It is {', '.join(others)}." if others else ""
    claim = "Better than RY and KM in best, mean and worst"
    return claim, _grade(not others, wins > len(others)), evidence


def epsilon_range(rates: pd.DataFrame, params: Params) -> Claim:
    """Holds if the whole range works, and in part if each problem has some ε in it that works."""
    working = sensitivity.share_working(rates, params.sweep.within)
    share = working.mean().unstack()
    best = ", ".join(f"{name} {value:.0%}" for name, value in share.max().items())
    shared = [method for method in share.index if working[method].all(axis=1).any()]
    evidence = (
        f"The share of that range in which {sensitivity.WORKS:.0%} of runs succeed, under the best "
        f"reading for each problem: {best}. "
        f"Readings with one ε for all: {', '.join(shared) or 'none'}."
    )
    verdict = _grade((share == 1).all(axis=1).any(), (share.max() > 0).all())
    return "ε of {:g} to {:g} works well".format(*params.sweep.within), verdict, evidence


def strength_alone(readings: pd.DataFrame, params: Params) -> Claim:
    """Holds if ranking by strength alone ends infeasible more often than §3.2's rule does."""
    base, claim = f"psga-{params.variants.base}", "§2: ranking by strength alone is unstable"
    failures = readings.assign(lost=readings.runs - readings.feasible).set_index(
        ["method", "problem"]
    )
    if f"{base} second=strength" not in failures.index:
        return claim, "not tested", "variants.one_at_a_time has no `second: [strength]`."
    alone, usual = failures.loc[f"{base} second=strength"].sort_index(), failures.loc[base]
    where = ", ".join(f"{name} {count}" for name, count in alone.lost.items() if count)
    evidence = (
        f"At its own best ε, {alone.lost.sum()} of {alone.runs.sum()} runs end infeasible "
        f"({where or 'nowhere'}), against {usual.lost.sum()} with the least-violating survivor."
    )
    return claim, _grade(alone.lost.sum() > usual.lost.sum()), evidence


def quoted_rivals(quoted: pd.DataFrame) -> Iterator[Claim]:
    for method, rows in quoted.groupby("method", sort=False):
        agree = rows.verdict.isin([cells.SAME, cells.CONSISTENT])
        evidence = "; ".join(f"{v} on {', '.join(g.problem)}" for v, g in rows.groupby("verdict"))
        yield (
            f"Table 1's {method} means",
            _grade(agree.all(), agree.any()),
            f"Our {method}, at {rows.budget.iloc[0]} budget: {evidence}.",
        )


def beats_rivals(tests: pd.DataFrame, params: Params) -> Iterator[Claim]:
    """Holds if the headline reading wins somewhere and never loses; in part if it wins more."""
    for rival, rows in tests.groupby("rival", sort=False):
        score = pd.crosstab(rows.method, rows.verdict).reindex(
            columns=["win", "draw", "loss"], fill_value=0
        )
        wins, _, losses = score.loc[params.headline]
        tally = ", ".join(f"{m} " + "–".join(map(str, score.loc[m])) for m in rows.method.unique())
        claim = f"At the same budget and tolerance, PSGA beats {RIVALS.get(rival, rival)}"
        yield claim, _grade(wins > 0 == losses, wins > losses), f"Wins–draws–losses: {tally}."
