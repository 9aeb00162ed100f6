"""A stage of the pipeline, run in this process and into a scratch folder."""

import re

import nbformat
from ruamel.yaml import YAML

from psga_study.project import root

LOCK = YAML(typ="safe").load(root() / "dvc.lock")["stages"]


def notebook_of(stage):
    return re.search(r"notebooks/\S+", LOCK[stage]["cmd"]).group()


def parameters_of(stage):
    """Return what the stage's command gives to papermill as `-p name value`."""
    return dict(re.findall(r" -p (\S+) (\S+)", LOCK[stage]["cmd"]))


def written(stage, folder):
    """Run a stage, and return for each data file that it saves its new and its committed lines."""
    namespace = {"__name__": "__main__"}
    for cell in nbformat.read(root() / notebook_of(stage), as_version=4).cells:
        if cell.cell_type == "code":
            exec(cell.source, namespace)
        if "parameters" in cell.metadata.get("tags", []):
            namespace |= parameters_of(stage)
            namespace["output"] = str(folder)

    declared = {out["path"] for out in LOCK[stage]["outs"]}
    lines = {}
    for file in folder.glob("data/**/*.*"):
        path = file.relative_to(folder).as_posix()
        assert path in declared
        lines[path] = file.read_text().splitlines(), (root() / path).read_text().splitlines()
    assert lines
    return lines
