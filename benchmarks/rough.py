"""Problems whose every output is rounded, in single precision, or noisy."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import psga
from benchmarks import blackbox
from benchmarks.held_out import HELD_OUT
from benchmarks.simulators import SIMULATORS, Simulator
from benchmarks.stored import Store
from psga.core.jit import Floats
from psga_study.report.style import grouped
from psga_study.shares import interval

OURS, PEERS, SEEDS = "psga.minimize", ("pycma", "SciPy DE"), range(1, 4)
BUDGET, SUCCESS = 20_000, 1e-3  # points; and how near the optimum, relative to it
PATIENCE = 100_000  # points, within which `minimize` should end by itself
NOISE = 1e-5  # relative
PROBLEMS = HELD_OUT | SIMULATORS
OUTPUTS: dict[str, Callable[[Floats, np.random.Generator], Floats]] = {
    "six digits": lambda values, _: np.array([float(f"{v:.6g}") for v in values]),
    "float32": lambda values, _: values.astype(np.float32).astype(float),
    "noise": lambda values, random: values * random.normal(1, NOISE, len(values)),
}


def rough(store: Store) -> pd.DataFrame:
    """The runs on rough output that come within 0.1% of the optimum in 20,000 points."""
    keys = "method", "output", "problem", "seed"
    jobs = product([OURS, *PEERS], OUTPUTS, PROBLEMS, SEEDS)
    runs = store.runs("rough.csv", run, [dict(zip(keys, job, strict=True)) for job in jobs])
    held_out = runs[runs.problem.isin(HELD_OUT)]
    parts = {f"held out, {output}": held_out[held_out.output == output] for output in OUTPUTS}
    parts |= {"held out, all": held_out, "the other ten, all": runs.drop(held_out.index)}
    rows = {}
    for (name, part), method in product(parts.items(), [OURS, *PEERS]):
        group = part[part.method == method]
        solved, ended = group.solved_at <= BUDGET, group.ended_at.dropna()
        rows[name, method] = {
            "solved (95% interval)": _share(solved),
            "median points to solve": f"{group.solved_at[solved].median():,.0f}",
            "converged": _share(ended < np.inf) if len(ended) else "–",
            "median points to converge": f"{ended.median():,.0f}" if len(ended) else "–",
        }
    return grouped(pd.DataFrame(rows).T.rename_axis(["problems", "method"]))


def _share(hits: pd.Series) -> str:
    low, high = interval(hits.sum(), len(hits))
    return f"{hits.sum()} of {len(hits)} ({low:.0%}–{high:.0%})"


class Observer:
    """Spoils a simulator's outputs, and judges by the exact f the point that then looks best."""

    def __init__(self, simulator: Simulator, output: str, seed: int, stops: bool) -> None:
        self.simulator, self.spoil, self.stops = simulator, OUTPUTS[output], stops
        self.random = np.random.default_rng([seed, 3])
        self.count, self.best, self.solved_at = 0, np.inf, np.inf
        self.waiting: dict[bytes, Floats] = {}  # the outputs whose f or ratios were not yet asked

    def outputs(self, x: Floats) -> Floats:
        """One run of the simulator serves a call of f and a call of the constraints."""
        if (known := self.waiting.pop(x.tobytes(), None)) is not None:
            return known
        if self.stops and (self.count == BUDGET or self.solved_at < np.inf):
            raise blackbox.Done
        exact, optimum = np.array(self.simulator.outputs(x)), self.simulator.optimum
        values, self.count = self.spoil(exact, self.random), self.count + 1
        if len(values) > 1:
            self.waiting[x.tobytes()] = values
        if values[0] < self.best and (values[1:] <= 1).all():
            self.best = values[0]
            if abs(exact[0] - optimum) <= SUCCESS * abs(optimum):
                self.solved_at = min(self.solved_at, self.count)
        return values


def run(method: str, output: str, problem: str, seed: int) -> dict[str, Any]:
    """A peer is restarted until it succeeds or has spent the budget. `minimize` runs once."""
    simulator = PROBLEMS[problem]
    observer, ended_at = Observer(simulator, output, seed, stops=method != OURS), np.nan
    lower, upper = np.array(simulator.bounds, float).T
    task = blackbox.Task(lambda x: observer.outputs(x)[0], lower, upper, BUDGET)
    if len(simulator.outputs(upper)) > 1:
        task.g = lambda x: observer.outputs(x)[1:] - 1
    if method == OURS:
        result = psga.minimize(task.f, rng=seed, maxfev=PATIENCE, **task.scipy_form(0))
        ended_at = result.nfev if result.converged else np.inf
    else:
        blackbox.run(method, task, seed)
    return {"solved_at": observer.solved_at, "ended_at": ended_at}
