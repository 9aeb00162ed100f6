"""The check says "Same", or fails. It excuses nothing."""

import shutil
import subprocess
from pathlib import Path

import pytest

from psga_study.commands import compare

RUNS = Path("data/runs/table1/G3.csv")
README = "<!-- include data/results/table1.md -->\n| best | 680.63 |\n\n<!-- end -->\n"


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def git(*words):
    subprocess.run(["git", "-c", "user.name=a", "-c", "user.email=a@b", *words], check=True)


@pytest.fixture(params=["clone", "download"])
def keep(request, tmp_path, monkeypatch):
    """A tiny project, and a function that makes its present files the original ones."""
    monkeypatch.chdir(tmp_path)
    write("params.yaml", "")
    write(RUNS, "seed,f\n1,680.63\n")
    write("data/results/table1.md", "| best | 680.63 |\n")
    for name in compare.DOCUMENTS:
        write(name, README)

    def commit():
        git("init", "-q")
        git("add", ".")
        git("commit", "-qm", "Keep")

    def copy():
        ignore = shutil.ignore_patterns("build")
        shutil.copytree(".", compare.DOWNLOAD, ignore=ignore, dirs_exist_ok=True)
        Path(compare.DOWNLOAD, "params.yaml").unlink()

    keep = commit if request.param == "clone" else copy
    keep()
    return keep


def test_the_same_files_are_the_same_whatever_else_was_edited(keep, capsys):
    write("style.py", "print(1)")
    write("data/.DS_Store", "")
    RUNS.write_bytes(RUNS.read_bytes().replace(b"\n", b"\r\n"))
    compare.main()
    assert capsys.readouterr().out.startswith("Same: the 2 files")


def test_a_false_number_fails_with_its_file_its_row_and_both_values(keep):
    write(RUNS, "seed,f\n1,680.5\n")
    keep()
    write(RUNS, "seed,f\n1,680.63\n")
    write("psga_study/report/style.py", "print('an edit excuses nothing')")
    with pytest.raises(SystemExit, match=r"1,680.5\nnow: 1,680.63\nDifferent: .*G3.csv, row 2"):
        compare.main()


@pytest.mark.parametrize("name", compare.DOCUMENTS)
def test_a_false_number_in_a_documents_table_fails(keep, name):
    write(name, README.replace("680.63", "680.5"))
    keep()
    with pytest.raises(SystemExit, match=rf"(?s)680.5.*680.63.*Different: {name}"):
        compare.main()


def test_a_missing_or_a_stray_file_fails(keep):
    RUNS.rename(RUNS.with_name("G3 copy.csv"))
    with pytest.raises(SystemExit, match=r"G3 copy.csv is new"):
        compare.main()
    RUNS.with_name("G3 copy.csv").unlink()
    with pytest.raises(SystemExit, match=r"G3.csv is missing"):
        compare.main()


def test_it_fails_if_it_cannot_compare(keep, monkeypatch):
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", "/dev/null")
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    shutil.rmtree("build", ignore_errors=True)
    with pytest.raises(SystemExit, match=r"^Not compared: .*(dubious ownership|no \.git)"):
        compare.main()
