"""What the releases offered still works. Only this file uses the old import paths."""

import ast
import contextlib
import importlib
import io
import re
import shutil
import subprocess
import sys
import tarfile
from functools import cache, reduce
from operator import getitem

import nbformat
import papermill
import pytest
from promised import broken_promises, promised_names
from ruamel.yaml import YAML

import psga
from psga import _moved
from psga.core.loop import Evolution
from psga.core.random import new_stream
from psga_study.files import read
from psga_study.legacy.commands import upgrade
from psga_study.params import load_params
from psga_study.running import many_runs, variants

# Each release, with the number of its notebooks.
RELEASES = {"72b1dc8": 19, "7b716be": 21, "b995327": 25, "c41dd5c": 26, "3a59df4": 27}
pytestmark = pytest.mark.filterwarnings("ignore:psga.* has moved:DeprecationWarning")


@pytest.fixture(scope="module")
def files_of(root, tmp_path_factory):
    """A release's files. Its code is set aside in `source`, where nothing imports it."""

    @cache
    def extract(commit):
        git = ["git", "archive", commit]
        done = shutil.which("git") and subprocess.run(git, cwd=root, capture_output=True)
        if not done or done.returncode:
            pytest.skip("this copy has no git history")
        folder = tmp_path_factory.mktemp("release")
        with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
            for member in archive:
                place = folder / "source" if member.name.startswith("psga") else folder
                archive.extract(member, place, filter="data")
        return folder

    return extract


@pytest.fixture(params=RELEASES)
def release(files_of, request):
    return files_of(request.param)


def definitions(source):
    """A module's public functions with their arguments, and its classes with their bases."""
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef) and node.name[0] != "_" and node.name != "main":
            yield node.name, tuple(argument.arg for argument in node.args.args[:1])
        elif isinstance(node, ast.ClassDef) and node.name[0] != "_":
            yield node.name, tuple(map(ast.unparse, node.bases))


@pytest.mark.parametrize("commit", RELEASES)
def test_what_a_release_defined_and_still_exists_imports_from_its_old_place(root, files_of, commit):
    today = {d for path in root.glob("psga*/**/*.py") for d in definitions(path.read_text())}
    sources, checked = files_of(commit) / "source", 0
    for path in sources.rglob("*.py"):
        module = ".".join(path.relative_to(sources).with_suffix("").parts).removesuffix(".__init__")
        if module.startswith("psga.optimize."):  # it offers `minimize` alone
            continue
        for name, _ in set(definitions(path.read_text())) & today:
            checked += 1
            assert hasattr(importlib.import_module(module), name), (module, name)
    assert checked > 100


@pytest.mark.parametrize("commit", RELEASES)
def test_every_promised_name_and_argument_is_still_there(files_of, commit):
    promised = promised_names(files_of(commit))
    assert len(promised) > 50 and broken_promises(promised) == []


def without_history(problem, settings=None, seed=None, *, method="psga", options=None): ...


def in_another_order(n=1, gain=1.5): ...


def with_a_new_argument(n, weights, gain=1.5): ...


@pytest.mark.parametrize(
    ("owner", "name", "replacement"),
    [
        ("psga", "epsilon_for", None),
        ("psga", "solve", without_history),
        ("psga", "epsilon_for", with_a_new_argument),
        ("psga", "adaptive_settings", in_another_order),
        ("psga.Problem", "relaxed", None),
        ("psga.Evolution", "objectives", None),
        ("psga.Settings", "admit", None),
        ("psga_study.shares", "counted", None),
        ("psga_study.report.table1", "layout", None),
    ],
)
def test_a_deleted_name_or_argument_is_noticed(files_of, monkeypatch, owner, name, replacement):
    promised = promised_names(files_of("3a59df4"))
    if replacement:
        monkeypatch.setattr(f"{owner}.{name}", replacement)
    else:
        monkeypatch.delattr(f"{owner}.{name}")
    assert any(name in complaint for complaint in broken_promises(promised))


