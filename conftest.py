"""What nbval checks, and what it leaves alone."""

import os
from functools import cache

from psga_study.commands import cpu
from psga_study.params import root
from psga_study.report.contents import every_notebook

NOTEBOOKS = every_notebook()
os.environ.pop("PYTHONSTARTUP", None)  # Otherwise every kernel would run it.


def pytest_ignore_collect(collection_path):
    """A scratch notebook is not tested."""
    if collection_path.suffix == ".ipynb" and collection_path not in NOTEBOOKS:
        return True
    return None


def pytest_collectstart(collector):
    if not collector.path or collector.path.suffix != ".ipynb":
        return
    collector.skip_compare += ("stderr",)  # It holds progress bars.
    # An experiment's estimate of its time, and its lines of progress, depend on the machine.
    collector.sanitize_patterns[r"should take about .*"] = "should take some time."
    collector.sanitize_patterns[r"[\d,]+ of [\d,]+ runs are done, .*\n"] = ""
    # After a rerun on another CPU, such a notebook must still run, but may show other numbers.
    if collector.path in notebooks_on_other_runs():
        collector.skip_compare += ("data", "stdout")


@cache
def notebooks_on_other_runs():
    return {root() / path for path in cpu.files_on_other_runs() if path.endswith(".ipynb")}
