"""The index of the notebooks, read from the notebooks themselves."""

import json

import pandas as pd

from psga_study.files import read
from psga_study.params import root


def contents() -> pd.DataFrame:
    """Each notebook's title and opening question, and its time as the benchmark measured it."""
    seconds = read("benchmarks/results/notebooks.csv").set_index("notebook").seconds
    rows = []
    for path in sorted((root() / "notebooks").glob("[0-9]*.ipynb"))[1:]:
        opening = "".join(json.loads(path.read_bytes())["cells"][0]["source"])
        title, question, *_ = opening.split("\n\n")
        time = f"{seconds[path.stem]:.0f} s" if path.stem in seconds else "–"
        rows.append(
            (f"[{title.lstrip('# ')}]({path.name})", " ".join(question.split()).strip("*"), time)
        )
    return pd.DataFrame(rows, columns=["notebook", "asks", "runs in"])
