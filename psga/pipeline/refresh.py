"""Bring the notebooks' stored outputs, and the tables in the docs, into step with the results."""

import re
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from psga.pipeline.kernel import kernel
from psga.study.params import root

# A doc shows a generated file between <!-- include path --> and <!-- end -->.
INCLUDE = re.compile(r"(<!-- include (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
WIDGET = "application/vnd.jupyter.widget-view+json"


def main(notebooks: list[str]) -> None:
    for path in sorted((root() / "notebooks").glob("*.ipynb")):
        if not notebooks or path.stem.startswith(tuple(notebooks)):
            print(path.name, flush=True)
            nbformat.write(executed(path), path)
    for path in documents():
        path.write_text(with_includes(path), encoding="utf-8", newline="\n")


def executed(path: Path) -> nbformat.NotebookNode:
    """A notebook run at its defaults, with nothing that depends on the time or the machine."""
    notebook = nbformat.read(path, as_version=4)
    with kernel(path.parent) as manager:
        NotebookClient(notebook, manager, record_timing=False, store_widget_state=False).execute()
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET, None)  # dead without its kernel; its still remains
    return notebook


def documents() -> list[Path]:
    return [root() / "README.md", *sorted((root() / "docs").glob("*.md"))]


def with_includes(path: Path) -> str:
    def fill(match: re.Match[str]) -> str:
        return f"{match[1]}{(root() / match[2]).read_text(encoding='utf-8')}\n{match[3]}"

    return INCLUDE.sub(fill, path.read_text(encoding="utf-8"))
