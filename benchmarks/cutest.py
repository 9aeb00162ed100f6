"""CUTEst's bounded and constrained problems, in the plain Python that comes with optiprofiler."""

import re
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import blackbox
from benchmarks.stored import Store
from psga.core.jit import Floats
from psga_study.report.style import grouped

SMALL = 5  # variables, up to which SciPy's DE runs too. It spends its whole budget, which is slow.
PER_VARIABLE = 200  # points, as one takes a millisecond or more
SUCCESS, SLACK = 1e-4, 1e-6  # on f, relative to max(1, |f|); and on every constraint
TOO_SLOW = "AIRPORT", "HS105", "MRIBASIS"  # from 30 to 300 ms a point


def cutest(store: Store) -> pd.DataFrame:
    """CUTEst's problems that each method solves, with 200 points for each variable."""
    optima = stated_optima()
    pairs = [*product(["psga.minimize", "SLSQP"], optima)]
    pairs += product(["SciPy DE"], stated_optima(SMALL))
    jobs = [{"method": method, "problem": problem} for method, problem in pairs]
    runs = store.runs(
        "cutest.csv", lambda method, problem: run(method, problem, optima[problem]), jobs
    )
    # Many a stated optimum is wrong, or another problem's. Then the best run sets the mark.
    stated = close(runs.f, runs.stated)
    confirmed = stated.groupby(runs.problem).transform("any")
    best = runs.groupby("problem").f.transform("min")
    runs["solved"] = (
        stated | (runs.f < runs.stated) & confirmed | close(runs.f, best) & ~confirmed
    ) & (runs.f < np.inf)
    rows = {}
    groups = {"all": runs[runs.method != "SciPy DE"], f"n ≤ {SMALL}": runs[runs.n <= SMALL]}
    for key, group in pd.concat(groups, names=["problems"]).groupby(
        ["problems", "method"], sort=False
    ):
        group = group.droplevel(0)
        sure, missed = confirmed[group.index], group.problem[~group.solved]
        rows[key] = {
            "feasible": f"{(group.f < np.inf).sum()} of {len(group)}",
            "reach the stated optimum": f"{group.solved[sure].sum()} of {sure.sum()}",
            "elsewhere, equal the best run": f"{group.solved[~sure].sum()} of {(~sure).sum()}",
            "misses": ", ".join(missed) if len(missed) < 20 else f"{len(missed)} problems",
        }
    return grouped(pd.DataFrame(rows).T.rename_axis(["problems", "method"]))


def stated_optima(most: int = 100) -> dict[str, float]:
    """The problems with an objective and up to `most` variables, that state one optimum."""
    from optiprofiler.problem_libs import s2mpj

    folder, optima = Path(s2mpj.__file__).parent, {}
    table = pd.read_csv(folder / "probinfo_python.csv")
    chosen = table.query(
        f"ptype in ['l', 'n'] and dim <= {most} and mb == 2 * dim and isfeasibility == 0"
    )
    for name in chosen.problem_name:
        stated = re.findall(r"SOLTN.*", (folder / f"src/python_problems/{name}.py").read_text())
        if len(stated) == 1 and len(words := stated[0].split()) == 2 and name not in TOO_SLOW:
            optima[name] = float(words[1].replace("D", "E"))
    return optima


def run(method: str, problem: str, stated: float, seed: int = 1) -> dict[str, Any]:
    """The best feasible value of one run from random starts. It ends if that is the stated one."""
    from optiprofiler.problem_libs.s2mpj.s2mpj_tools import s2mpj_load

    p = s2mpj_load(problem)
    budget, best = PER_VARIABLE * p.n, np.inf
    seen: dict[bytes, tuple[Floats, Floats]] = {}  # so that each point counts once

    def constraints(x: Floats) -> tuple[Floats, Floats]:
        if x.tobytes() not in seen:
            if len(seen) >= budget:
                raise blackbox.Done
            g = np.r_[p.aub @ x - p.bub, p.cub(x) if p.m_nonlinear_ub else []]
            h = np.r_[p.aeq @ x - p.beq, p.ceq(x) if p.m_nonlinear_eq else []]
            seen[x.tobytes()] = g, h
        return seen[x.tobytes()]

    def objective(x: Floats) -> float:
        nonlocal best
        (g, h), f = constraints(x), p.fun(x)
        if (np.r_[g, abs(h), p.xl - x, x - p.xu] <= SLACK).all() and f < best:
            best = f
            if close(f, stated):
                raise blackbox.Done
        return f

    task = blackbox.Task(objective, p.xl, p.xu, budget)
    task.g = (lambda x: constraints(x)[0]) if p.m_linear_ub + p.m_nonlinear_ub else None
    task.h = (lambda x: constraints(x)[1]) if p.m_linear_eq + p.m_nonlinear_eq else None
    blackbox.run(method, task, seed)
    return {"n": p.n, "stated": stated, "points": len(seen), "f": best}


def close(f: Any, reference: Any) -> Any:
    return abs(f - reference) <= SUCCESS * np.maximum(abs(reference), 1)
