"""What comes out of an experiment: its runs, its resumption, its tables and its plots."""

import itertools
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import psga
from psga_study.experiment import Method, read_experiment
from psga_study.report.style import png

FOLDER = Path("experiment")
OLD_TABLE = b"method,best,mean,worst,feasible\npsga,1.5,1.5,1.5,20\n"  # as release 3a59df4 wrote it


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def problem_of(function, **fields):
    return psga.Problem.from_function(function, [(-1, 1)] * 2, vectorized=True, **fields)


def bowl(x):
    return x[0] * x[0] + x[1] * x[1]


def test_every_run_is_kept_exactly_and_the_report_is_made_again_from_the_files(run):
    results = run("G3", "psga ry", epsilon=None, report=True)
    assert (len(results.runs), len(results.tuning)) == (4, 44)
    for row in pd.concat([results.runs, results.tuning]).itertuples():
        point = psga.problems.G3.evaluate(row.x)
        assert (point.f[0], point.violation[0]) == (row.f, row.violation)
    best = results.runs.sort_values("f").x.iloc[0]
    assert f"x = {best.tolist()}" in results.best_points()

    written = contents(FOLDER)
    headers = {name: written[name].decode().splitlines()[0] for name in written if ".csv" in name}
    assert headers["runs.csv"] == "problem,method,epsilon,seed,evaluations,f,violation,x"
    assert headers["table.csv"] == (
        "method,best,mean,worst,feasible,problem,median,std,epsilon,runs,evaluations"
    )
    assert headers["tests.csv"] == "problem,method,against,p,effect,verdict,p_uncorrected"
    for pattern in "table.*", "tests.csv", "*.png", "*.pdf":
        for path in FOLDER.glob(pattern):
            path.unlink()
    read_experiment(FOLDER).save()
    assert contents(FOLDER) == written


def test_the_table_holds_the_statistics_of_the_feasible_runs(run):
    def by_seed(problem, evaluations, seed):
        problem.evaluate([[0.1, 0.2, 0.6, 0.9][seed - 1], 0])

    row = run(problem_of(lambda x: (x[0], x[0] - 0.7)), [by_seed], runs=4).table.iloc[0]
    columns = ["best", "mean", "worst", "median", "std", "feasible", "runs", "evaluations"]
    assert row[columns].tolist() == pytest.approx([0.1, 0.3, 0.6, 0.2, 0.07**0.5, 3, 4, 1])


@pytest.mark.parametrize("resume", [False, True])
def test_earlier_files_are_moved_aside_whole(run, resume):
    FOLDER.mkdir()
    (FOLDER / "table.csv").write_bytes(OLD_TABLE)
    (FOLDER / "convergence.png").write_bytes(b"a picture")
    old = contents(FOLDER)
    run("G3", resume=resume)
    first = contents(FOLDER)
    (FOLDER / "notes.txt").touch()
    run("G5")
    assert contents(FOLDER / "earlier-1") == old
    assert contents(FOLDER / "earlier-2") == first
    assert (FOLDER / "notes.txt").exists()
    assert read_experiment(FOLDER / "earlier-2").table.problem.tolist() == ["G3"]


def test_a_method_that_cannot_run_leaves_the_earlier_experiment_in_place(run):
    run("G3")
    before = contents(FOLDER)
    with pytest.raises(ValueError, match="unknown key 'weight'"):
        run("G3", ["psga", Method("penalty", {"weight": 1})])
    assert contents(FOLDER) == before


@pytest.mark.parametrize("stop_after", [0, 20, 47, 51])  # of 49 tuning runs and 6 others
def test_a_stopped_experiment_goes_on_to_the_same_files(run, monkeypatch, stop_after):
    from psga_study.experiment import run as running

    given = {"problem": "G3", "methods": "psga ry", "runs": 3, "epsilon": None}
    run(**given)
    whole = contents(FOLDER)
    run_job = running.run_job
    calls = itertools.count()

    def stopping(job):
        if next(calls) == stop_after:
            raise KeyboardInterrupt
        return run_job(job)

    monkeypatch.setattr(running, "run_job", stopping)
    with pytest.raises(KeyboardInterrupt):
        run(**given)
    with pytest.raises(ValueError, match="run it again with resume"):
        read_experiment(FOLDER)
    with (FOLDER / "runs.csv").open("a") as file:
        file.write("G3,psga,2.5,3,2300,68")  # as if the power had failed in the middle of a line
    run(**given, resume="true")
    assert contents(FOLDER) == whole
    assert next(calls) == 55 + 1  # Only the stopped run was begun twice.


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"generations": 4}, "evaluations was 2300, and is now 3050"),
        ({"epsilon": 3}, "epsilon was 2.0, and is now 3.0"),
        ({"first_seed": 5}, "2 runs from seed 1"),
        ({"problem": "G3"}, "the problems were"),
        ({"methods": "ry"}, "the methods were"),
        ({"methods": Method("penalty", {"c": 1}, "penalty")}, "options was"),
        ({"problem": problem_of(lambda x: bowl(x) + 1, name="bowl")}, "some code has changed"),
    ],
)
def test_resume_refuses_runs_that_were_made_otherwise(run, change, reason):
    given = {"problem": problem_of(bowl), "methods": "penalty"}
    run(**given)
    before = contents(FOLDER)
    with pytest.raises(ValueError, match=reason):
        run(**given | change, resume=True)
    assert contents(FOLDER) == before


