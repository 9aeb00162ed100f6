"""What comes out of an experiment: its runs, its tables and its plots."""

import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest

import psga
from psga_study.experiment import Method, latex, read_experiment
from psga_study.report.style import png

FOLDER = Path("experiment")
OLD_TABLE = b"method,best,mean,worst,feasible\npsga,1.5,1.5,1.5,20\n"  # as release 3a59df4 wrote it


def contents(folder):
    return {
        path.name: path.read_bytes() for path in folder.iterdir() if path.is_file() and path.suffix
    }


def problem_of(function, **fields):
    return psga.Problem.from_function(function, [(-1, 1)] * 2, vectorized=True, **fields)


def bowl(x):
    return x[0] * x[0] + x[1] * x[1]


def test_every_run_is_kept_exactly_and_the_report_is_made_again_from_the_files(run):
    results = run("G3", "psga ry", epsilon=None, report=True)
    assert (len(results.runs), len(results.tuning)) == (4, 59)
    for row in pd.concat([results.runs, results.tuning]).itertuples():
        point = psga.problems.G3.evaluate(row.x)
        assert (point.f[0], point.violation[0]) == (row.f, row.violation)
    best = results.runs.sort_values("f").x.iloc[0]
    assert f"x = {best.tolist()}" in results.best_points()

    written = contents(FOLDER)
    headers = {name: written[name].decode().splitlines()[0] for name in written if ".csv" in name}
    assert headers["runs.csv"] == "problem,method,epsilon,seed,evaluations,f,violation,x"
    assert headers["table.csv"] == (
        "method,best,mean,worst,feasible,problem,median,std,epsilon,runs,evaluations,"
        "failed,successes,success_performance"
    )
    assert headers["tests.csv"] == "problem,method,against,p,effect,verdict,p_uncorrected,caution"
    for pattern in "table.*", "comparison.tex", "tests.csv", "*.png", "*.pdf":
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


@pytest.mark.parametrize(
    ("resave", "message"),
    [
        ({"float_format": "%.10g"}, "has changed"),
        ({"sep": ";"}, "must have the columns"),
        ({"decimal": ","}, "cannot read .*runs.csv"),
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
    assert heights(f)["psga"][-1] < -4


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


def test_the_violation_is_drawn_from_its_true_zero(run):
    (ax,) = run("g13").convergence().axes
    assert ax.get_ylabel() == "violation"


def test_drawing_changes_none_of_the_users_settings(run):
    with matplotlib.rc_context({"font.size": 23}):
        before = dict(matplotlib.rcParams)
        run("G3", report=True)
        assert dict(matplotlib.rcParams) == before


def test_the_targets_plot_rises_to_the_share_that_the_runs_reached(run):
    def stops(problem, evaluations, seed):
        problem.evaluate([[0.5] * 40, [0] * 40])
        problem.evaluate([0.02, 0])  # f = 4e-4 reaches the six targets from 100 to 0.001.

    (ax,) = run(problem_of(bowl), [stops], optimum=0).targets().axes
    assert heights(ax)["stops"][[0, -1]] == pytest.approx([0, 6 / 11])


def test_a_large_report_has_marks_and_totals_and_fits_its_pages(run):
    def stops(problem, evaluations, seed, at):
        problem.evaluate([at + seed / 1000, 0])

    problems = [problem_of(bowl, name=f"P{number}") for number in range(21)]
    methods = [
        Method(stops, {"at": at}, label)
        for label, at in zip("abcd", [0.5, 0.1, 0.9, 0.5], strict=True)
    ]
    results = run(problems, methods, runs=8)
    assert len(results.convergence("P3 P20").axes) == 2
    width, height = results.convergence(
        [problem.name for problem in problems[:6]]
    ).get_size_inches()
    assert height / width < 1.3

    comparison = latex.comparison(results.table, results.tests, results._ranks, results.outline)
    first_row = next(line for line in comparison.splitlines() if line.startswith("{P0}"))
    _, a, b, c, d = first_row.split(" & ")
    assert "bf" in b and "bf" not in a + c + d
    assert b.endswith("$+$") and c.endswith("$-$") and "$=$" in d
    assert "21 / 0 / 0 & 0 / 21 / 0 & 0 / 0 / 21" in comparison
    assert "2.50 & 1.00 & 4.00 & 2.50" in comparison and "Friedman" in comparison

    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("TeX is not installed")
    for text in comparison, latex.full_table(results.table):
        Path("one.tex").write_text(text)
        Path("page.tex").write_text(
            r"\documentclass{article}\begin{document}\input{one}\end{document}"
        )
        log = subprocess.check_output(["pdflatex", "-halt-on-error", "page"], input="", text=True)
        assert r"Overfull \vbox" not in log
        assert "P20" in subprocess.check_output(["pdftotext", "page.pdf", "-"], text=True)
