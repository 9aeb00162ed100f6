"""What nbval checks, and what it leaves alone."""

import os

from psga_study.report.contents import every_notebook

NOTEBOOKS = every_notebook()
os.environ.pop("PYTHONSTARTUP", None)  # or every kernel would run it


def pytest_ignore_collect(collection_path):
    if collection_path.suffix == ".ipynb" and collection_path not in NOTEBOOKS:
        return True
    return None


def pytest_collectstart(collector):
    if collector.path and collector.path.suffix == ".ipynb":
        collector.skip_compare += ("stderr",)  # progress bars
