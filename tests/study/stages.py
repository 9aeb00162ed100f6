"""A stage of the pipeline, run in this process and into a scratch folder."""

import shlex

import nbformat
from ruamel.yaml import YAML

from psga_study.params import root

LOCK = YAML(typ="safe").load(root() / "dvc.lock")["stages"]


def notebook_of(stage):
    return next(word for word in shlex.split(LOCK[stage]["cmd"]) if word.startswith("notebooks/"))


def written(stage, folder):
    """For each file that the stage saves, its lines now and its committed lines."""
    words = shlex.split(LOCK[stage]["cmd"])
    given = {words[k + 1]: words[k + 2] for k, word in enumerate(words) if word == "-p"}
    names = {"__name__": "__main__"}
    for cell in nbformat.read(root() / notebook_of(stage), 4).cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
        if "parameters" in cell.metadata.get("tags", []):
            names |= given | {"output": str(folder)}
    paths = [path.relative_to(folder).as_posix() for path in folder.glob("data/**/*.*")]
    assert paths and set(paths) <= {out["path"] for out in LOCK[stage]["outs"]}
    return {p: [(top / p).read_text().splitlines() for top in (folder, root())] for p in paths}
