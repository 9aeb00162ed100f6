"""What a reviewer waits for: the last commit's commands, in a fresh clone with nothing compiled."""

import os
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

import nbformat
import pandas as pd

from psga_study.params import root

SHOWN = 5  # the slowest notebooks


def _make(target: str, clone: Path) -> float:
    """The seconds that a command takes. Its CPU time would miss the workers that nobody reaps."""
    start = time.perf_counter()
    cold = os.environ | {"NUMBA_CACHE_DIR": str(clone / "build" / "compiled" / target)}
    done = subprocess.run(["make", target], cwd=clone, env=cold, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"make {target} failed:\n{done.stderr[-2000:]}")
    return time.perf_counter() - start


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
        times = {
            "setting up .venv": _make(".venv/ready", clone),
            "**make table1**": _make("table1", clone),
            "**make reproduce**, of which:": _make("reproduce", clone),
        }
        times |= _profile(clone)
    return pd.DataFrame({"step": list(times), "seconds": [f"{t:.0f}" for t in times.values()]})
