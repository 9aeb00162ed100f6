import argparse
import os
from typing import Any

# One core for everything, set before NumPy loads.
os.environ.update(
    dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
)

from benchmarks import coco, cutest, evaluation, growth, own, pipeline, rough, solution, startup
from benchmarks.ordinary import fits, steps
from benchmarks.stored import Store
from psga_study.files import Output
from psga_study.report.style import markdown

COUNTED: dict[str, Any] = {  # these store their runs
    "constrained": coco.constrained,
    "mixint": coco.mixint,
    "cutest": cutest.cutest,
    "rough": rough.rough,
    "fits": fits,
    "steps": steps,
}
PARTS = {
    "machine": startup.machine,
    "evaluation": evaluation.compiled,
    "profile": evaluation.profile,
    "vectorised": evaluation.vectorised,
    "own": own.added_time,
    "solution": solution.time_to_solution,
    "growth": growth.growth,
    "variables": growth.variables,
    "workers": growth.workers,
    "startup": startup.startup,
    "notebooks": startup.notebooks,
    **COUNTED,
    "pipeline": pipeline.pipeline,
}
USUAL = [name for name in PARTS if name != "pipeline"]  # that one reruns the whole study

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("parts", nargs="*", help=f"{', '.join(PARTS)}; by default all but the last")
    parser.add_argument("--save", action="store_true", help="replace benchmarks/results")
    parser.add_argument(
        "--rerun",
        choices=["ours", "all", "none"],
        default="ours",
        help="which stored runs to repeat",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()}; the parts are {', '.join(PARTS)}")
    save = Output("benchmarks/results" if arguments.save else "build/bench")
    for name in arguments.parts or USUAL:
        table = PARTS[name](Store(save, arguments.rerun)) if name in COUNTED else PARTS[name]()
        print(f"\n{PARTS[name].__doc__}\n\n{markdown(table)}", flush=True)
        save.text(markdown(table) + "\n", f"{name}.md")
