"""What a new process costs, and what machine this is."""

import os
import platform
import tempfile
import time
from importlib.metadata import version

import llvmlite.binding
import numpy as np
import pandas as pd

from benchmarks.timing import fresh_python
from psga_study.commands.refresh import executed
from psga_study.files import root

ROUNDS = 3  # `startup` gives the medians of this many processes.
STEPS = [
    "import psga",
    "then minimize, on an easy problem",
    "then one that evolves",
    "then solve, on G5",
]
# This script prints the seconds that each of the `STEPS` takes. The first call of `minimize` solves
# its easy problem by local search alone. The second call has polish=False, which turns local search
# off. That call must evolve a population, and so it compiles more code.
SCRIPT = """
import time
start = time.perf_counter()
import psga
imported = time.perf_counter()
psga.minimize(lambda x: (x[0] - 1) ** 2 + x[1] ** 2, [(-3, 3)] * 2, rng=1)
easy = time.perf_counter()
psga.minimize(lambda x: x @ x, [(-3, 3)] * 2, polish=False, maxfev=1000, rng=1)
evolved = time.perf_counter()
psga.solve(psga.problems.G5, psga.Settings(epsilon=5.1, generations=1000), seed=1)
solved = time.perf_counter()
print(imported - start, easy - imported, evolved - easy, solved - evolved)
"""


def startup() -> pd.DataFrame:
    """Seconds in a new process, with an empty cache of compiled code and with a full one."""
    cold = []
    warm = []
    for _ in range(ROUNDS):
        with tempfile.TemporaryDirectory() as cache:
            cold.append(fresh_python(SCRIPT, NUMBA_CACHE_DIR=cache))  # This fills the cache.
            warm.append(fresh_python(SCRIPT, NUMBA_CACHE_DIR=cache))
    medians = {"compiling": np.median(cold, axis=0), "once compiled": np.median(warm, axis=0)}
    return pd.DataFrame(medians, pd.Index(STEPS, name="seconds")).map("{:.2f}".format)


def notebooks() -> pd.DataFrame:
    """Seconds to run each chapter at its defaults, with its kernel's start."""
    seconds = {}
    for path in sorted((root() / "notebooks").glob("[0-9]*.ipynb")):
        chapter, _ = path.name.split("_", maxsplit=1)
        if chapter == "00":  # That is the table of contents.
            continue
        start = time.perf_counter()
        executed(path)
        seconds[chapter] = f"{time.perf_counter() - start:.0f}"
    return pd.DataFrame([seconds], pd.Index(["seconds"], name="chapter"))


def machine() -> pd.DataFrame:
    """The machine and the versions."""
    cpu = f"{platform.machine()}, {llvmlite.binding.get_host_cpu_name()}, {os.cpu_count()} cores"
    row = {"CPU": cpu, "system": platform.system(), "Python": platform.python_version()}
    for package in ("numba", "numpy", "scipy", "pygmo", "nlopt", "pymoo"):
        row[package] = version(package)
    return pd.DataFrame([row])
