"""What the last release offered still works. Only this file uses the old import paths."""

import contextlib
import importlib
import io
import re
import shutil
import subprocess
import sys
import tarfile
from functools import reduce
from operator import getitem

import nbformat
import pytest
from ruamel.yaml import YAML

import psga
from psga import _moved
from psga.core.loop import Evolution
from psga.core.random import new_stream
from psga_study.commands import upgrade
from psga_study.files import read
from psga_study.params import load_params

RELEASE = "72b1dc8"
pytestmark = pytest.mark.filterwarnings("ignore:psga.* has moved:DeprecationWarning")


@pytest.fixture(scope="module")
def release(root, tmp_path_factory):
    """The release's files, without its code."""
    git = ["git", "archive", RELEASE]
    done = shutil.which("git") and subprocess.run(git, cwd=root, capture_output=True)
    if not done or done.returncode:
        pytest.skip("this copy has no git history")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        kept = [member for member in archive if not member.name.startswith("psga")]
        archive.extractall(folder, kept, filter="data")
    return folder


@pytest.mark.parametrize("old", _moved.MOVED)
def test_an_old_path_warns_and_holds_the_same_objects(old):
    sys.modules.pop(old, None)
    with pytest.warns(DeprecationWarning, match=f"{old} has moved to psga_study"):
        module = importlib.import_module(old)
    new = importlib.import_module("psga_study" + _moved.MOVED[old][0])
    names = [] if hasattr(new, "__path__") else [name for name in vars(new) if name[0] != "_"]
    assert all(getattr(module, name) is getattr(new, name) for name in names)


def test_a_function_that_left_its_module_warns():
    with pytest.warns(DeprecationWarning, match="psga_study.plain"):
        from psga.core.selection import dominates
    assert dominates(1, 0, 2, 0) and not hasattr(psga.core.selection, "no_such_name")


@pytest.mark.parametrize(
    ("number", "files"),
    [(number, "its own") for number in range(19)]
    + [(number, "today's") for number in (0, 2, 4, 6, 7, 9, 10, 11, 13, 14, 16)],
)
def test_the_releases_notebooks_run(root, release, number, files, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    (path,) = release.glob(f"notebooks/{number:02}_*.ipynb")
    cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    names = {"__name__": "__main__"}
    with contextlib.chdir(release if files == "its own" else root):
        exec("\n".join(cells).replace("plt.show()", "plt.close()"), names)
    assert len(names) > 3


def test_the_releases_parameters_and_seeds_give_its_runs(release):
    params = load_params(release / "params.yaml")
    runs = read(str(release / "data/runs/table1")).query("seed == 7")
    assert len(runs) == 20
    for run in runs.itertuples():
        reading = run.method.removeprefix("psga-")
        adaptive = params.settings(run.problem, **params.adaptive)
        settings = adaptive if reading == "adaptive" else params.reading(run.problem, reading)
        x = psga.solve(params.problem(run.problem), settings, run.seed, history=False).x
        assert " ".join(map(repr, x.tolist())) == run.x


def test_the_releases_parameters_upgrade_to_all_that_dvc_asks_for(root, release, tmp_path):
    path = shutil.copy(release / "params.yaml", tmp_path / "params.yaml")
    for _ in range(2):
        with contextlib.chdir(tmp_path):
            upgrade.main()
    assert path.read_text().startswith((release / "params.yaml").read_text())
    assert load_params(path).model_dump() == load_params(release / "params.yaml").model_dump()
    yaml = YAML(typ="safe")
    for stage in yaml.load(root / "dvc.lock")["stages"].values():
        for key in stage.get("params", {}).get("params.yaml", {}):
            assert reduce(getitem, key.split("."), yaml.load(path)) is not None


def test_stages_targets_keys_and_columns_are_all_still_there(root, release):
    def offered(folder):
        yaml = YAML(typ="safe")
        names = set(yaml.load(folder / "dvc.lock")["stages"])
        names |= set(re.findall(r"^[a-z0-9-]+(?=:)", (folder / "Makefile").read_text(), re.M))
        for path in (folder / "data/runs").rglob("*.csv"):
            header = path.read_text().partition("\n")[0].split(",")
            names |= {f"{path.relative_to(folder)} {column}" for column in header}
        return names | {f"params {key}" for key in yaml.load(folder / "params.yaml")}

    assert offered(release) <= offered(root)


@pytest.mark.parametrize(
    ("words", "code", "said"),
    [
        (["share", "sh", "-c", "echo ran; exit 7"], 7, "ran"),
        (["share", "no-such-command"], 1, "there is no command"),
        (["warm"], 0, ""),
        (["verdicts"], 0, "holds"),
    ],
)
def test_the_old_command(root, words, code, said):
    command = [sys.executable, "-m", "psga.pipeline", *words]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True)
    assert done.returncode == code and said in done.stdout + done.stderr


def test_the_documented_way_to_add_a_method(release):
    (code,) = re.findall(r"```python\n(.*?)```", (release / "docs/extending.md").read_text(), re.S)
    exec(code, names := {})
    settings = psga.Settings(generations=200, steer=True, depth=10)
    *_, best = run = names["Search"](psga.problems.G3, settings, new_stream(1))
    assert isinstance(run, Evolution) and run.epsilon != settings.epsilon and best.f < 681
