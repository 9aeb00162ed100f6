"""Which files depend on the CPU: the runs on CEC 2006, and what notebooks derive from them.

CEC 2006 is a suite of test problems. Another CPU rounds differently on it, and so makes "other
runs": run files that differ from the committed ones. A stage is a step of the DVC pipeline, and the
baseline is the committed version of the project's files.
"""

import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from psga_study.commands.baseline import Baseline, Stages, inputs, outputs
from psga_study.params import InputError, root

CEC_RUN_FILES = (
    "data/runs/cec2006.csv",
    "data/runs/cec2006_epsilon.csv",
    "data/runs/cec2006_slack.csv",
    "data/runs/adaptive.csv",
)


def stages_on_other_runs(baseline: Baseline, stages: Stages) -> Stages:
    """The stages that read a file of runs on CEC 2006 that differs from the committed file."""
    other_runs = {path for path in CEC_RUN_FILES if baseline.differs(path)}
    return {
        name: stage for name, stage in stages.items() if not other_runs.isdisjoint(inputs(stage))
    }


def files_on_other_runs() -> set[str]:
    """The notebooks and the output files of every stage that reads other runs.

    Tests check that the notebooks' stored outputs and the docs' tables are up to date. Those
    outputs and tables show the committed runs, and need not match other runs, so the tests skip the
    files in this set. The set is empty if there is no committed version to compare with.
    """
    try:
        baseline = Baseline()
        stages = stages_on_other_runs(baseline, baseline.stages_now())
    except InputError:
        return set()
    files: set[str] = set()
    for stage in stages.values():
        files.update(path for path in inputs(stage) if path.endswith(".ipynb"))
        files.update(outputs(stage))
    return files


def from_committed_runs(baseline: Baseline, stage: dict[str, Any]) -> dict[str, bytes]:
    """The files that a stage writes when it is given the committed runs on CEC 2006.

    The stage runs in a copy of the project's data, so the project's own files do not change.
    """
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        shutil.copytree(root() / "data", copy / "data")
        shutil.copytree(root() / "notebooks", copy / "notebooks")
        shutil.copy(root() / "params.yaml", copy)
        for path in set(CEC_RUN_FILES) & baseline.files:
            (copy / path).write_bytes(baseline.read(path) or b"")
        for path in outputs(stage):
            (copy / path).unlink(missing_ok=True)

        command = [sys.executable, "-m", *shlex.split(stage["cmd"])]
        done = subprocess.run(command, cwd=copy, capture_output=True, text=True)
        if done.returncode != 0:
            last_line = done.stderr.strip().rpartition("\n")[-1]
            raise InputError(f"`{stage['cmd']}` fails on the committed runs: {last_line}")
        written = [path for path in outputs(stage) if (copy / path).is_file()]
        return {path: (copy / path).read_bytes() for path in written}
