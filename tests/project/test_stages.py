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
LEGACY = "psga_study/legacy/"
OLD_KEYS = LEGACY + "params.py"
CHECKS = "psga_study/params_checks.py"

# A stage lists each of these folders as a whole, as it is one piece of code.
WHOLE_FOLDERS = ("psga/core", "psga/callables", "psga/optimize")
# These files cannot move a number: they forward an old name, refuse a file or open an old one.
NEVER_LISTED = {"psga/_moved.py", CHECKS, OLD_KEYS}
# These stages load whichever rivals params.yaml names.
WITH_ANY_RIVAL = ("variants", "controls", "fits", "rivals")


def read_stages():
    """Return each stage by its name. One that is run for each of several keys counts once."""
    stages = YAML(typ="safe").load(ROOT / "dvc.yaml")["stages"]
    return {name: stage.get("do", stage) for name, stage in stages.items()}


def read_exports():
    """Return the module that defines each export of `psga`, by a name such as "psga.solve"."""
    exports = {}
    for node in ast.walk(ast.parse((ROOT / "psga/__init__.py").read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("psga."):
            exports |= {f"psga.{alias.name}": node.module for alias in node.names}
    return exports


STAGES = read_stages()
COMPUTING = {name: stage for name, stage in STAGES.items() if "notebooks/runs/" in stage["cmd"]}
EXPORTS = read_exports()


def names_used(node):
    """Return the dotted names that one node of a syntax tree may load."""
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        in_a_function = node.col_offset > 0
        if in_a_function and node.module.startswith("psga.callables"):
            return []  # It is loaded only for a user's function, which the last branch finds.
        return [node.module] + [f"{node.module}.{alias.name}" for alias in node.names]
    if isinstance(node, ast.Attribute):
        name = ast.unparse(node)
        if re.search(r"Problem\.(from_function|compile)$", name):
            return ["psga.callables.results"]  # Any module there stands for the whole folder.
        if name == f"psga.{node.attr}":
            return [name]
    return []


def file_of(name):
    """Return the file that would hold a dotted name. Of packages, only `psga.rivals` has code."""
    module = EXPORTS.get(name, name)
    if module == "psga.rivals":
        return "psga/rivals/__init__.py"
    return module.replace(".", "/") + ".py"


@cache
def imported(source):
    """Return the project's files that some code imports."""
    files = set()
    for node in ast.walk(ast.parse(source)):
        files |= {file_of(name) for name in names_used(node) if name.startswith("psga")}
    return {file for file in files if (ROOT / file).is_file()}


def imported_by(file):
    return imported((ROOT / file).read_text())


def as_listed(file):
    for folder in WHOLE_FOLDERS:
        if file.startswith(folder):
            return folder
    return file


def code_of(notebook):
    """Return the code that a notebook imports, directly or through other code."""
    cells = nbformat.read(ROOT / notebook, 4).cells
    source = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    waiting = list(imported(source))
    found = set()
    while waiting:
        file = waiting.pop()
        if file not in found and file not in NEVER_LISTED:
            found.add(file)
            waiting.extend(imported_by(file))
    return {as_listed(file) for file in found}


def code_needed(name):
    """Return what a stage must list besides its data and its parameters."""
    words = shlex.split(STAGES[name]["cmd"])
    notebook = next(word for word in words if word.startswith("notebooks/"))
    needed = {notebook, "requirements.lock"} | code_of(notebook)
    if name == "rival":  # It loads one rival by name, and that imports what the rivals share.
        needed.add("psga/rivals/${key}.py")
        for rival in ROOT.glob("psga/rivals/*.py"):
            needed |= {file for file in imported_by(rival) if file.startswith("psga/rivals/")}
    if name in WITH_ANY_RIVAL:
        needed.discard("psga/rivals/__init__.py")
        needed.add("psga/rivals")
    return needed


def stages_staled_by(path):
    """Return the computing stages that list a file, or a folder that holds it."""
    return [
        name
        for name, stage in COMPUTING.items()
        if any(path.is_relative_to(ROOT / dep) for dep in stage["deps"])
    ]


@pytest.mark.parametrize("name", STAGES)
def test_a_stage_lists_its_imports(name):
    stage = STAGES[name]
    listed = {dep for dep in stage["deps"] if not dep.startswith(("data/", "params.yaml"))}
    assert stage["cmd"].startswith("papermill ")
    assert listed == code_needed(name)


def test_a_change_to_the_loop_reruns_every_stage_that_computes_runs():
    assert len(COMPUTING) >= 7
    assert stages_staled_by(ROOT / "psga/core/loop.py") == list(COMPUTING)


def test_rewording_or_redrawing_reruns_no_optimiser():
    for path in [ROOT / "params.yaml", *ROOT.glob("psga_study/report/*.py")]:
        assert stages_staled_by(path) == [], path


def test_rewording_the_check_on_seeds_reruns_no_optimiser():
    sources = ROOT.glob("psga_study/**/*.py")
    (path,) = [path for path in sources if "seeds must not overlap" in path.read_text()]
    assert stages_staled_by(path) == []


def test_the_papers_runs_do_without_the_code_for_a_users_function():
    assert stages_staled_by(ROOT / "psga/callables") == ["cec_runs"]
    code = """
import sys, psga
from psga_study.running import courses, funnel, prediction, rival_runs, variants
for name in psga.rivals.names():
    psga.solve(psga.problems.G3, psga.Settings(generations=1), 1, method=name)
print(len(psga.problems.ALL) > 5 or "psga.callables" not in sys.modules)  # A sixth would load it.
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "True"


def test_the_optimiser_knows_nothing_of_the_study():
    layers = ["_moved", "core", "callables", "problems", "parallel", "optimize", "rivals"]
    layers += ["meter", "drivers", "methods", "paper", "__init__"]

    def height(file):
        _, module, *_ = Path(file).parts
        return layers.index(module.removesuffix(".py"))

    for path in ROOT.glob("psga/**/*.py"):
        for file in imported_by(path):
            assert file.startswith("psga/"), path
            assert height(file) <= height(path.relative_to(ROOT)), path


def test_nothing_current_imports_what_is_kept_for_old_callers():
    used = set()
    for path in [*ROOT.glob("psga_study/**/*.py"), *ROOT.glob("benchmarks/**/*.py")]:
        if not path.is_relative_to(ROOT / LEGACY):
            used |= imported_by(path)
    for notebook in every_notebook():
        used |= code_of(notebook)
    assert {file for file in used if file.startswith(LEGACY)} == {OLD_KEYS}


def test_todays_parameters_open_without_the_code_for_old_files():
    code = """
import sys
from psga_study.params import load_params
load_params()
print("psga_study.legacy" in sys.modules)
"""
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert printed.strip() == "False"


def test_no_two_modules_of_the_core_import_each_other():
    paths = ROOT.glob("psga/core/*.py")
    graph = {path.relative_to(ROOT).as_posix(): imported_by(path) for path in paths}
    TopologicalSorter(graph).prepare()  # It raises an error that names a cycle, if there is one.
    assert graph["psga/core/loop.py"]
