"""`python -m benchmarks`: run some parts of the benchmark, and print and save their tables."""

import argparse
import os
from collections.abc import Callable

# Everything runs on one core. NumPy reads these variables when it loads, so we set them first.
os.environ["OMP_NUM_THREADS"] = "1"
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ["MKL_NUM_THREADS"] = "1"

import pandas as pd

from benchmarks import (
    cec2006,
    coco,
    cutest,
    defaults,
    evaluation,
    experiment,
    growth,
    ordinary,
    own,
    pipeline,
    rough,
    solution,
    startup,
)
from benchmarks.stored import Store
from psga_study.files import Output
from psga_study.report.style import markdown

# Each part returns a table, and its docstring is printed as the table's caption.
PARTS: dict[str, Callable[..., pd.DataFrame]] = {
    "machine": startup.machine,
    "evaluation": evaluation.compiled,
    "suite": evaluation.suite,
    "defaults": defaults.defaults,
    "additions": defaults.additions,
    "profile": evaluation.profile,
    "vectorised": evaluation.vectorised,
    "own": own.added_time,
    "solution": solution.time_to_solution,
    "growth": growth.growth,
    "variables": growth.variables,
    "workers": growth.workers,
    "startup": startup.startup,
    "notebooks": startup.notebooks,
    "experiment": experiment.experiment,
    "cec2006": cec2006.suite,
    "constrained": coco.constrained,
    "mixint": coco.mixint,
    "cutest": cutest.cutest,
    "rough": rough.rough,
    "fits": ordinary.fits,
    "steps": ordinary.steps,
    "pipeline": pipeline.pipeline,
}
# These parts count evaluations rather than time, so their runs can be reused later. Each of these
# parts takes a `Store`, which holds the saved runs. By default, only the runs of `psga.minimize`
# are made again.
STORING_PARTS = {"cec2006", "constrained", "mixint", "cutest", "rough", "fits", "steps"}
# "pipeline" reruns the whole study, so it runs only when it is named.
DEFAULT_PARTS = [name for name in PARTS if name != "pipeline"]


def parse_arguments() -> argparse.Namespace:
    known = ", ".join(PARTS)
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("parts", nargs="*", help=f"{known}; by default all but the last")
    parser.add_argument("--save", action="store_true", help="replace benchmarks/results")
    parser.add_argument(
        "--rerun",
        choices=["ours", "all", "none"],
        default="ours",
        help="which stored runs to repeat",
    )
    arguments = parser.parse_args()
    for name in arguments.parts:
        if name not in PARTS:
            parser.error(f"unknown part {name}; the parts are {known}")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    output = Output("benchmarks/results" if arguments.save else "build/bench")
    store = Store(output, arguments.rerun)
    for name in arguments.parts or DEFAULT_PARTS:
        part = PARTS[name]
        table = part(store) if name in STORING_PARTS else part()
        text = markdown(table)
        print(f"\n{part.__doc__}\n\n{text}", flush=True)
        output.text(text + "\n", f"{name}.md")


if __name__ == "__main__":
    main()
