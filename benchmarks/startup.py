"""What a new process costs, and what machine this is."""

import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version

import llvmlite.binding
import pandas as pd

from psga_study.commands.refresh import executed
from psga_study.params import root

STARTUP = """
import time
start = time.perf_counter()
import psga
imported = time.perf_counter()
psga.minimize(lambda x: (x[0] - 1) ** 2 + x[1] ** 2, [(-3, 3)] * 2, rng=1)
easy = time.perf_counter()
psga.minimize(lambda x: x @ x, [(-3, 3)] * 2, polish=False, maxfev=1000, rng=1)
evolved = time.perf_counter()
psga.solve(psga.problems.G5, psga.Settings(epsilon=5.1, generations=1000), seed=1)
print(imported - start, easy - imported, evolved - easy, time.perf_counter() - evolved)
"""


def fresh_python(code: str, **environment: str) -> list[float]:
    """The numbers that some code prints, in a process of its own."""
    output = subprocess.check_output([sys.executable, "-c", code], env=os.environ | environment)
    return [float(word) for word in output.split()]


def startup() -> pd.DataFrame:
    """Seconds in a new process, with an empty cache of compiled code and with a full one."""
    samples: dict[str, list[list[float]]] = {"compiling": [], "once compiled": []}
    for _ in range(3):
        with tempfile.TemporaryDirectory() as cache:
            for times in samples.values():
                times.append(fresh_python(STARTUP, NUMBA_CACHE_DIR=cache))
    steps = pd.Index(
        [
            "import psga",
            "then minimize, on an easy problem",
            "then one that evolves",
            "then solve, on G5",
        ],
        name="seconds",
    )
    medians = {
        k: [f"{statistics.median(step):.2f}" for step in zip(*v, strict=True)]
        for k, v in samples.items()
    }
    return pd.DataFrame(medians, steps)


def notebooks() -> pd.DataFrame:
    """Seconds to run each chapter at its defaults, with its kernel's start."""
    seconds = {}
    for path in sorted((root() / "notebooks").glob("[0-9]*.ipynb"))[1:]:
        start = time.perf_counter()
        executed(path)
        seconds[path.name[:2]] = f"{time.perf_counter() - start:.0f}"
    return pd.DataFrame([seconds], pd.Index(["seconds"], name="chapter"))


def machine() -> pd.DataFrame:
    """The machine and the versions."""
    cpu = f"{platform.machine()}, {llvmlite.binding.get_host_cpu_name()}, {os.cpu_count()} cores"
    row = {"CPU": cpu, "system": platform.system(), "Python": platform.python_version()}
    packages = "numba", "numpy", "scipy", "pygmo", "nlopt", "pymoo"
    return pd.DataFrame([row | {name: version(name) for name in packages}])
