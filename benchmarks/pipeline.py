"""The time to reproduce the study, in a fresh clone of the last commit with nothing compiled.

The study is a DVC pipeline, whose stages run notebooks with papermill.
"""

import os
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

import nbformat
import pandas as pd

from psga_study.files import root

STAGES_SHOWN = 5
ERROR_LENGTH = 2000


def pipeline() -> pd.DataFrame:
    """Seconds for the set-up, for Table 1, and for the whole study and its slowest stages."""
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder)
        subprocess.run(["git", "clone", "-q", root(), clone], check=True)
        set_up = _time_make("ready", clone)
        table1 = _time_make("table1", clone)
        reproduce = _time_make("reproduce", clone)
        stages = _seconds_by_stage(clone)

    slowest = dict(stages.most_common(STAGES_SHOWN))
    seconds = {
        "setting up .venv": set_up,
        "**make table1**": table1,
        "**make reproduce**, of which:": reproduce,
        **slowest,
        "the other stages": stages.total() - sum(slowest.values()),
        "between them: DVC, papermill, kernels": reproduce - stages.total(),
    }
    return pd.DataFrame({"step": list(seconds), "seconds": [f"{s:.0f}" for s in seconds.values()]})


def _time_make(target: str, clone: Path) -> float:
    """The wall time of `make target`, with nothing compiled. CPU time would miss the workers."""
    empty_cache = clone / "build" / "compiled" / target
    environment = os.environ | {"NUMBA_CACHE_DIR": str(empty_cache)}
    start = time.perf_counter()
    done = subprocess.run(
        ["make", target], cwd=clone, env=environment, capture_output=True, text=True
    )
    if done.returncode != 0:
        raise RuntimeError(f"make {target} failed:\n{done.stderr[-ERROR_LENGTH:]}")
    return time.perf_counter() - start


def _seconds_by_stage(clone: Path) -> Counter[str]:
    """The seconds in the cells of each stage's notebooks, by papermill's record."""
    seconds: Counter[str] = Counter()
    for path in (clone / "build").glob("*.ipynb"):
        for cell in nbformat.read(path, as_version=4).cells:
            seconds[path.stem] += cell.metadata.papermill.duration
    return seconds
