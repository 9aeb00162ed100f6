"""The reviewer's check: a planted number fails it, whatever state the project is in."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from psga_study.commands import changes, compare

RUNS = Path("data/runs/table1/G3.csv")
TABLE = Path("data/results/table1.csv")
PUBLISHED = Path("data/published/table1.csv")
CHAPTER = Path("notebooks/04_table1.ipynb")
SEEDS = Path("notebooks/runs/seeds.ipynb")
LOOP = Path("psga/core/loop.py")
LOCK = Path("dvc.lock")
PARAMS = Path("params.yaml")
pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="there is no git")


def git(*words):
    subprocess.run(
        ["git", "-c", "user.name=test", "-c", "user.email=t@example.com", *words], check=True
    )


@pytest.fixture(params=["clone"])
def project(request, root, tmp_path, monkeypatch):
    """The files of Table 1's stages, with a lock that holds those stages alone."""
    for name in "data/results", "data/published", "data/runs/table1", "psga/core":
        shutil.copytree(root / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    others = ["dvc.yaml", "requirements.lock", "figures/table1.png", ".dvc/config"]
    for name in CHAPTER, SEEDS, PARAMS, *others:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(root / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)
    stages = re.findall(r"^  (?:runs@G\d|table1):\n(?:    .*\n)+", (root / LOCK).read_text(), re.M)
    LOCK.write_text("stages:\n" + "".join(stages))
    if request.param == "download":
        subprocess.run(["make", "-f", root / "Makefile", "build/original"], check=True)
    else:
        git("init", "-q")
        git("add", ".")
        git("commit", "-qm", "Results")


either_source = pytest.mark.parametrize("project", ["clone", "download"], indirect=True)


def rerun_with(path, text):
    """Change a file, and note that in the lock as DVC does once a stage has run."""
    path.write_text(text)
    place = "psga/core" if "core" in path.parts else path.as_posix()
    md5 = hashlib.md5(text.encode()).hexdigest()
    LOCK.write_text(re.sub(rf"(path: {place}\n.*\n *md5: ).*", rf"\g<1>{md5}", LOCK.read_text()))


def planted():
    return re.sub(r"680\.63\d+", "680.5", RUNS.read_text(), count=1)


def outcome(capsys, **options):
    """Whether the check passes, and its last line."""
    try:
        compare.main([], **options)
    except SystemExit as stop:
        assert "\n" not in stop.code
        return False, stop.code
    return True, capsys.readouterr().out.splitlines()[-1]


def saved_in_jupyterlab(_):
    for path in CHAPTER, SEEDS:
        notebook = nbformat.read(path, 4)
        notebook.metadata.language_info.version = "3.12.1"
        for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
            cell.execution_count, cell.outputs = 40, []
        notebook.cells += [nbformat.v4.new_code_cell(""), nbformat.v4.new_markdown_cell("Mine")]
        rerun_with(path, nbformat.writes(notebook))


def with_a_comment(_):
    for path in LOOP, Path("requirements.lock"):
        rerun_with(path, path.read_text() + "# mine\n")
    PARAMS.write_text(PARAMS.read_text() + "# mine\n")


def with_other_docstrings(_):
    reworded, count = re.subn(r'"""(?=[A-Z])', '"""Mine. ', LOOP.read_text())
    assert count > 1
    rerun_with(LOOP, reworded)


def with_another_error_message(_):
    path = Path("psga/core/settings.py")
    reworded, count = re.subn(r'(raise \w+\(\s*f?")', r"\1Mine. ", path.read_text())
    assert count
    rerun_with(path, reworded)


def with_files_that_nothing_reads(_):
    for name in ".DS_Store", ".loop.py.swp", "loop.py~", "loop copy.py", "notes.txt":
        rerun_with(Path("psga/core", name), "edited = True")


def with_an_edit_that_comes_later(_):
    notebook = nbformat.read(CHAPTER, 4)
    notebook.cells.append(nbformat.v4.new_code_cell("edited = True"))
    rerun_with(CHAPTER, nbformat.writes(notebook))


def with_an_edit_that_was_never_run(_):
    PARAMS.write_text(
        PARAMS.read_text().replace("table1: {first_seed: 1,", "table1: {first_seed: 9001,")
    )


def with_an_edit_committed_without_its_results(_):
    rerun_with(Path("psga/core/loop.py"), "edited = True")
    git("commit", "-qm", "Edit", "psga")


def with_a_scratch_notebook(_):
    Path("notebooks/Untitled.ipynb").touch()


def with_pythons_variables(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", "/mine")
    monkeypatch.setenv("PYTHONSTARTUP", "/mine.py")


@either_source
def test_the_same(project, capsys):
    passes, line = outcome(capsys)
    assert passes and re.match(
        r"Same: all \d+ files equal those of (commit \w+|build/original)", line
    )


@pytest.mark.parametrize(
    "state",
    [
        saved_in_jupyterlab,
        with_a_comment,
        with_other_docstrings,
        with_another_error_message,
        with_files_that_nothing_reads,
        with_an_edit_that_comes_later,
        with_an_edit_that_was_never_run,
        with_an_edit_committed_without_its_results,
        with_a_scratch_notebook,
        with_pythons_variables,
    ],
)
def test_a_planted_number_is_different(project, capsys, monkeypatch, state):
    state(monkeypatch)
    rerun_with(RUNS, planted())
    passes, line = outcome(capsys)
    assert not passes and re.match(
        rf"Different: {RUNS}, G3 .* seed 1, f: 680\.63\d+ → 680\.5\.", line
    )


@either_source
@pytest.mark.parametrize("edit", ["params.yaml", "psga/core/loop.py"])
def test_an_edit_excuses_what_its_stage_wrote_and_nothing_planted_after(project, capsys, edit):
    if edit == "params.yaml":
        with_an_edit_that_was_never_run(None)
        LOCK.write_text(LOCK.read_text().replace("first_seed: 1\n", "first_seed: 9001\n"))
    else:
        rerun_with(Path(edit), "edited = True")
    rerun_with(RUNS, planted())
    passes, line = outcome(capsys)
    assert passes and re.match(rf"Different, as you changed .*{edit}: {RUNS}", line)
    RUNS.write_text(planted())
    assert not outcome(capsys)[0]


def test_an_edit_of_a_published_number_is_named(project, capsys):
    rerun_with(PUBLISHED, PUBLISHED.read_text().replace("680.63", "680.64", 1))
    rerun_with(TABLE, TABLE.read_text().replace("680.63", "680.64", 1))
    passes, line = outcome(capsys)
    assert passes and line.startswith(f"Different, as you changed {PUBLISHED}: {TABLE}")


def test_published_numbers_that_were_only_saved_again_excuse_nothing(project, capsys):
    rerun_with(PUBLISHED, PUBLISHED.read_text().upper().replace("\n", "\r\n"))
    rerun_with(TABLE, TABLE.read_text().replace("680.63", "680.64", 1))
    passes, line = outcome(capsys)
    assert not passes and line.startswith(f"Different: {TABLE}")


@pytest.mark.parametrize("before", [True, False])
def test_a_copy_among_the_runs_is_named(project, capsys, before):
    shutil.copy(RUNS, RUNS.with_name("G2_before.csv"))
    passes, line = outcome(capsys, before=before)
    assert not passes and line.startswith("Not compared: no stage wrote data/runs/table1/G2_before")


def test_a_file_that_the_rerun_did_not_write_is_not_taken_for_the_same(project, capsys):
    Path("began").touch()
    os.utime("began", (100, 100))
    assert outcome(capsys, written_after="began")[0]
    os.utime(TABLE, (99, 99))
    passes, line = outcome(capsys, written_after="began")
    assert not passes and f"the stage table1 did not write {TABLE}" in line


@pytest.mark.parametrize("path", [PARAMS, SEEDS])
def test_a_typo_after_a_rerun_with_other_parameters_is_not_compared(project, capsys, path):
    with_an_edit_that_was_never_run(None)
    LOCK.write_text(LOCK.read_text().replace("first_seed: 1\n", "first_seed: 9001\n"))
    rerun_with(RUNS, planted())
    rerun_with(path, path.read_text() + "typo: [")
    passes, line = outcome(capsys)
    assert not passes and line.startswith(f"Not compared: {path}")


@pytest.mark.parametrize("name", ["data/results/table1.md", "figures/table1.png", RUNS])
def test_any_file_that_differs_or_is_missing_is_different(project, capsys, name):
    Path(name).write_bytes(Path(name).read_bytes() + b"\n")
    assert outcome(capsys)[1].startswith(f"Different: {name}, ")
    Path(name).unlink()
    assert outcome(capsys)[1].startswith(f"Different: {name}, the file is missing")


@pytest.mark.parametrize(
    ("state", "said"),
    [
        (lambda env: env.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1"), "dubious ownership"),
        (lambda env: env.setenv("PATH", "/nowhere"), "git cannot be run"),
        (lambda _: shutil.rmtree(".git"), "build/original holds no results"),
        (lambda _: LOCK.write_text(LOCK.read_text()[:4000]), "git restore dvc.lock"),
        (
            lambda _: LOCK.write_text(LOCK.read_text().partition("  table1:\n    cmd")[0]),
            "cut short",
        ),
        (lambda _: LOCK.write_text(""), "git restore dvc.lock"),
    ],
)
def test_a_planted_number_that_cannot_be_compared_fails_too(
    project, capsys, monkeypatch, state, said
):
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", "/dev/null")
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    RUNS.write_text(planted())
    state(monkeypatch)
    passes, line = outcome(capsys)
    assert not passes and line.startswith("Not compared: ") and said in line


def test_the_verdicts_say_what_they_rest_on_and_when_they_may_be_stale(project):
    said = subprocess.check_output([sys.executable, "-m", "psga_study", "verdicts"], text=True)
    assert "From runs on seeds 1–20, " in said and "may be out of date" in said


def test_the_rows_of_a_sweep_are_paired_by_epsilon():
    head, rows = b"problem,epsilon,seed,f\n", [b"G1,%d,1,0.%d\n" % (k, k) for k in (2, 3, 4)]
    found = changes.differences(head + b"".join(rows), head + b"".join(rows[1:]))
    assert [difference.line for difference in found] == ["G1 seed 1 epsilon 2: row removed"]
