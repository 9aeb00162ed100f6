"""The index of the notebooks, read from the notebooks themselves."""

import json

import pandas as pd

from psga_study.params import root


def contents() -> pd.DataFrame:
    """Each chapter's number, title and opening question."""
    rows = []
    for path in sorted((root() / "notebooks").glob("[0-9]*.ipynb"))[1:]:
        opening = "".join(json.loads(path.read_bytes())["cells"][0]["source"])
        title, question, *_ = opening.split("\n\n")
        link = f"[{title.lstrip('# ')}]({path.name})"
        rows.append((int(path.name[:2]), link, " ".join(question.split()).strip("*")))
    return pd.DataFrame(rows, columns=["", "chapter", "asks"])
