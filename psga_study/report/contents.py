"""The index of the notebooks, read from the notebooks themselves."""

import json
import os
import re
from pathlib import Path

import pandas as pd

from psga_study.params import root


def every_notebook() -> list[Path]:
    """The project's notebooks, which are those that the index leads to. A scratch one is not."""
    found = [root() / "notebooks/00_index.ipynb"]
    for path in found:  # the list grows by what each links to
        cells = json.loads(path.read_bytes())["cells"]
        prose = "".join(
            "".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"
        )
        links = re.findall(r"\]\(([\w./-]+\.ipynb)", prose)
        linked = {Path(os.path.normpath(path.parent / link)) for link in links}
        found += filter(Path.is_file, linked - set(found))
    return sorted(found, key=lambda path: (len(path.parts), path))


def contents() -> pd.DataFrame:
    """Each chapter's number, title and opening question."""
    rows = []
    for path in [path for path in every_notebook() if path.name[:2].isdigit()][1:]:
        opening = "".join(json.loads(path.read_bytes())["cells"][0]["source"])
        title, question, *_ = opening.split("\n\n")
        link = f"[{title.lstrip('# ')}]({path.name})"
        rows.append((int(path.name[:2]), link, " ".join(question.split()).strip("*")))
    return pd.DataFrame(rows, columns=["", "chapter", "asks"])
