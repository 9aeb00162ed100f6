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

SHOWN = 5  # the slowest notebooks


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


def _profile(clone: Path) -> dict[str, float]:
    """Where the seconds go, by papermill's record. CEC 2006 runs alongside, and is left out."""
    in_cells: Counter[str] = Counter()
    moments: list[str] = []
    for path in (clone / "build" / "executed").glob("*.ipynb"):
        if "_cec" not in path.name:
            notebook = nbformat.read(path, as_version=4)
            seconds = sum(cell.metadata.papermill.duration for cell in notebook.cells)
            in_cells[path.stem.split("-")[0]] += seconds
            moments += notebook.metadata.papermill.start_time, notebook.metadata.papermill.end_time
    span = (pd.Timestamp(max(moments)) - pd.Timestamp(min(moments))).total_seconds()
    parts: dict[str, float] = dict(in_cells.most_common(SHOWN))
    parts["the other notebooks"] = in_cells.total() - sum(parts.values())
    return parts | {"between them: DVC, papermill, kernels": span - in_cells.total()}


def pipeline() -> pd.DataFrame:
    """Seconds for the set-up, Table 1 and the whole study, and where the last of these goes."""
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder)
        subprocess.run(["git", "clone", "-q", root(), clone], check=True)
        times = {target: _make(target, clone) for target in (".venv/ready", "table1", "reproduce")}
        parts = _profile(clone)
    names = "setting up .venv", "**make table1**", "**make reproduce**, of which:"
    rows = [
        (name, f"{clock:.0f}", f"{cpu:,.0f}")
        for name, (clock, cpu) in zip(names, times.values(), strict=True)
    ]
    rows += [(name, f"{seconds:.0f}", "") for name, seconds in parts.items()]
    return pd.DataFrame(rows, columns=["step", "seconds", "CPU seconds"])
