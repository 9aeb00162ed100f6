"""What a reviewer waits for: the last commit's commands, in a fresh clone with nothing compiled."""

import os
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

import nbformat
import pandas as pd

from psga.study.params import root

SHOWN = 6  # the slowest notebooks


def _make(target: str, clone: Path) -> tuple[float, float]:
    """The seconds that a command takes, on the clock and on the cores."""
    start, before = time.perf_counter(), os.times()
    cold = os.environ | {"NUMBA_CACHE_DIR": str(clone / "build" / "compiled" / target)}
    done = subprocess.run(["make", target], cwd=clone, env=cold, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"make {target} failed:\n{done.stderr[-2000:]}")
    after = os.times()
    cpu = after.children_user + after.children_system
    return time.perf_counter() - start, cpu - before.children_user - before.children_system


def _in_cells(clone: Path) -> Counter[str]:
    """The seconds spent in each notebook's cells, by papermill's own record."""
    seconds: Counter[str] = Counter()
    for path in (clone / "build" / "executed").glob("*.ipynb"):
        cells = nbformat.read(path, as_version=4).cells
        seconds[path.stem.split("-")[0]] += sum(c.metadata.papermill.duration for c in cells)
    return seconds


def pipeline() -> pd.DataFrame:
    """Seconds for the set-up, Table 1 and the whole study, and where the last of these goes."""
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder)
        subprocess.run(["git", "clone", "-q", root(), clone], check=True)
        times = {target: _make(target, clone) for target in (".venv/ready", "table1", "reproduce")}
        cells = _in_cells(clone)
    names = "setting up .venv", "**make table1**", "**make reproduce**, of which:"
    rows = [
        (name, f"{clock:.0f}", f"{cpu:,.0f}")
        for name, (clock, cpu) in zip(names, times.values(), strict=True)
    ]
    parts = dict(cells.most_common(SHOWN))
    parts["the other notebooks"] = cells.total() - sum(parts.values())
    parts["starting DVC, papermill and kernels"] = round(times["reproduce"][0] - cells.total())
    rows += [(name, f"{seconds:.0f}", "") for name, seconds in parts.items()]
    return pd.DataFrame(rows, columns=["step", "seconds", "CPU seconds"])
