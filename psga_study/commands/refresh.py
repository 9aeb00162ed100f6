"""Bring the notebooks' stored outputs, and the tables in the docs, into step with the results."""

import re
from collections.abc import Collection
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from psga_study.commands.kernel import clean_environment, own_kernel
from psga_study.params import root
from psga_study.report.contents import every_notebook

# A doc shows a generated file between <!-- include path --> and <!-- end -->.
INCLUDE = re.compile(r"<!-- include (?P<path>\S+) -->\n.*?<!-- end -->", re.DOTALL)
WIDGET = "application/vnd.jupyter.widget-view+json"


def main(notebooks: list[str]) -> None:
    """Run and save some notebooks, and then copy the included files into the docs again.

    `notebooks` holds prefixes of names, such as "04". If it is empty, every notebook is run.
    """
    for path in every_notebook():
        name = path.relative_to(root() / "notebooks").as_posix()
        if len(notebooks) == 0 or name.startswith(tuple(notebooks)):
            print(name, flush=True)
            nbformat.write(executed(path), path)
    for path in documents():
        path.write_text(with_includes(path), encoding="utf-8", newline="\n")


def executed(path: Path) -> nbformat.NotebookNode:
    """Run a notebook with its default parameters, and return it with its new outputs.

    Details that depend on the time or the machine, such as the cells' timings, are left out.
    """
    notebook = nbformat.read(path, as_version=4)
    with own_kernel() as kernel:
        client = NotebookClient(notebook, **kernel, record_timing=False, store_widget_state=False)
        client.execute(cwd=path.parent, cleanup_kc=True, env=clean_environment())
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            _drop_transient_outputs(cell)
    return notebook


def _drop_transient_outputs(cell: nbformat.NotebookNode) -> None:
    """Drop a cell's stderr and its live widgets.

    Progress bars go to stderr, and a live widget needs a running kernel. A widget's static picture
    stays.
    """
    cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    for output in cell.outputs:
        output.get("data", {}).pop(WIDGET, None)


def documents() -> list[Path]:
    """The README and the pages of the docs."""
    return [root() / "README.md", *sorted((root() / "docs").glob("*.md"))]


def with_includes(path: Path, keep: Collection[str] = ()) -> str:
    """A document's text, with the current contents of each file that it includes.

    An included file whose path is in `keep` is left as the document already shows it.
    """

    def fill(include: re.Match[str]) -> str:
        name = include["path"]
        if name in keep:
            return include.group()
        contents = (root() / name).read_text(encoding="utf-8")
        return f"<!-- include {name} -->\n{contents}\n<!-- end -->"

    return INCLUDE.sub(fill, path.read_text(encoding="utf-8"))
