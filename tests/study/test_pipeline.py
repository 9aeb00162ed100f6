"""A stage and the set-up, in a small project on an untidy machine."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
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
    (folder / "dvc.yaml").write_text("stages: {trial: {outs: [{result.txt: {}}]}}")
    (folder / "result.txt").write_text("old")
    monkeypatch.chdir(folder)
    monkeypatch.setenv("DVC_STAGE", "trial")

    def make(code):
        notebook = nbformat.read(root / "notebooks/01_method.ipynb", as_version=4)
        parameters = nbformat.v4.new_code_cell("output = None", metadata={"tags": ["parameters"]})
        notebook.cells = [parameters, nbformat.v4.new_code_cell(code)]
        nbformat.write(notebook, folder / "notebooks/trial.ipynb")
        return folder / "result.txt"

    return make


@pytest.mark.parametrize(
    ("code", "arguments", "message"),
    [
        (WRITE + "1 / 0", [], "division by zero"),
        (WRITE + "import os\nos._exit(1)", [], "its kernel died"),
        (WRITE + "%tiem pass", [], "a cell failed"),
        ("pass", [], "did not write result.txt"),
        (WRITE, ["-p", "problm", "G3"], "no parameter problm"),
        ("1 / 0", ["-p", "output", "result.txt/x"], "cannot write to the folder"),
    ],
    ids=["fails", "dies", "misspelt magic", "writes nothing", "misspelt parameter", "no folder"],
)
def test_a_stage_that_fails_leaves_the_old_results(project, code, arguments, message):
    result = project(code)
    done = subprocess.run(STAGE + arguments, capture_output=True, text=True)
    assert (result.read_text(), done.returncode) == ("old", 138 if "died" in message else 1)
    assert message in done.stderr and "Traceback" not in done.stderr


def test_the_engine_takes_papermills_options_and_ends_as_it_does(project):
    result = project(WRITE + "print('said' * 2)\nimport sys\nsys.exit(0)")
    options = ["--log-output", "--stdout-file", "out.txt", "--cwd", "."]
    done = subprocess.run(STAGE + options, capture_output=True, text=True)
    assert (done.returncode, result.read_text()) == (0, "new")
    assert "saidsaid" in done.stderr and Path("out.txt").read_text() == "saidsaid\n"


@pytest.fixture
def deliver(project):
    """Hand over the file out/a.txt for a stage, as the engine does once a notebook has run."""
    scratch = Path("build/scratch")
    (scratch / "out").mkdir(parents=True)
    (scratch / "out/a.txt").write_text("new")

    def deliver(stage, folder=".", redirected=True):
        Path("dvc.yaml").write_text(f"stages: {{trial: {stage}}}")
        engine._deliver(scratch, Path(folder), engine._promised(redirected))
        return Path(folder, "out/a.txt").read_text()

    return deliver


@pytest.mark.parametrize(
    ("address", "stage"),
    [
        ("trial", "{outs: [out/a.txt]}"),
        ("trial", "{outs: [./out/a.txt]}"),
        ("trial", "{outs: [out/]}"),
        ("trial", "{metrics: [out/a.txt]}"),
        ("trial", "{plots: [{out/a.txt: {x: step}}]}"),
        ("dvc.yaml:trial", "{outs: [out]}"),
        ("trial@a", "{foreach: {a: 1}, do: {outs: ['out/${key}.txt']}}"),
        ("trial@0", "{foreach: [{name: a}], do: {outs: ['out/${item.name}.txt']}}"),
        ("trial@a", "{matrix: {name: [a]}, outs: ['out/${item.name}.txt']}"),
    ],
)
def test_every_form_of_output_that_dvc_allows(deliver, monkeypatch, address, stage):
    monkeypatch.setenv("DVC_STAGE", address)
    with pytest.raises(SystemExit, match=r"did not write \S*other"):
        deliver(stage.replace("out/", "other/").replace("[out]", "[other]"))
    assert not Path("out").exists() and deliver(stage) == "new"


def test_outputs_that_do_not_come_through_the_scratch_folder(deliver):
    assert deliver("{outs: [sub/out/a.txt]}", folder="sub") == "new"
    assert deliver("{cmd: [papermill, touch b.txt], outs: [b.txt]}") == "new"
    assert deliver("{outs: [b.txt]}", redirected=False) == "new"
    with pytest.raises(SystemExit, match=r"did not write b\.txt"):
        deliver("{outs: [{b.txt: {persist: true}}]}", redirected=False)


def test_an_output_on_another_file_system(deliver):
    if not os.access("/dev/shm", os.W_OK) or Path("/dev/shm").stat().st_dev == Path().stat().st_dev:
        pytest.skip("there is no second file system")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        assert deliver("{}", folder) == "new"
        assert [path.name for path in Path(folder).rglob("*")] == ["out", "a.txt"]


def test_results_that_cannot_be_delivered_are_kept(deliver, monkeypatch):
    def full(source, target):
        target.write_text("ne")
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("out").mkdir()
    Path("out/a.txt").write_text("old")
    monkeypatch.setattr(shutil, "copyfile", full)
    with pytest.raises(SystemExit, match="No space left") as stop:
        deliver("{}")
    assert Path(str(stop.value).split()[-1], "out/a.txt").read_text() == "new"
    assert [path.read_text() for path in Path("out").iterdir()] == ["old"]


def test_make_sets_up_again_after_a_move_or_a_loss(root, tmp_path):
    """With a Python that only logs its calls. `make test-install` moves a real one."""
    before, after = tmp_path / "before", tmp_path / "and after"
    (before / ".venv/bin").mkdir(parents=True)
    (before / ".venv/lib/python/site-packages/pydantic").mkdir(parents=True)
    (before / ".venv/bin/python").write_text('#!/bin/sh\ntest $1 = -V || echo "$@" $PYTHONPATH')
    (before / ".venv/bin/python").chmod(0o755)
    for name in "requirements.lock", "pyproject.toml":
        (before / name).touch()

    def reinstalls(folder):
        command = ["make", "-f", root / "Makefile", ".venv/ready"]
        said = subprocess.check_output(
            command, cwd=folder, env=os.environ | {"PYTHONPATH": "/mine"}
        )
        assert b"/mine" not in said
        return b"--force-reinstall -r" in said

    assert reinstalls(before) and not reinstalls(before)
    before.rename(after)
    assert reinstalls(after) and not reinstalls(after)
    (after / ".venv/lib/python/site-packages/playwright").mkdir()
    assert not reinstalls(after)
    (after / ".venv/lib/python/site-packages/pydantic").rmdir()
    assert reinstalls(after) and not reinstalls(after)


def test_an_interrupted_stage_leaves_the_old_results(project):
    code = "import sys, threading\nprint('started', file=sys.stderr)\nthreading.Event().wait()"
    result = project(WRITE + code)
    with subprocess.Popen(
        STAGE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        process_group=0,
    ) as stage:
        assert b"started\n" in iter(stage.stderr.readline, b"")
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
