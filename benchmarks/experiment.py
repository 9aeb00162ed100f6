"""The time of a large experiment, and of a large report."""

import io
import tempfile
import time
from contextlib import redirect_stdout
from itertools import product

import pandas as pd

import psga
from benchmarks import peers
from benchmarks.defaults import bowl
from psga import cec2006
from psga_study.experiment import Method, plan_experiment, read_experiment, run_experiment

RUNS = 25


def experiment() -> pd.DataFrame:
    """Seconds on every core for CEC 2006's whole protocol, and for the report of 60,000 runs."""
    ours = _protocol()
    theirs = _pygmo()
    rows = {
        "`adaptive` through `run_experiment`, report included": f"{ours:.0f}",
        "pygmo's DE in a bare loop": f"{theirs:.0f}",
        "**ours / pygmo**": f"**{ours / theirs:.2f}**",
        "the report of 30 problems, 10 methods and 200 runs": f"{_report():.0f}",
    }
    return pd.Series(rows, name="seconds").rename_axis(" ").to_frame()


def _protocol() -> float:
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
        start = time.perf_counter()
        run_experiment(plan_experiment("cec2006", "adaptive", runs=RUNS), folder)
        return time.perf_counter() - start


def _pygmo() -> float:
    start = time.perf_counter()
    psga.run_seeds(_pygmo_run, product(cec2006.ALL, range(1, RUNS + 1)), progress=False)
    return time.perf_counter() - start


def _pygmo_run(job: tuple[str, int]) -> None:
    name, seed = job
    peers.pygmo_de(cec2006.get(name), seed, cec2006.EVALUATIONS, peers.NO_TARGET)


def _report() -> float:
    """The runs are short, and making them is not timed. Reading them back is."""
    problems = ["cec2006", *map(bowl, range(2, 8))]
    methods = [Method("psga", {"epsilon": tenths / 10}) for tenths in range(20, 40, 2)]
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
        run_experiment(plan_experiment(problems, methods, runs=200, generations=40), folder)
        start = time.perf_counter()
        read_experiment(folder).save()
        return time.perf_counter() - start
