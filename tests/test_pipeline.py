import os
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import pytest

from psga_study.commands import compare, run

STAGE = [sys.executable, run.__file__, "trial"]
SHARE = [sys.executable, "-m", "psga_study.commands", "share"]
WRITE = "from pathlib import Path\nPath(output, 'result.txt').write_text('new')\n"


@pytest.fixture
def project(root, tmp_path, monkeypatch):
    """A project with one stage, whose notebook runs the code given."""
    shutil.copy(root / "params.yaml", tmp_path)
    (tmp_path / "dvc.yaml").write_text("stages: {trial: {outs: [{result.txt: {}}]}}")
    (tmp_path / "result.txt").write_text("old")
    (tmp_path / "notebooks").mkdir()
    notebook = nbformat.read(root / "notebooks/01_method.ipynb", as_version=4)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DVC_STAGE", "trial")

    def make(code):
        notebook.cells[2:] = [nbformat.v4.new_code_cell(code)]
        nbformat.write(notebook, tmp_path / "notebooks/trial.ipynb")
        return tmp_path / "result.txt"

    return make


@pytest.mark.parametrize(
    ("code", "arguments", "content", "message"),
    [
        (WRITE, [], "new", ""),
        (WRITE + "1 / 0", [], "old", "division by zero"),
        ("pass", [], "old", "did not write result.txt"),
        (WRITE, ["problm=G3"], "old", "has no parameter problm"),
    ],
    ids=["succeeds", "fails", "writes nothing", "misspelt parameter"],
)
def test_a_stage_replaces_its_results_only_on_success(project, code, arguments, content, message):
    result = project(code)
    done = subprocess.run(STAGE + arguments, capture_output=True, text=True)
    assert (result.read_text(), bool(done.returncode)) == (content, bool(message))
    assert message in done.stderr and len(done.stderr) < 300


def shared(script, **environment):
    """Run a shell script under `share`, with the stage's command as "$@"."""
    command, environment = [*SHARE, "sh", "-c", script, "sh", *STAGE], os.environ | environment
    return subprocess.run(command, capture_output=True, text=True, timeout=120, env=environment)


def test_stages_share_a_process_but_no_variables_or_errors(project):
    result = project(
        WRITE + "import os\n"
        "with open('log', 'a') as file: print(os.getpid(), 'left' in dir(), file=file)\n"
        "left = 1\n1 / Path('again').exists()"
    )
    done = shared('"$@" || cat result.txt; touch again; "$@"')
    assert (done.returncode, done.stdout, result.read_text()) == (0, "old", "new")
    assert done.stderr.startswith("error: division by zero") and len(done.stderr) < 100
    first, second = result.with_name("log").read_text().splitlines()
    assert first == second and second.endswith("False")
    with pytest.raises(ProcessLookupError):
        os.kill(int(first.split()[0]), 0)


def test_a_stage_of_another_project_does_not_share(project):
    result = project(WRITE)
    other = shutil.copytree(result.parent, result.parent / "other")
    assert shared('cd other && "$@"').returncode == 0
    assert (result.read_text(), (other / "result.txt").read_text()) == ("old", "new")


def test_a_stage_fails_if_the_shared_kernel_dies(project):
    result = project(WRITE + "import os\nos._exit(1)")
    done = shared('"$@"')
    assert (done.returncode, result.read_text()) == (1, "old")
    assert "error: the kernel died" in done.stderr and "Traceback" not in done.stderr


def test_a_command_runs_where_no_socket_can_be_made(project):
    (folder := project("").with_name("long" * 30)).mkdir()
    assert shared("exit 7", TMPDIR=str(folder)).returncode == 7


@pytest.mark.parametrize("prefix", [[], SHARE], ids=["alone", "shared"])
def test_an_interrupted_stage_leaves_the_old_results(project, prefix):
    result = project(WRITE + "Path('started').touch()\nimport time\ntime.sleep(3)")
    stage = subprocess.Popen(
        prefix + STAGE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        process_group=0,
    )
    while stage.poll() is None and not result.with_name("started").exists():
        time.sleep(0.05)
    os.killpg(stage.pid, signal.SIGINT)  # as Ctrl-C does
    assert stage.wait(60) != 0
    assert [path.read_text() for path in result.parent.rglob("result.txt")] == ["old"]


def test_the_comparison_pairs_the_rows_of_a_sweep_by_epsilon():
    head, rows = b"problem,epsilon,seed,f\n", [b"G1,%d,1,0.%d\n" % (k, k) for k in (2, 3, 4)]
    changes = compare.differences(head + b"".join(rows), head + b"".join(rows[1:]))
    assert [line for *_, line in changes] == ["G1 seed 1 epsilon 2: row removed"]


def test_the_comparison_names_numbers_and_verdicts(project, capsys):
    table = project("").with_name("cells.csv")
    table.with_name("dvc.lock").write_text("stages: {cells: {outs: [{path: cells.csv}]}}")
    table.write_text("problem,verdict,median\nG1,same,1.5\nG2,same,2.0\n")
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    for command in ["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Results"]:
        subprocess.run(["git", *command], check=True)

    def report():
        compare.main([])
        return capsys.readouterr().out

    assert "All 1 regenerated files equal" in report()
    table.write_text("problem,verdict,median\nG1,same,1.5\nG2,same,2.25\n")
    assert "G2, median: 2.0 → 2.25 (+0.25)" in report() and "No verdict changes" in report()
    table.write_text("problem,verdict,median\nG1,consistent,1.5\n")
    assert "Verdicts that change:\n  cells.csv: G1, verdict: same → consistent" in report()
    assert "G2: row removed" in report()
