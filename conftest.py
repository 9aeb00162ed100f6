"""What nbval checks, and what it leaves alone."""

from psga_study.commands.documents import every_notebook

NOTEBOOKS = every_notebook()


def pytest_ignore_collect(collection_path):
    """A scratch notebook is not tested."""
    if collection_path.suffix == ".ipynb" and collection_path not in NOTEBOOKS:
        return True
    return None


def pytest_collectstart(collector):
    if not collector.path or collector.path.suffix != ".ipynb":
        return
    collector.skip_compare += ("stderr",)
    # An experiment's estimate of its time, and its lines of progress, depend on the machine.
    collector.sanitize_patterns[r"should take about .*"] = "should take some time."
    collector.sanitize_patterns[r"[\d,]+ of [\d,]+ runs are done, .*\n"] = ""
