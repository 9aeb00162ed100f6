"""The project's files agree with each other."""

import ast
import contextlib
import re
import shutil
import subprocess
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from ruamel.yaml import YAML

import psga
from psga_study.commands import documents, html
from psga_study.files import read

ROOT = Path(__file__).parents[2]
NOTEBOOKS = documents.every_notebook()


def yaml(name):
    return YAML(typ="safe").load(ROOT / name)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_nbval_has_outputs_to_compare(path):
    """It passes over a cell that has no execution count. A reader's own saves do not count."""
    show = ["git", "show", f"HEAD:./{path.relative_to(ROOT)}"]
    done = shutil.which("git") and subprocess.run(show, cwd=ROOT, capture_output=True, text=True)
    text = done.stdout if done and not done.returncode else path.read_text()
    code = [cell for cell in nbformat.reads(text, 4).cells if cell.cell_type == "code"]
    assert all(cell.execution_count for cell in code)
    outputs = [output for cell in code for output in cell.outputs]
    assert outputs and not any(output.output_type == "error" for output in outputs)
    assert "NBVAL" not in text


@pytest.mark.parametrize("number", ["04", "08", "09"])
def test_a_chapter_shows_no_raw_list_or_dict(number):
    (path,) = [path for path in NOTEBOOKS if path.name.startswith(number)]
    outputs = [out for cell in nbformat.read(path, 4).cells for out in cell.get("outputs", [])]
    texts = [out.get("text") or out.data["text/plain"] for out in outputs]
    assert texts and not any(text.startswith(("[", "{")) for text in texts)


def test_the_index_leads_to_every_notebook_of_the_pipeline_and_to_no_scratch_one(tmp_path):
    staged = re.findall(r"notebooks/\S+ipynb", (ROOT / "dvc.yaml").read_text())
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    shutil.copy(ROOT / "params.yaml", tmp_path)
    for name in "Untitled", "04_table1-Copy1", "runs/mine":
        (tmp_path / f"notebooks/{name}.ipynb").touch()
    with contextlib.chdir(tmp_path):
        found = [path.relative_to(tmp_path).as_posix() for path in documents.every_notebook()]
    assert {*staged, "notebooks/your_experiment.ipynb"} <= set(found)
    assert [ROOT / name for name in found] == NOTEBOOKS


def test_every_table_of_runs_says_which_seeds_it_rests_on():
    texts = {path.name: path.read_text() for path in ROOT.glob("data/results/*.*")}
    tables = [name for name, text in texts.items() if re.search(r"^\||tabular", text, re.M)]
    without_seeds = [name for name in tables if not re.search(r"seeds\s\d+", texts[name])]
    assert without_seeds == []


@pytest.mark.parametrize("path", documents.pages(), ids=lambda path: path.name)
def test_the_docs_show_the_current_results(path):
    assert path.read_text() == documents.with_includes(path.read_text()), "run make refresh"


def test_links_lead_somewhere():
    for path in documents.pages() + NOTEBOOKS:
        for target in re.findall(r"\]\((?!https?:|#)([\w./-]+)[)#]", path.read_text()):
            assert (path.parent / target).exists(), (path.name, target)


def test_no_link_of_the_report_is_dead(tmp_path, monkeypatch):
    for name in "notebooks", "docs", "figures", "data/results", "benchmarks", "psga", "psga_study":
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in ROOT.glob("*.*[a-z]"):
        if path.is_file() and not path.name.startswith("."):
            shutil.copy(path, tmp_path)
    (tmp_path / "notebooks/Untitled.ipynb").touch()
    monkeypatch.chdir(tmp_path)
    html.main()
    report = (tmp_path / "build/report").rename(tmp_path / "sent")  # it needs nothing outside
    pages = {path: path.read_text() for path in report.rglob("*.html")}
    assert report / "docs/algorithm.html" in pages
    assert not any("No description has been provided" in text for text in pages.values())
    for path, text in pages.items():
        for file, anchor in re.findall(r'(?:href|src)="([^":#]+)(?:#([^"]*))?"', text):
            target = (path.parent / file).resolve()
            assert target.is_file() and target.is_relative_to(report), (path.name, file)
            assert not anchor or f'id="{unquote(anchor)}"' in pages[target], (
                path.name,
                file,
                anchor,
            )


def test_the_readmes_example():
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    names = {}
    exec(example, names)
    assert names["result"].success and names["result"].x == pytest.approx([1, 1], abs=1e-6)


@pytest.mark.parametrize(("page", "count"), [("api.md", 10), ("extending.md", 1)])
def test_a_manuals_examples(page, count):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    names = {}
    for example in examples:
        exec(example, names)
        if "result = psga.solve(problem," in example:
            assert names.pop("result").x == pytest.approx([1, 1], abs=1e-6)
    assert len(examples) == count


def test_the_version_is_stated_once_and_cited():
    pyproject = tomllib.loads((ROOT / "pyproject.toml").read_text())
    assert "version" not in pyproject["project"]
    assert pyproject["tool"]["hatch"]["version"]["path"] == "psga/__init__.py"
    assert yaml("CITATION.cff")["version"] == psga.__version__


def test_every_declared_plot_has_its_columns():
    plots = [plot for entry in yaml("dvc.yaml")["plots"] for plot in entry.values()]
    for plot in plots:
        ((file, columns),) = plot["y"].items()
        assert {plot["x"], *columns} <= set(read(file))
    assert len(plots) == 2


def test_environment_yml_installs_the_lock_and_nothing_else():
    python, pip, packages = yaml("environment.yml")["dependencies"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert python == project["requires-python"].replace(">", "python") and pip == "pip"
    assert packages == {"pip": ["-r requirements.lock", "-e ."]}


def test_the_lock_pins_what_pyproject_asks_for():
    lines = (ROOT / "requirements.lock").read_text().splitlines()
    pins = dict(re.fullmatch(r"([\w.-]+)==([\w.]+)(?: ;.*)?", line).groups() for line in lines)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [project["optional-dependencies"][name] for name in ("study", "lab", "dask", "dev")]
    for wanted in map(
        Requirement, [r for group in [project["dependencies"], *extras] for r in group]
    ):
        assert wanted.name == "psga" or pins[canonicalize_name(wanted.name)] in wanted.specifier


def test_the_codecheck_manifest_lists_the_tables_and_figures():
    listed = {entry["file"] for entry in yaml("codecheck.yml")["manifest"]}
    outputs = {
        out["path"] for stage in yaml("dvc.lock")["stages"].values() for out in stage["outs"]
    }
    assert listed == {p for p in outputs if re.fullmatch(r"figures/.*|data/results/.*\.csv", p)}


def test_imports_point_one_way_with_no_circle():
    graph = {}
    for path in [*ROOT.glob("psga/**/*.py"), *ROOT.glob("psga_study/**/*.py")]:
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        nodes = [node for node in ast.parse(path.read_text()).body if hasattr(node, "module")]
        graph[name] = {node.module for node in nodes}
        graph[name] |= {f"{node.module}.{alias.name}" for node in nodes for alias in node.names}
        if name.startswith("psga."):
            assert "psga_study" not in path.read_text(), name
    TopologicalSorter(graph).prepare()  # It raises an error that names a circle, if there is one.
    assert "psga.core.crossover" in graph["psga.core.loop"]
