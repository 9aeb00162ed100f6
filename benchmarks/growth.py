"""How time and memory grow with the work, and with the workers."""

import statistics
from collections.abc import Callable

import pandas as pd

from benchmarks.peers import PARAMS
from benchmarks.startup import fresh_python
from benchmarks.timing import interleaved
from psga.parallel import run_seeds
from psga_study.running import one_run
from psga_study.running.many_runs import reading_case
from psga_study.running.tuning import with_epsilon

MEASURE = """
import time
from psga import Settings, minimize, run_seeds, solve
from psga.problems import G5
work = lambda k: {}
work(2)
start = time.perf_counter()
units = work({})
seconds = time.perf_counter() - start
with open("/proc/self/status") as status:
    peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
print(seconds, peak / 1024, seconds / units)
"""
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


def growth() -> pd.DataFrame:
    """Time and peak memory at ten times the size, each in a fresh process."""
    rows = []
    for name, (work, size) in WORK.items():
        samples = [
            [fresh_python(MEASURE.format(work, k)) for k in (size, 10 * size)] for _ in range(7)
        ]
        small, large = (
            [statistics.median(s[i][j] for s in samples) for j in range(3)] for i in (0, 1)
        )
        rows.append(
            {
                "what grows": name,
                "size": f"{size:,} → {10 * size:,}",
                "seconds": f"{small[0]:.2f} → {large[0]:.2f}",
                "ratio": f"{large[0] / small[0]:.1f}×",
                "ns an evaluation": f"{small[2] * 1e9:,.0f} → {large[2] * 1e9:,.0f}",
                "peak MB": f"{small[1]:.0f} → {large[1]:.0f}",
            }
        )
    return pd.DataFrame(rows)


def variables() -> pd.DataFrame:
    """`minimize` on a bowl cut by a plane, for 20,000 evaluations at most, in a fresh process."""
    call = (
        "minimize(lambda x: ((x - 0.3) ** 2).sum(0), [(-1, 2)] * k, vectorized=True, "
        "maxfev=20_000, constraints=dict(type='ineq', fun=lambda x: x.sum(0) - k), rng=1, {}).nfev"
    )
    rows = []
    for options in "polish=True", "polish=False", "integrality=True":
        small, large = (fresh_python(MEASURE.format(call.format(options), k)) for k in (25, 250))
        rows.append(
            {
                "25 → 250 variables": options,
                "seconds": f"{small[0]:.2f} → {large[0]:.2f}",
                "µs an evaluation": f"{small[2] * 1e6:,.1f} → {large[2] * 1e6:,.1f}",
                "peak MB": f"{small[1]:.0f} → {large[1]:.0f}",
            }
        )
    return pd.DataFrame(rows)


def workers() -> pd.DataFrame:
    """A sweep over ε on G5, with one worker and with two that are already started."""
    case = reading_case(PARAMS, "G5", PARAMS.ours)
    cases = [with_epsilon(case, e / 10) for e in range(45, 55)]
    jobs = [(case, seed, None) for case in cases for seed in PARAMS.sweep.seeds]

    def sweep(count: int) -> Callable[[int], float]:
        return lambda _: (
            len(run_seeds(one_run.run, jobs, workers=count, progress=False)) / len(jobs)
        )

    one, two = interleaved({"one": sweep(1), "two": sweep(2)}, repeats=5).values()
    row = {"runs": str(len(jobs)), "one worker": f"{one:.2f} s", "two workers": f"{two:.2f} s"}
    return pd.DataFrame([row | {"speed-up": f"{one / two:.2f}×"}])
