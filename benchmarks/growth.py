"""How time and memory grow with the work, and with the workers."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.timing import Task, fresh_python, interleaved
from psga_study.params import load_params
from psga_study.running.cases import reading_case
from psga_study.running.many_runs import run_cases

# This script prints the seconds, the peak megabytes and the seconds per evaluation of some work.
# `_measure` fills in `size` and `expression`. The expression does work of size k, and gives the
# number of evaluations that it made. VmHWM is Linux's peak memory use.
SCRIPT = """
import time
from psga import Settings, minimize, run_seeds, solve
from psga.problems import G5

def work(k):
    return {expression}

work(2)  # This loads the compiled code before the timing starts.
start = time.perf_counter()
evaluations = work({size})
seconds = time.perf_counter() - start
with open("/proc/self/status") as status:
    peak_kb = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
print(seconds, peak_kb / 1024, seconds / evaluations)
"""
# Each key names the thing that k counts. Its value is a pair: an expression for `SCRIPT`, and a
# size k. We time the expression at that size and at ten times that size.
WORK = {
    "generations": (
        "solve(G5, Settings(epsilon=5.1, generations=k), 1, history=False).nfev",
        5_000,
    ),
    "generations, with history": ("solve(G5, Settings(epsilon=5.1, generations=k), 1).nfev", 5_000),
    "runs": (
        "sum(run_seeds(lambda s: solve(G5, seed=s).nfev, range(k), workers=1, progress=False))",
        10,
    ),
    "variables": (
        "minimize(lambda x: (x * x).sum(0), [(-1, 2)] * k, vectorized=True, polish=False, "
        "maxfev=200_000, rng=1).nfev",
        10,
    ),
}
# This minimises a quadratic bowl in k variables, with a linear constraint that cuts off its bottom.
# The function `variables`, below, replaces {option} with one more keyword argument for `minimize`.
CUT_BOWL = (
    "minimize(lambda x: ((x - 0.3) ** 2).sum(0), [(-1, 2)] * k, vectorized=True, maxfev=20_000, "
    "constraints=dict(type='ineq', fun=lambda x: x.sum(0) - k), rng=1, {option}).nfev"
)
ROUNDS = 7  # `growth` gives the medians of this many processes.


class Cost(NamedTuple):
    seconds: float
    peak_mb: float
    seconds_per_evaluation: float


def growth() -> pd.DataFrame:
    """Time and peak memory at ten times the size, each in a fresh process."""
    rows = []
    for name, (expression, size) in WORK.items():
        small_costs = []
        large_costs = []
        for _ in range(ROUNDS):  # The sizes take turns, so a drift in speed affects both alike.
            small_costs.append(_measure(expression, size))
            large_costs.append(_measure(expression, 10 * size))
        small = Cost(*np.median(small_costs, axis=0))
        large = Cost(*np.median(large_costs, axis=0))
        small_ns = small.seconds_per_evaluation * 1e9
        large_ns = large.seconds_per_evaluation * 1e9
        rows.append(
            {
                "what grows": name,
                "size": f"{size:,} → {10 * size:,}",
                "seconds": f"{small.seconds:.2f} → {large.seconds:.2f}",
                "ratio": f"{large.seconds / small.seconds:.1f}×",
                "ns an evaluation": f"{small_ns:,.0f} → {large_ns:,.0f}",
                "peak MB": f"{small.peak_mb:.0f} → {large.peak_mb:.0f}",
            }
        )
    return pd.DataFrame(rows)


def variables() -> pd.DataFrame:
    """`minimize` on a bowl cut by a plane, for 20,000 evaluations at most, in a fresh process."""
    rows = []
    for option in ("polish=True", "polish=False", "integrality=True"):
        expression = CUT_BOWL.format(option=option)
        small = _measure(expression, size=25)
        large = _measure(expression, size=250)
        small_us = small.seconds_per_evaluation * 1e6
        large_us = large.seconds_per_evaluation * 1e6
        rows.append(
            {
                "25 → 250 variables": option,
                "seconds": f"{small.seconds:.2f} → {large.seconds:.2f}",
                "µs an evaluation": f"{small_us:,.1f} → {large_us:,.1f}",
                "peak MB": f"{small.peak_mb:.0f} → {large.peak_mb:.0f}",
            }
        )
    return pd.DataFrame(rows)


def workers() -> pd.DataFrame:
    """A sweep over ε on G5, with one worker and with two, not counting their start-up."""
    params = load_params()
    ours = reading_case(params, "G5")
    cases = [ours.with_settings(epsilon=tenths / 10) for tenths in range(45, 55)]

    def sweep_with(worker_count: int) -> Task:
        def task(seed: int) -> float:
            # The runs have their own seeds, so the timer's seed is not used.
            run_cases(cases, params.sweep.seeds, workers=worker_count)
            return 1  # The timer divides the seconds by this, and we want the whole sweep's.

        return task

    seconds = interleaved({"one": sweep_with(1), "two": sweep_with(2)}, rounds=5)
    row = {
        "runs": str(len(cases) * params.sweep.runs),
        "one worker": f"{seconds['one']:.2f} s",
        "two workers": f"{seconds['two']:.2f} s",
        "speed-up": f"{seconds['one'] / seconds['two']:.2f}×",
    }
    return pd.DataFrame([row])


def _measure(expression: str, size: int) -> Cost:
    printed = fresh_python(SCRIPT.format(expression=expression, size=size))
    return Cost(*printed)
