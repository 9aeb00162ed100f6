"""A stage and the set-up, in a small project on an untidy machine."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from psga_study.commands import engine, supported

PAPERMILL = [sys.executable, "-m", "papermill", "--engine", "psga", "notebooks/trial.ipynb"]
STAGE = [*PAPERMILL, "build/executed/trial.ipynb", "-p", "output", "."]
WRITE = "from pathlib import Path\nPath(output, 'result.txt').write_text('new')\n"


@pytest.fixture
def project(root, tmp_path, monkeypatch):
    """A project with one stage, whose notebook runs the code given."""
    folder = tmp_path / "my proj{v2}"
    (folder / "notebooks").mkdir(parents=True)
    shutil.copy(root / "params.yaml", folder)
    (folder / "result.txt").write_text("old")
    monkeypatch.chdir(folder)

    def make(code, defaults="output = None"):
        notebook = nbformat.read(root / "notebooks/01_method.ipynb", as_version=4)
        parameters = nbformat.v4.new_code_cell(defaults, metadata={"tags": ["parameters"]})
        notebook.cells = [parameters, nbformat.v4.new_code_cell(code)]
        nbformat.write(notebook, folder / "notebooks/trial.ipynb")
        return folder / "result.txt"

    return make


@pytest.mark.parametrize(
    ("code", "arguments", "message"),
    [
        (WRITE + "1 / 0", [], "division by zero"),
        (WRITE + "import os\nos._exit(1)", [], "Kernel died"),
        (WRITE + "%tiem pass", [], "PapermillExecutionError"),
        (WRITE, ["-p", "problm", "G3"], "no parameter problm"),
        ("1 / 0", ["-p", "output", "result.txt/x"], "cannot write to the folder"),
    ],
    ids=["fails", "dies", "misspelt magic", "misspelt parameter", "no folder"],
)
def test_a_stage_that_fails_leaves_the_old_results(project, code, arguments, message):
    result = project(code)
    done = subprocess.run(STAGE + arguments, capture_output=True, text=True)
    assert done.returncode == (138 if "died" in message else 1)
    assert message in done.stderr
    assert [path.read_text() for path in Path().rglob("result.txt")] == ["old"]
    assert result.exists()


def test_the_engine_does_what_plain_papermill_does(project):
    """With an open file, a second `=` beside a parameter, `--log-output`, `--cwd` and an exit."""
    code = """
