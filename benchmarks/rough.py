"""Problems whose every output is rough: rounded, in single precision, or noisy.

There are two sets of ten problems. `HELD_OUT` was kept out of the tuning of `minimize`, and the
table calls `SIMULATORS` "the other ten".

The peers are the optimisers that we compare with `minimize`. Costs are counted in points evaluated.
"""

from typing import Any

import numpy as np
import pandas as pd

import psga
from benchmarks import blackbox
from benchmarks.held_out import HELD_OUT
from benchmarks.simulators import SIMULATORS, Simulator
from benchmarks.stored import OURS, Store, combinations
from psga.core.jit import Floats
from psga_study.judging.shares import counted
from psga_study.report.style import grouped

METHODS = (OURS, "pycma", "SciPy DE")
PROBLEMS = HELD_OUT | SIMULATORS
OUTPUTS = ("six digits", "float32", "noise")  # `roughened` defines these kinds of output.
SEEDS = range(1, 4)
NOISE = 1e-5  # This is the relative standard deviation of noisy output.
SUCCESS = 1e-3  # A run solves a problem if its relative error falls to this or less.
BUDGET = 20_000  # A run counts as solved only if it succeeds within this many points.
PATIENCE = 100_000  # `minimize` may use this many points in all, to see whether it converges.


def rough(store: Store) -> pd.DataFrame:
    """The runs on rough output that come within 0.1% of the optimum in 20,000 points."""
    jobs = combinations(method=METHODS, output=OUTPUTS, problem=PROBLEMS, seed=SEEDS)
    runs = store.runs("rough.csv", run, jobs)
    is_held_out = runs.problem.isin(HELD_OUT)
    parts = {}
    for output in OUTPUTS:
        parts[f"held out, {output}"] = runs[is_held_out & (runs.output == output)]
    parts["held out, all"] = runs[is_held_out]
    parts["the other ten, all"] = runs[~is_held_out]

    rows = {}
    for name, part in parts.items():
        for method in METHODS:
            rows[name, method] = _summary(part[part.method == method])
    return grouped(pd.DataFrame(rows).T.rename_axis(["problems", "method"]))


def _summary(runs: pd.DataFrame) -> dict[str, str]:
    """One row of the table, from one method's runs."""
    # `solved_at` and `ended_at` count the points until success and until convergence. Inf means
    # never. A peer's `ended_at` is NaN, because we do not record its convergence.
    solved = runs.solved_at <= BUDGET
    ended_at = runs.ended_at.dropna()
    ended = ended_at < np.inf
    return {
        "solved (95% interval)": counted(solved.sum(), len(solved)),
        "median points to solve": f"{runs.solved_at[solved].median():,.0f}",
        "converged": "–" if ended_at.empty else counted(ended.sum(), len(ended)),
        "median points to converge": "–" if ended_at.empty else f"{ended_at.median():,.0f}",
    }


def run(method: str, output: str, problem: str, seed: int) -> dict[str, Any]:
    """How many points a run needed to solve its problem, and to converge. Inf means never.

    `minimize` runs once. A peer is restarted until it succeeds or has spent the budget.
    """
    simulator = PROBLEMS[problem]
    observer = Observer(simulator, output, seed, stops_the_run=method != OURS)
    lower, upper = np.array(simulator.bounds, float).T
    box = blackbox.BlackBox(observer.objective, lower, upper, BUDGET)
    if simulator.is_constrained():
        box.g = observer.inequalities
    if method == OURS:
        result = psga.minimize(
            box.f, box.bounds(), constraints=box.constraints(), rng=seed, maxfev=PATIENCE
        )
        ended_at = result.nfev if result.nfev < PATIENCE else np.inf
    else:
        blackbox.run(method, box, seed)
        ended_at = np.nan
    return {"solved_at": observer.solved_at, "ended_at": ended_at}


def roughened(values: Floats, output: str, random: np.random.Generator) -> Floats:
    """Exact values, as one of the kinds of `OUTPUTS` would give them."""
    if output == "six digits":
        return np.array([float(f"{value:.6g}") for value in values])
    if output == "float32":
        return values.astype(np.float32).astype(float)
    return values * random.normal(1, NOISE, len(values))


class Observer:
    """A simulator with rough output, which records when the problem was first solved.

    A simulator's outputs are f and then some ratios, each of which must be at most 1. The rough
    outputs decide which feasible point is best. The problem is solved once that point's exact f is
    near the optimum. With `stops_the_run`, the observer raises `Done` after that success or when
    the budget is spent.
    """

    def __init__(self, simulator: Simulator, output: str, seed: int, stops_the_run: bool) -> None:
        self.simulator = simulator
        self.output = output
        self.stops_the_run = stops_the_run
        # The optimiser uses the same seed. The extra 3 gives the noise a different random stream.
        self.random = np.random.default_rng([seed, 3])
        self.points = 0
        self.best_rough_f = np.inf
        self.solved_at = np.inf
        # An optimiser asks for f and for the constraints in two calls, which must share one
        # simulation. The first call stores the outputs here, and the second call removes them.
        self.waiting: dict[bytes, Floats] = {}

    def objective(self, x: Floats) -> float:
        return self._outputs(x)[0]

    def inequalities(self, x: Floats) -> Floats:
        ratios = self._outputs(x)[1:]
        return ratios - 1

    def _outputs(self, x: Floats) -> Floats:
        key = x.tobytes()
        if key in self.waiting:
            return self.waiting.pop(key)
        if self.stops_the_run and (self.points == BUDGET or self.solved_at < np.inf):
            raise blackbox.Done
        exact = np.array(self.simulator.outputs(x))
        outputs = roughened(exact, self.output, self.random)
        self.points += 1

        f, ratios = outputs[0], outputs[1:]
        if ratios.size > 0:  # Without constraints there is no second call.
            self.waiting[key] = outputs
        if f < self.best_rough_f and (ratios <= 1).all():
            self.best_rough_f = f
            optimum = self.simulator.optimum
            if abs(exact[0] - optimum) <= SUCCESS * abs(optimum):
                self.solved_at = min(self.solved_at, self.points)
        return outputs
