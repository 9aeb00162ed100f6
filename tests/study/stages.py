"""The project's notebooks and stages, run in this process."""

import ast
import re
import shlex

import nbformat
from ruamel.yaml import YAML

from psga_study.files import root
from psga_study.params import load_params

STAGES = YAML(typ="safe").load(root() / "dvc.lock")["stages"]


def notebook_of(stage):
    return re.search(r"notebooks/\S+", STAGES[stage]["cmd"]).group()


def parameters_of(stage):
    """What the stage's command gives to papermill as `-p name value`."""
    words = shlex.split(STAGES[stage]["cmd"])
    given = {words[k + 1]: words[k + 2] for k, word in enumerate(words) if word == "-p"}
    return {name: _as_papermill_reads(value) for name, value in given.items()}


def _as_papermill_reads(value):
    try:
        return ast.literal_eval(value)
    except (ValueError, SyntaxError):
        return value


def code_cells(name):
    """The code cells of a notebook, given its path or how its name starts: 4, or "runs/sweep"."""
    start = f"{name:0>2}".removeprefix("notebooks/").removesuffix(".ipynb")
    path = min(root().glob(f"notebooks/{start}*.ipynb"), key=lambda path: len(path.name))
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def chapter(name, **names):
    """A notebook's imports and functions, with `names` in the place of what its cells compute."""
    tree = ast.parse("\n".join(cell.source for cell in code_cells(name)))
    wanted = ast.Import | ast.ImportFrom | ast.FunctionDef
    tree.body = [node for node in tree.body if isinstance(node, wanted)]
    names["params"] = load_params()
    exec(compile(tree, f"chapter {name}", "exec"), names)
    return names


def run_chapter(name, **parameters):
    """Run all of a notebook with some parameters changed, and return its variables."""
    names = {"__name__": "__main__"}
    for cell in code_cells(name):
        exec(cell.source, names)
        if "parameters" in cell.metadata.get("tags", []):
            names.update(parameters)
    return names


def written(stage, folder):
    """Run a stage into a folder, and return the new and the committed lines of each data file."""
    run_chapter(notebook_of(stage), **parameters_of(stage) | {"output": str(folder)})
    return {
        name: (file.read_text().splitlines(), (root() / name).read_text().splitlines())
        for file in folder.glob("data/**/*.*")
        for name in [file.relative_to(folder).as_posix()]
    }