import os, sys
os.makedirs(output, exist_ok=True)
left_open = open(os.path.join(output, "result.txt"), "w")
left_open.write(f"slack {slack}")
print("to " + "stdout")
print("to " + "stderr", file=sys.stderr)
sys.exit(0)
"""
    project(code, defaults="output = None\nslack = 0  # h = 0 exactly")
    Path("sub").mkdir()
    Path("nbclient").mkdir()  # Only our engine makes the folder for the executed notebook.
    for name in "nbclient", "psga":
        command = [sys.executable, "-m", "papermill", "--engine", name, "notebooks/trial.ipynb"]
        command += [f"{name}/trial.ipynb", "-p", "output", f"new/{name}", "-p", "slack", "2"]
        command += ["--log-output", "--stdout-file", "out.txt", "--cwd", "sub"]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert done.stderr.count("to stdout") == done.stderr.count("to stderr") == 1
        assert Path("sub/out.txt").read_text() == "to stdout\n"
        written = Path("sub/new", name).iterdir()
        assert [path.read_text() for path in written] == ["slack 2"]
        assert Path(name, "trial.ipynb").is_file()


def test_a_kernel_that_the_user_names_is_not_replaced_by_ours(project):
    project(WRITE)
    done = subprocess.run([*STAGE, "--kernel", "mine"], capture_output=True, text=True)
    assert done.returncode and "No such kernel named mine" in done.stderr


def test_the_parameters_are_whatever_their_cell_sets():
    source = "%matplotlib inline\na: int = 1  # b = 2\nc, d = max(e, key=f), 'g = h'"
    assert sorted(engine._assigned_names(source)) == ["a", "c", "d"]


def test_results_that_cannot_be_delivered_are_kept(tmp_path):
    (tmp_path / "out").write_text("a file, where a folder is needed")
    with (
        pytest.raises(SystemExit, match="The remaining results are in") as stop,
        engine._delivered_on_success(tmp_path) as scratch,
    ):
        (scratch / "out").mkdir()
        (scratch / "out/a.txt").write_text("new")
    assert str(scratch) in stop.value.code
    assert (scratch / "out/a.txt").read_text() == "new"


@pytest.fixture
def fake_venv(root, tmp_path):
    """A project whose Python only logs its calls. `make test-install` damages a real .venv."""
    folder = tmp_path / "before"
    for name in "bin", "lib/python/site-packages/dvc", "lib/python/site-packages/papermill":
        (folder / ".venv" / name).mkdir(parents=True)
    for name in "requirements.lock", "pyproject.toml", ".venv/bin/dvc", ".venv/bin/papermill":
        (folder / name).touch()
    python = folder / ".venv/bin/python"
    python.write_text('#!/bin/sh\ntest $1 = -V || echo "$@" $PYTHONPATH')
    python.chmod(0o755)
    (folder / "Makefile").symlink_to(root / "Makefile")
    (folder / "psga_study").symlink_to(root / "psga_study")
    assert "--force-reinstall" in set_up(folder)
    return folder


def set_up(folder, *words, **variables):
    """What `make .venv/ready` prints. It must not inherit the options of an outer make."""
    environment = os.environ | {"PYTHONPATH": "/mine", "MAKEFLAGS": ""} | variables
    command = ["make", "--no-print-directory", ".venv/ready", *words]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert "/mine" not in done.stdout
    return done.stdout + done.stderr


def test_a_sound_venv_is_left_alone(fake_venv):
    (fake_venv / ".venv/lib/python/site-packages/playwright").mkdir()
    assert set_up(fake_venv) == ""


@pytest.mark.parametrize("lost", ["bin/dvc", "bin/papermill", "lib/python/site-packages/dvc"])
def test_a_venv_that_has_lost_something_is_set_up_again(fake_venv, lost):
    (fake_venv / ".venv" / lost).rename(fake_venv / "lost")
    assert "--force-reinstall" in set_up(fake_venv)
    assert set_up(fake_venv) == ""


def test_a_moved_venv_is_set_up_again(fake_venv):
    moved = fake_venv.rename(fake_venv.with_name("and after"))
    assert "--force-reinstall" in set_up(moved)
    assert set_up(moved) == ""


def test_a_newer_lock_is_installed_over_a_sound_venv(fake_venv):
    os.utime(fake_venv / ".venv/ready", (0, 0))
    said = set_up(fake_venv)
    assert "-r requirements.lock" in said and "--force-reinstall" not in said


def test_only_the_command_line_names_a_python(fake_venv):
    assert set_up(fake_venv, PYTHON="/no/such/python") == ""
    assert "PYTHON=/no/such/python cannot be run" in set_up(fake_venv, "PYTHON=/no/such/python")
    assert set_up(fake_venv) == ""


def test_an_interrupted_stage_leaves_the_old_results(project):
    code = "import threading\nprint('started', flush=True)\nthreading.Event().wait()"
    result = project(WRITE + code)
    with subprocess.Popen(
        [*STAGE, "--stdout-file", "-"],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        process_group=0,
    ) as stage:
        assert b"started\n" in iter(stage.stdout.readline, b"")
        os.killpg(stage.pid, signal.SIGINT)  # as Ctrl-C does
        stage.communicate()
    assert stage.returncode != 0
    assert [path.read_text() for path in result.parent.rglob("result.txt")] == ["old"]


@pytest.mark.parametrize(
    "command", [STAGE, [sys.executable, "-m", "psga.pipeline", "stage", "trial"]], ids=["", "old"]
)
def test_a_stage_ignores_the_users_kernels_and_start_up_files(project, tmp_path, command):
    result = project(WRITE + "import sys\nassert 'mine' not in dir() and '/mine' not in sys.path")
    stale = {"argv": ["/gone/python"], "display_name": "stale", "language": "python"}
    for name, text in [
        ("kernels/python3/kernel.json", json.dumps(stale)),
        ("profile_default/startup/mine.py", "mine = 1"),
    ]:
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    untidy = dict.fromkeys(["JUPYTER_PATH", "IPYTHONDIR"], str(tmp_path))
    untidy |= {
        "PYTHONPATH": "/mine",
        "PYTHONSTARTUP": f"{tmp_path}/profile_default/startup/mine.py",
    }
    subprocess.run(command, env=os.environ | untidy, check=True)
    assert result.read_text() == "new"


def test_a_personal_matplotlibrc_changes_no_figure(root, tmp_path):
    (tmp_path / "matplotlibrc").write_text("font.size: 14\ntext.usetex: True\nsavefig.bbox: tight")
    code = """
import sys
from psga_study.files import read
from psga_study.report import convergence, style
sys.stdout.buffer.write(style.png(convergence.epsilon_figure(read("data/runs/convergence"))))
"""
    plain, personal = (
        subprocess.check_output([sys.executable, "-c", code], cwd=root, env=os.environ | extra)
        for extra in ({}, {"MATPLOTLIBRC": str(tmp_path)})
    )
    assert plain == personal and plain.startswith(b"\x89PNG")


def test_a_supported_python_is_found_or_the_supported_ones_are_named(root, tmp_path):
    def python(answer):
        path = tmp_path / answer.replace(" ", "-")
        path.write_text(f"#!/bin/sh\necho {answer}")
        path.chmod(0o755)
        return str(path)

    new, intel, good = map(python, ["3.15 Linux x86_64", "3.12 Darwin x86_64", "3.12 Darwin arm64"])
    assert supported.find([new, "no-such-python", intel, good]) == good
    with pytest.raises(SystemExit, match=r"3\.11 to 3\.14.* is 3\.15 on Linux.*Darwin x86_64"):
        supported.find([new, intel])
    assert supported.SUPPORTED in " ".join((root / "README.md").read_text().split())
