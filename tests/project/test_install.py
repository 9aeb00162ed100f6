"""The package as an engineer gets it: in an empty environment, away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest

pytestmark = pytest.mark.install

CHECK = """
import csv, importlib.util, pathlib, sys
assert result.success and "site-packages" in psga.__file__
for path in pathlib.Path(sys.argv[1]).iterdir():
    stored = next(csv.DictReader(path.read_text().splitlines()))
    problem = psga.problems.get(stored["problem"])
    x = psga.solve(problem, psga.table1_settings(problem), int(stored["seed"])).x
    assert " ".join(map(repr, x.tolist())) == stored["x"]
assert psga.run_seeds(lambda seed: seed + 1, [1, 2], progress=False) == [2, 3]
assert not any(map(importlib.util.find_spec, ["pandas", "matplotlib", "dvc", "IPython", "pymoo"]))
"""
EVERY_STAGE = """
import json, pathlib, re
for path in set(re.findall(r"notebooks/\\S+ipynb", pathlib.Path("dvc.yaml").read_text())):
    cells = json.loads(pathlib.Path(path).read_bytes())["cells"]
    exec("\\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "code"), {})
"""
ON_DASK = """
import distributed, joblib, psga
with distributed.Client(processes=False, dashboard_address=None), joblib.parallel_config("dask"):
    assert psga.run_seeds(lambda seed: seed + 1, [1, 2], progress=False) == [2, 3]
"""
EVERY_BENCHMARK = """
import benchmarks, cma, cocoex, importlib, nlopt, optiprofiler, pkgutil, pygmo
for module in pkgutil.iter_modules(benchmarks.__path__):
    importlib.import_module(f"benchmarks.{module.name}")
"""
EXTRAS = {  # what each must run; `dev` is the environment of these tests
    "study": [["-c", EVERY_STAGE], ["-m", "dvc", "repro", "--force", "--single-item", "table1"]],
    "lab": [["-m", "jupyterlab", "--version"], ["-m", "psga_study", "html"]],
    "dask": [["-c", ON_DASK]],
    "bench": [["-c", EVERY_BENCHMARK]],
}


def uv(*arguments):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *map(str, arguments)], check=True)


@pytest.fixture(scope="module")
def wheel(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    uv("build", "--wheel", "--out-dir", folder, root)
    (path,) = folder.glob("*.whl")
    assert "psga/py.typed" in zipfile.ZipFile(path).namelist()
    return path


@pytest.fixture
def install(tmp_path):
    """Install into an empty environment, and give a function that runs its Python."""
    programs = tmp_path / "env/bin"

    def python(*arguments, cwd=tmp_path):
        environment = os.environ | {"PATH": f"{programs}{os.pathsep}{os.defpath}"}
        subprocess.run([programs / "python", *arguments], cwd=cwd, env=environment, check=True)

    def install(*targets):
        uv("venv", "--python", sys.executable, programs.parent)
        uv("pip", "install", "--python", programs / "python", *targets)
        return python

    return install


@pytest.mark.parametrize("source", ["newest", "oldest", "git"])
def test_the_core_works_alone_and_gives_table1s_bits(root, wheel, install, source):
    if source == "git" and not (root / ".git").exists():
        pytest.skip("this copy has no git history")
    if source == "oldest" and sys.version_info >= (3, 13):
        pytest.skip("the oldest NumPy has no wheel for this Python")
    allowed = tomllib.loads((root / "pyproject.toml").read_text())["project"]["dependencies"]
    oldest = [requirement.replace(">=", "==") for requirement in allowed]
    targets = {"newest": [wheel], "oldest": [wheel, *oldest], "git": [f"git+{root.as_uri()}"]}
    (example,) = re.findall(r"```python\n(.*?)```", (root / "README.md").read_text(), re.DOTALL)
    install(*targets[source])("-c", example + CHECK, root / "data/runs/table1")


def test_the_experiment_runs_from_its_notebook_alone_beside_pandas_2_2(
    root, wheel, install, tmp_path
):
    folder = tmp_path / "mine"
    folder.mkdir()
    shutil.copy(root / "notebooks/your_experiment.ipynb", folder)
    python = install("pandas==2.2.*", f"{wheel}[experiment]")
    command = ["-m", "papermill", "your_experiment.ipynb", "out.ipynb"]
    command += ["-p", "problem", "G3 G5", "-p", "methods", "psga deb"]
    command += ["-p", "runs", "2", "-p", "generations", "3", "-p", "epsilon", "3"]
    python(*command, cwd=folder)

    written = {path.name for path in (folder / "experiment").iterdir()}
    assert {"runs.csv", "tuning.csv", "table.csv", "table.tex", "tests.csv"} <= written
    assert {"convergence.png", "convergence.pdf", "sensitivity.png", "sensitivity.pdf"} <= written
    _, *rows = (folder / "experiment/table.csv").read_text().splitlines()
    assert len(rows) == 6  # Each problem has a row for psga, for deb and for deb's control.


@pytest.mark.parametrize("extra", EXTRAS)
def test_an_extra_runs_what_it_is_for(root, wheel, install, tmp_path, extra):
    project = tmp_path / "project"
    left_out = shutil.ignore_patterns(".*", "build", "__pycache__")
    shutil.copytree(root, project, ignore=left_out)
    (project / "build").mkdir()
    (project / ".dvc").mkdir()
    (project / ".dvc/config").write_text("[core]\nno_scm = true\nanalytics = false\n")
    python = install("--constraint", root / "requirements.lock", f"{wheel}[{extra}]")
    for arguments in EXTRAS[extra]:
        python(*arguments, cwd=project)


def test_make_table1_finds_a_planted_number_in_untidy_surroundings(root, tmp_path):
    before, after = tmp_path / "before", tmp_path / "and after"
    shutil.copytree(root, before, ignore=shutil.ignore_patterns(".*", "build", "__pycache__"))
    (before / ".dvc").mkdir()
    runs = before / "data/runs/table1/G3.csv"
    runs.write_text(re.sub(r"680\.63\d+", "680.5", runs.read_text(), count=1))
    (tmp_path / "pandas.py").write_text("raise ImportError")
    stale = tmp_path / "jupyter/kernels/python3/kernel.json"
    stale.parent.mkdir(parents=True)
    stale.write_text('{"argv": ["/gone/python"], "display_name": "Old", "language": "python"}')
    untidy = {"PYTHONPATH": str(tmp_path), "PYTHONSTARTUP": str(tmp_path / "pandas.py")}
    untidy["JUPYTER_DATA_DIR"] = str(tmp_path / "jupyter")

    def finds_it(folder, *words):
        make = ["make", "table1", *words]
        done = subprocess.run(
            make, cwd=folder, env=os.environ | untidy, capture_output=True, text=True
        )
        assert done.returncode
        assert re.search(r"680\.5,.*\n.*680\.63.*\nDifferent: .*G3.csv", done.stderr), done.stderr

    finds_it(before, f"PYTHON={sys.executable}")
    before.rename(after)
    finds_it(after)


def resolve(root, tmp_path, python, platform):
    """Plan to install the lock from wheels alone, but for one package that is pure Python."""
    wheels = ["--only-binary", ":all:", "--no-binary", "antlr4-python3-runtime"]
    machine = ["--python-version", python, "--python-platform", platform, "--target", tmp_path]
    uv("pip", "install", "--dry-run", *wheels, *machine, "-r", root / "requirements.lock")


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
def test_the_lock_has_wheels_for_all_that_it_claims(root, tmp_path, monkeypatch, python):
    monkeypatch.setenv("MACOSX_DEPLOYMENT_TARGET", "14.0")
    for platform in "x86_64-manylinux_2_28", "aarch64-manylinux_2_28", "aarch64-apple-darwin":
        resolve(root, tmp_path, python, platform)
    with pytest.raises(subprocess.CalledProcessError):  # an Intel Mac, which it does not claim
        resolve(root, tmp_path, python, "x86_64-apple-darwin")
