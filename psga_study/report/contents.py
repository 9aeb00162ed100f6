"""The index of the notebooks, read from the notebooks themselves."""

import json
import os
import re
from pathlib import Path

import pandas as pd

from psga_study.params import root

INDEX = "notebooks/00_index.ipynb"
LINK_TO_NOTEBOOK = re.compile(r"\]\(([\w./-]+\.ipynb)")


def every_notebook() -> list[Path]:
    """The index and every notebook that can be reached from it by following links.

    A notebook that nothing links to, such as a scratch notebook, is left out.
    """
    found = set()
    waiting = {root() / INDEX}
    while waiting:
        path = waiting.pop()
        found.add(path)
        waiting |= _linked_notebooks(path) - found
    # The chapters come first, and then the notebooks in folders below them.
    return sorted(found, key=lambda path: (len(path.parts), path))


def contents() -> pd.DataFrame:
    """Each chapter's number, title and opening question."""
    rows = []
    for path in every_notebook():
        number, _, _ = path.name.partition("_")
        if not number.isdigit() or path == root() / INDEX:
            continue
        # A chapter's first cell starts with its heading, and its next paragraph is the question.
        opening = _prose(path)[0]
        heading, question, *_ = opening.split("\n\n")
        title = heading.removeprefix("# ")
        question = " ".join(question.split()).strip("*")
        rows.append((int(number), f"[{title}]({path.name})", question))
    return pd.DataFrame(rows, columns=["", "chapter", "asks"])


def _prose(path: Path) -> list[str]:
    """The text of each Markdown cell of a notebook."""
    cells = json.loads(path.read_bytes())["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]


def _linked_notebooks(path: Path) -> set[Path]:
    links = LINK_TO_NOTEBOOK.findall("\n".join(_prose(path)))
    targets = {Path(os.path.normpath(path.parent / link)) for link in links}
    return {target for target in targets if target.is_file()}
