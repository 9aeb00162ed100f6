"""Bring the notebooks' stored outputs, and the tables in the docs, into step with the results."""

import re
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from psga_study.commands.kernel import clean_environment, own_kernel
from psga_study.params import root
from psga_study.report.contents import every_notebook

# A doc shows a generated file between <!-- include path --> and <!-- end -->.
INCLUDE = re.compile(r"(<!-- include (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
WIDGET = "application/vnd.jupyter.widget-view+json"


def main(notebooks: list[str]) -> None:
    for path in every_notebook():
        name = path.relative_to(root() / "notebooks").as_posix()
        if not notebooks or name.startswith(tuple(notebooks)):
            print(name, flush=True)
            nbformat.write(executed(path), path)
    for path in documents():
        path.write_text(with_includes(path), encoding="utf-8", newline="\n")


def executed(path: Path) -> nbformat.NotebookNode:
    """A notebook run at its defaults, with nothing that depends on the time or the machine."""
    notebook = nbformat.read(path, as_version=4)
    with own_kernel() as kernel:
        client = NotebookClient(notebook, **kernel, record_timing=False, store_widget_state=False)
        client.execute(cwd=path.parent, cleanup_kc=True, env=clean_environment())
    notebook.metadata.language_info = {"name": "python"}
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
        for output in cell.outputs:
            output.get("data", {}).pop(WIDGET, None)  # dead without its kernel; its still remains
    return notebook


def documents() -> list[Path]:
    return [root() / "README.md", *sorted((root() / "docs").glob("*.md"))]


def with_includes(path: Path) -> str:
    def fill(match: re.Match[str]) -> str:
        return f"{match[1]}{(root() / match[2]).read_text(encoding='utf-8')}\n{match[3]}"

    return INCLUDE.sub(fill, path.read_text(encoding="utf-8"))
