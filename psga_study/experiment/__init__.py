"""The paper's experiment, on any problems and methods. docs/experiment.md is its manual.

    plan = plan_experiment("G3 G5 beam.py:problem", ["psga", "deb", MyVariant])
    results = run_experiment(plan, "experiment")
    print(results.verdicts())

To read the code, follow an experiment through it:

- `plan` checks the input, with `loading`, `problems` and `methods`.
- `run` makes the runs on the `workers`, after a `pilot` of each case, and shows its `progress`.
- `reuse` decides whether stored runs are still true, with a look at the user's `source`.
- `store` keeps the runs, beside the `outline` that says what they are.
- `results` derives the rest from those files, with `judge`, `tabulate`, `latex`, `draw`, `scales`
  and `wording`.

This package needs no clone of the project: it reads neither params.yaml nor data/.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from psga_study.experiment.methods import Method
    from psga_study.experiment.plan import plan_experiment
    from psga_study.experiment.results import read_experiment
    from psga_study.experiment.run import run_experiment

__all__ = ["Method", "plan_experiment", "read_experiment", "run_experiment"]

_MODULES = {
    "Method": "methods",
    "plan_experiment": "plan",
    "read_experiment": "results",
    "run_experiment": "run",
}


def __getattr__(name: str) -> object:
    """Import each name on its first use, so that workers need not load pandas and Matplotlib."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = importlib.import_module(f"{__name__}.{_MODULES[name]}")
    return getattr(module, name)