def test_resume_takes_a_noisy_function_and_a_new_optimum(run):
    generator = np.random.default_rng(0)
    noisy = psga.Problem.from_function(lambda x: generator.random(), [(0, 1)])
    first = run(noisy)
    second = run(noisy, resume=True, optimum=0)
    assert second.runs.f.tolist() == first.runs.f.tolist()
    assert "above the optimum" in second.best_points()


@pytest.mark.parametrize(
    ("resave", "message"),
    [
        ({"float_format": "%.10g"}, "has changed"),
        ({"sep": ";"}, "must begin with the line"),
        ({"decimal": ","}, "cannot read line 2"),
    ],
)
def test_runs_that_a_spreadsheet_has_spoilt_are_refused(run, resave, message):
    run("G3")
    runs = pd.read_csv(FOLDER / "runs.csv")
    runs.to_csv(FOLDER / "runs.csv", index=False, encoding="utf-8-sig", lineterminator="\r\n")
    assert read_experiment(FOLDER).runs.f.tolist() == runs.f.tolist()
    runs.to_csv(FOLDER / "runs.csv", index=False, **resave)
    with pytest.raises(ValueError, match=message):
        read_experiment(FOLDER)


def test_names_stay_text_everywhere(run):
    labels = [
        "_mine",
        "=1+1",
        "NA",
        "007",
        "[a]_b & 5% #{c}^~\\",
        'ε-μ "é" <x|y>, --',
        "'a",
        "$x^$",
    ]
    methods = [Method("ry", label=label) for label in labels]
    results = run(problem_of(bowl, name=r"cost in $ of \bad_$"), methods, report=True)
    assert results.table.method.tolist() == labels
    cells = pd.read_csv(FOLDER / "table.csv", dtype=str, keep_default_na=False).method
    assert cells[:4].tolist() == ["_mine", "'=1+1", "NA", "'007"]
    legend = [text.get_text() for text in results.convergence().legends[0].get_texts()]
    assert [text.strip().replace(r"\$", "$") for text in legend] == labels

    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("TeX is not installed")
    page = (
        r"\documentclass{article}\begin{document}\input{experiment/table.tex} after\end{document}"
    )
    Path("page.tex").write_text(page)
    for name in "experiment/table", "page":
        subprocess.run(["pdflatex", "-halt-on-error", name], check=True, input=b"")
        pdf = Path(name).name + ".pdf"
        text = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True)
        assert "cost in $ of" in text and "& 5% #{c}" in text and "<x|y>, --" in text
    assert "after" in text


def heights(ax):
    """The heights, as powers of ten, of each method's median curve."""
    lines = [line for line in ax.lines if not line.get_label().startswith("_")]
    return {line.get_label(): np.asarray(line.get_ydata()) for line in lines}


def test_with_equalities_the_violation_is_drawn_while_runs_are_infeasible(run):
    violation, f = run("G1", generations=None, epsilon=4.1).convergence().axes
    falling = heights(violation)["psga"]
    assert falling[0] > 1 and falling[-1] == pytest.approx(-11)
    assert len(set(falling)) > 30
    assert f.get_xlim()[0] > 10_000


def test_an_optimum_that_runs_beat_does_not_flatten_the_curves(run):
    results = run(problem_of(bowl), optimum=0.5, generations=6)
    (ax,) = results.convergence().axes
    assert "optimum" not in ax.get_ylabel()
    assert len(set(heights(ax)["psga"])) > 2
    assert "below the optimum that was given" in results.best_points()


@pytest.mark.parametrize("runs", [1, 5])
def test_without_an_optimum_the_best_run_does_not_look_converged(run, runs):
    results = run(problem_of(bowl), runs=runs)
    (ax,) = results.convergence().axes
    origin = float(ax.get_ylabel().removeprefix("f above "))
    assert np.log10(results.runs.f.min() - origin) > ax.get_ylim()[0] + 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.full_like(x[0], np.nan),
        lambda x: np.full_like(x[0], sys.float_info.max),
        lambda x: np.where(x[0] > 0.995, bowl(x), sys.float_info.max),
        lambda x: (x[0], 1 + bowl(x)),
        lambda x: 0 * x[0],
    ],
    ids=["nan", "huge", "mostly huge", "infeasible", "flat"],
)
def test_an_awkward_function_still_gets_its_report(run, function):
    results = run(problem_of(function), "psga ry", epsilon=None)
    for figure in results.convergence(), results.sensitivity():
        assert png(figure)
        for ax in figure.axes:
            low, high = ax.get_ylim()
            assert high - low < 30
            assert all(low <= min(curve) <= max(curve) <= high for curve in heights(ax).values())
    assert "too few runs" in results.verdicts()
    assert not np.isinf(results.table[["mean", "median", "std"]].to_numpy(float)).any()
    none_feasible = not results.table.feasible.any()
    assert ("No run found a feasible point" in results.best_points()) == none_feasible


def test_a_method_that_evaluates_nothing_is_infeasible(run):
    methods = ["psga", Method("km", {"reference_tries": 10_000})]
    results = run("G1", methods, report=True)
    assert results.table.evaluations.tolist() == [2300, 0]
    assert "by violation, as no run is feasible" in results.verdicts()
