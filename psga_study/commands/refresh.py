"""Bring the notebooks' stored outputs, and the tables in the docs, into step with the results."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

from psga_study.commands.documents import every_notebook, pages, with_includes
from psga_study.files import root

WIDGET = "application/vnd.jupyter.widget-view+json"


def main(notebooks: list[str]) -> None:
    """Refresh the pages, and the notebooks whose names begin with one of `notebooks`, or all."""
    for path in every_notebook():
        name = path.relative_to(root() / "notebooks").as_posix()
        if not notebooks or name.startswith(tuple(notebooks)):
            print(name, flush=True)
            nbformat.write(executed(path), path)
    for path in pages():
        text = with_includes(path.read_text(encoding="utf-8"))
        path.write_text(text, encoding="utf-8", newline="\n")


def executed(path: Path) -> nbformat.NotebookNode:
    """A notebook with new outputs, less what depends on the time, the machine or a live kernel."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, record_timing=False, store_widget_state=False)
    client.execute(cwd=path.parent)
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
            for output in cell.outputs:
                output.get("data", {}).pop(WIDGET, None)
    return notebook