def test_an_old_path_warns_and_names_the_new_one():
    sys.modules.pop("psga.core.solve", None)
    with pytest.warns(DeprecationWarning, match="psga.core.solve has moved to psga.methods"):
        assert importlib.import_module("psga.core.solve").solve is psga.solve
    with pytest.warns(DeprecationWarning, match="combinations has moved to psga_study.legacy"):
        assert {} not in variants.combinations(load_params())
    assert not hasattr(variants, "no_such_name")


@pytest.mark.parametrize("old", _moved.MOVED)
def test_every_old_module_imports(old):
    assert importlib.import_module(old).__name__ == old


def test_the_tuned_reference_case_is_at_its_readings_own_epsilon(files_of):
    old, now = load_params(files_of("7b716be") / "params.yaml"), load_params()
    for name in "G1", "G4":
        assert many_runs.reference_cases(old, name)[-1].settings.epsilon == old.tuned_epsilon[name]
        assert many_runs.reference_cases(now, name)[-1].settings == psga.table1_settings(name)


def test_an_older_factor_still_steers_what_it_did(files_of, tmp_path):
    text = (files_of("c41dd5c") / "params.yaml").read_text().replace("{factor: 10", "{factor: 5")
    (tmp_path / "params.yaml").write_text(text)
    thresholds = load_params(tmp_path / "params.yaml").thresholds
    assert (thresholds.hopeless, thresholds.like_quoted) == (5, 5)


@pytest.mark.releases
@pytest.mark.parametrize(("commit", "k"), [(c, k) for c in RELEASES for k in range(RELEASES[c])])
def test_the_releases_notebooks_run(files_of, commit, k, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    paths = sorted(files_of(commit).glob("notebooks/**/*.ipynb"))
    cells = [cell.source for cell in nbformat.read(paths[k], 4).cells if cell.cell_type == "code"]
    names = {"__name__": "__main__"}
    with contextlib.chdir(paths[k].parent):
        exec("\n".join(cells).replace("plt.show()", "plt.close()"), names)
    assert len(names) > 3 and len(paths) == RELEASES[commit]


@pytest.mark.parametrize("commit", list(RELEASES)[1:])
def test_notebooks_keep_their_names_and_parameters(root, files_of, commit):
    old = files_of(commit)
    for path in old.glob("notebooks/**/*.ipynb"):
        now = papermill.inspect_notebook(root / path.relative_to(old))
        assert papermill.inspect_notebook(path).keys() <= now.keys(), path.name


def test_paper_settings_keeps_its_values(files_of):
    params = load_params(files_of("7b716be") / "params.yaml")
    for name in psga.problems.ALL:
        assert psga.paper_settings(name) == params.reading(name, "normalised")


def test_the_releases_parameters_and_seeds_give_its_runs(release):
    params = load_params(release / "params.yaml")
    runs = read(str(release / "data/runs/table1")).query("seed == 7")
    assert len(runs) >= 5 * len(params.table1.readings)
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
            upgrade()
    assert path.read_text().startswith((release / "params.yaml").read_text())
    assert load_params(path).model_dump() == load_params(release / "params.yaml").model_dump()
    yaml = YAML(typ="safe")
    upgraded = yaml.load(path)
    for stage in yaml.load(root / "dvc.lock")["stages"].values():
        for key in stage.get("params", {}).get("params.yaml", {}):
            assert reduce(getitem, key.split("."), upgraded) is not None


def test_stages_targets_keys_and_columns_are_all_still_there(root, release):
    def offered(folder):
        yaml = YAML(typ="safe")
        names = set(yaml.load(folder / "dvc.lock")["stages"])
        names |= set(re.findall(r"^[a-z0-9-]+(?=:)", (folder / "Makefile").read_text(), re.M))
        for path in (folder / "data/runs").rglob("*.csv"):
            header = path.read_text().partition("\n")[0].split(",")
            names |= {f"{path.relative_to(folder)} {column}" for column in header}
        return names | {f"params {key}" for key in yaml.load(folder / "params.yaml")}

    # A file that has this key still loads, but it switches nothing.
    assert offered(release) - offered(root) <= {"params free_epsilon"}


def test_todays_parameters_need_no_upgrade(root, tmp_path):
    path = shutil.copy(root / "params.yaml", tmp_path / "params.yaml")
    with contextlib.chdir(tmp_path):
        upgrade()
    assert path.read_text() == (root / "params.yaml").read_text()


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
