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

SHOWN = 5  # the slowest stages


def _make(target: str, clone: Path) -> float:
    """The seconds that a command takes. Its CPU time would miss the workers that nobody reaps."""
    start = time.perf_counter()
    cold = os.environ | {"NUMBA_CACHE_DIR": str(clone / "build" / "compiled" / target)}
    done = subprocess.run(["make", target], cwd=clone, env=cold, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"make {target} failed:\n{done.stderr[-2000:]}")
    return time.perf_counter() - start


def _profile(clone: Path) -> dict[str, float]:
    """The seconds in the cells of each stage, by papermill's record."""
    in_cells: Counter[str] = Counter()
    for path in (clone / "build" / "executed").glob("*.ipynb"):
        cells = nbformat.read(path, as_version=4).cells
        in_cells[path.stem.split("-")[0]] += sum(cell.metadata.papermill.duration for cell in cells)
    parts: dict[str, float] = dict(in_cells.most_common(SHOWN))
    return parts | {"the other stages": in_cells.total() - sum(parts.values())}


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
        stages = _profile(clone)
    between = times["**make reproduce**, of which:"] - sum(stages.values())
    times |= stages | {"between them: DVC, papermill, kernels": between}
    return pd.DataFrame({"step": list(times), "seconds": [f"{t:.0f}" for t in times.values()]})
