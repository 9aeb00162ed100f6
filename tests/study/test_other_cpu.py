"""The runs on CEC 2006 are compared by their conclusions, and a worse optimiser fails."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from stages import written
from test_check import LOCK, git, outcome, rerun_with

from psga_study.commands import cpu
from psga_study.commands.conclusions import disagreements
from psga_study.params import load_params, root
from psga_study.running import cec

RUNS = Path("data/runs/cec2006.csv")
TOTALS = Path("data/results/cec2006.md")
needs_git = pytest.mark.skipif(not shutil.which("git"), reason="there is no git")


def stored(path=RUNS):
    return pd.read_csv(root() / path)


def as_file(runs):
    return runs.to_csv(index=False).encode()


def compared(old, new):
    return disagreements(as_file(old), as_file(new))


def with_seeds_shuffled(runs):
    """The same results on other seeds, as if every run on CEC 2006 had been made afresh."""
    random = np.random.default_rng(1)
    seeds = runs.groupby(["problem", "method", "epsilon"], dropna=False).seed
    shuffled = seeds.transform(random.permutation)
    return runs.assign(seed=shuffled.where(runs.problem.str.startswith("g"), runs.seed))


@pytest.mark.parametrize("path", cpu.CEC_RUN_FILES)
def test_a_fresh_sample_agrees(path):
    assert compared(stored(path), with_seeds_shuffled(stored(path))) == []


def test_minimize_without_its_polish_disagrees(monkeypatch):
    """This optimiser is really worse, and its runs are really made."""
    minimize = cec.minimize

    def unpolished(*arguments, **options):
        return minimize(*arguments, **options | {"polish": False})

    monkeypatch.setattr(cec, "minimize", unpolished)
    monkeypatch.setattr(cec, "run_seeds", lambda run, trials, progress: list(map(run, trials)))
    monkeypatch.setattr(cec, "METHODS", {"minimize": cec.METHODS["minimize"]})
    worse = cec.cec_runs(load_params(), ["g24"])
    committed = stored().query("problem == 'g24' and method == 'minimize'")
    assert compared(committed, worse)[0].startswith("g24 minimize, evaluations for a success: ")


@pytest.mark.parametrize(
    ("which", "column", "factor", "said"),
    [
        ("problem == 'g07' and seed <= 11", "error", np.inf, "g07 minimize, runs solved of 25"),
        ("seed == 1", "error", np.inf, "minimize on all problems, runs solved"),
        ("problem == 'g07'", "evaluations", 4, "g07 minimize, evaluations for a success"),
        ("seed > 0", "evaluations", 1.3, "minimize on all problems, evaluations for a success"),
    ],
    ids=["fails on one problem", "fails now and then", "slow on one problem", "a little slower"],
)
def test_a_worse_optimiser_disagrees_and_so_does_a_flattering_commit(which, column, factor, said):
    worse = stored().astype({column: float})
    rows = worse.query(f"method == 'minimize' and {which}").index
    worse.loc[rows, column] = (worse.loc[rows, column].abs() + 1) * factor
    assert compared(stored(), worse)[0].startswith(said)
    assert compared(worse, stored())[0].startswith(said)


def test_only_a_case_whose_runs_all_fail_may_have_fewer():
    runs = stored()
    assert compared(runs, runs.query("not (problem == 'g22' and seed == 3)")) == [
        "g22 minimize: the two files have other seeds",
        "g22 slsqp: the two files have other seeds",
    ]
    assert len(compared(runs, runs.query("problem != 'g20'"))) == len(cec.METHODS)


def test_runs_on_the_papers_problems_must_keep_their_bits():
    runs = stored("data/runs/adaptive.csv")
    moved = runs.assign(f=runs.f.where(runs.problem != "G3", np.nextafter(runs.f, 0)))
    assert "no CPU explains" in compared(runs, moved)[0]


@pytest.mark.parametrize("damaged", [b"", b"problem\ng01\n", b"\xff"])
def test_a_damaged_file_disagrees(damaged):
    assert disagreements(as_file(stored()), damaged) == ["it is not a table with one row a run"]


@pytest.fixture
def project(root, tmp_path, monkeypatch):
    """A clone with the two stages of CEC 2006 alone."""
    shutil.copytree(root / "data/published", tmp_path / "data/published")
    for name in RUNS, "params.yaml", "notebooks/optimiser/cec.ipynb":
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(root / name, tmp_path / name)
    for name in TOTALS, "data/results/cec2006.csv", "figures/cec2006.png":
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(root / name, tmp_path / name)
    stages = re.findall(r"^  (?:cec_runs|cec):\n(?:    .*\n)+", (root / LOCK).read_text(), re.M)
    monkeypatch.chdir(tmp_path)
    LOCK.write_text("stages:\n" + "".join(stages))
    git("init", "-q")
    git("add", ".")
    git("commit", "-qm", "Results")


def rerun_at_a_cost(factor):
    """Imitate a rerun whose runs took so many times the evaluations, with its table of totals."""
    runs = stored()
    runs["evaluations"] = (runs.evaluations * factor).round().astype(int)
    rerun_with(RUNS, as_file(runs).decode())
    lines, _ = written("cec", Path("build"))[TOTALS.as_posix()]
    rerun_with(TOTALS, "\n".join(lines) + "\n")


@needs_git
def test_a_sound_rerun_passes_and_says_how_each_file_was_compared(project, capsys):
    assert cpu.files_on_other_runs() == set()
    rerun_at_a_cost(1.05)
    passes, line = outcome(capsys)
    assert passes and line.startswith("Same: 2 of 4 files equal those of commit ")
    assert re.search(rf"compared by their conclusions.*: {RUNS}\. Derived .*: {TOTALS}\.$", line)
    assert {"notebooks/optimiser/cec.ipynb", TOTALS.as_posix()} <= cpu.files_on_other_runs()


@needs_git
def test_a_sound_rerun_hides_no_false_number_in_a_committed_table(project, capsys):
    TOTALS.write_text(TOTALS.read_text().replace("10 of 22", "20 of 22"))
    git("commit", "-qam", "Flatter")
    rerun_at_a_cost(1.05)
    passes, line = outcome(capsys)
    assert not passes and re.match(rf"Different: {TOTALS}, .*20 of 22.* → .*10 of 22", line)


@needs_git
def test_a_worse_rerun_fails(project, capsys):
    rerun_with(RUNS, as_file(stored().eval("evaluations = 2 * evaluations")).decode())
    passes, line = outcome(capsys)
    assert not passes and line.startswith(f"Different: {RUNS}, minimize on all problems, eval")
