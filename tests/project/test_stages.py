"""Each stage of dvc.yaml lists the code that it runs, and no more."""

import ast
import re
import shlex
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import nbformat
import pytest
from ruamel.yaml import YAML

from psga_study.report.contents import every_notebook

ROOT = Path(__file__).parents[2]
STAGES = {k: v.get("do", v) for k, v in YAML(typ="safe").load(ROOT / "dvc.yaml")["stages"].items()}
WHOLE = ("psga/core", "psga/callables", "psga/optimize")  # folders that are one piece of code
OWN_FUNCTION = r"Problem\.(from_function|compile)$"
EXPORTS = {
    alias.name: node.module
    for node in ast.walk(ast.parse((ROOT / "psga/__init__.py").read_text()))
    if isinstance(node, ast.ImportFrom) and node.module.startswith("psga.")
    for alias in node.names
}


@cache
def imported(source):
    """The project's files that some code imports. A package's list of exports is no code."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.col_offset and "callables" in node.module:
            continue  # loaded only for a user's function
        if isinstance(node, ast.Attribute) and re.search(OWN_FUNCTION, ast.unparse(node)):
            names.add("psga.callables.plain")
        elif isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "psga":
            names.add(f"psga.{node.attr}")
    names = {EXPORTS.get(name.removeprefix("psga."), name) for name in names} - {"psga._moved"}
    files = {name.replace(".", "/") + ".py" for name in names if name.startswith("psga")}
    files = {file.replace("psga/rivals.py", "psga/rivals/__init__.py") for file in files}
    return {file for file in files if (ROOT / file).is_file()}


def code_of(notebook):
    """Every file that a notebook imports, directly or through others."""
    cells = nbformat.read(ROOT / notebook, 4).cells
    waiting = imported("\n".join(cell.source for cell in cells if cell.cell_type == "code"))
    found = set()
    while waiting:
        found |= waiting
        waiting = set().union(*(imported((ROOT / file).read_text()) for file in waiting)) - found
    return {next((folder for folder in WHOLE if file.startswith(folder)), file) for file in found}


@pytest.mark.parametrize("name", STAGES)
def test_a_stage_lists_its_imports(name):
    program, *options = shlex.split(STAGES[name]["cmd"])
    notebook = next(word for word in options if word.startswith("notebooks/"))
    expected = {notebook, "requirements.lock"} | code_of(notebook)
    if name == "rival":  # each is imported by its name
        expected |= {"psga/rivals/${key}.py"} | {
            file
            for path in ROOT.glob("psga/rivals/*.py")
            for file in imported(path.read_text())
            if file.startswith("psga/rivals/")
        }
    if name in (
        "variants",
        "controls",
        "fits",
        "rivals",
    ):  # params.yaml says which rivals they load
        expected = expected - {"psga/rivals/__init__.py"} | {"psga/rivals"}
    listed = {dep for dep in STAGES[name]["deps"] if not dep.startswith(("data/", "params.yaml"))}
    assert (program, listed) == ("papermill", expected)


def test_editing_a_figure_reruns_no_optimiser():
    computing = [stage for stage in STAGES.values() if "notebooks/runs/" in stage["cmd"]]
    assert len(computing) >= 7
    assert not [dep for stage in computing for dep in stage["deps"] if "/report/" in dep]


def test_the_papers_runs_do_without_the_code_for_a_users_function():
    computing = {name for name, stage in STAGES.items() if "notebooks/runs/" in stage["cmd"]}
    assert {name for name in computing if "psga/callables" in STAGES[name]["deps"]} == {"cec_runs"}
    code = """
import sys, psga
from psga_study.running import courses, prediction, rival_runs, search, variants
for name in psga.rivals.names():
    psga.solve(psga.problems.G3, psga.Settings(generations=1), 1, method=name)
print(len(psga.problems.ALL) > 5 or "psga.callables" not in sys.modules)  # a sixth would load it
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "True"


def test_the_optimiser_knows_nothing_of_the_study():
    layers = ["_moved", "core", "callables", "problems", "parallel", "optimize", "rivals"]
    layers += ["methods", "paper", "__init__"]

    def height(file):
        return layers.index(Path(file).parts[1].removesuffix(".py"))

    for path in (ROOT / "psga").rglob("*.py"):
        for file in imported(path.read_text()):
            assert file.startswith("psga/") and height(file) <= height(path.relative_to(ROOT)), path


def test_nothing_current_imports_what_is_kept_for_old_callers():
    kept = "psga_study/legacy/"
    sources = [p for part in ("psga_study", "benchmarks") for p in (ROOT / part).rglob("*.py")]
    used = [imported(path.read_text()) for path in sources if kept not in path.as_posix()]
    used += [code_of(path) for path in every_notebook()]
    assert not [file for files in used for file in files if file.startswith(kept)]


def test_no_two_modules_of_the_core_import_each_other():
    paths = (ROOT / "psga/core").glob("*.py")
    graph = {path.relative_to(ROOT).as_posix(): imported(path.read_text()) for path in paths}
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)
