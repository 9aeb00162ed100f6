"""The stages of dvc.yaml: what they are given, what they depend on, and what they write."""

import ast
import subprocess
import sys
from pathlib import Path

import joblib
import pytest
from stages import STAGES, code_cells, notebook_of, parameters_of, written

import psga
from psga_study import params as params_module
from psga_study.files import read, root
from psga_study.report import style

params = params_module.load_params()
COMPUTING = [stage for stage in STAGES if "runs/" in notebook_of(stage)]
CHAPTERS = [stage for stage in STAGES if stage not in COMPUTING]


def paths(stage, kind):
    return {entry["path"] for entry in STAGES[stage][kind]}


def staled_by(path):
    return [
        stage
        for stage in COMPUTING
        if any(Path(path).is_relative_to(dep) for dep in paths(stage, "deps"))
    ]


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_passes_every_parameter_so_that_a_readers_edit_moves_no_result(stage):
    (cell,) = [cell for cell in code_cells(notebook_of(stage)) if cell.metadata.get("tags")]
    declared = {line.targets[0].id for line in ast.parse(cell.source).body}
    assert STAGES[stage]["cmd"].startswith("papermill notebooks/")
    assert set(parameters_of(stage)) == declared


def test_a_change_to_the_loop_reruns_every_optimiser_and_one_to_a_figure_or_a_message_none():
    assert staled_by("psga/core/loop.py") == staled_by("psga_study/running/one_run.py") == COMPUTING
    for path in "psga_study/report/style.py", "psga/callables/results.py", "psga/optimize/api.py":
        assert staled_by(path) == []


def test_no_stage_loads_minimize_or_pymoo():
    sources = [cell.source for stage in STAGES for cell in code_cells(notebook_of(stage))]
    nodes = ast.parse("\n".join(sources)).body
    imports = [ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    check = "import sys; assert not {'psga.optimize', 'pymoo'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", "\n".join([*imports, check])], cwd=root(), check=True)
    assert not any("minimize" in source for source in sources)


@pytest.mark.parametrize("stage", [stage for stage in CHAPTERS if stage != "method"])
def test_a_chapter_saves_the_committed_results(stage, tmp_path, monkeypatch):
    # Rendering is slow, and the test of the notebooks' outputs renders every figure anyway.
    monkeypatch.setattr(style, "png", lambda figure: b"\x89PNG\r\n\x1a\n")
    files = written(stage, tmp_path)
    assert set(files) == {path for path in paths(stage, "outs") if path.startswith("data/")}
    for path, (now, committed) in files.items():
        assert now == committed, path


def two_runs(plan):
    return plan.but(runs={"G2": 2, "G3": 2})


SMALLER = {
    "generations": {name: params.generations[name] for name in ("G2", "G3")},
    "sweep": params.sweep.but(runs=2, span=(3.8, 4), fine_step=0.2),
    "controls": params.controls.but(runs=2, reading_runs=2),
    "prediction": params.prediction.but(problems=["g04", "g06"], runs=2),
    **{name: getattr(params, name).but(runs=2) for name in ("table1", "reference", "retest")},
    "untuned": params.untuned.but(runs=1),
    **{name: two_runs(plan) for name, plan in params.planned.items()},
}
SMALLER_COURSES = {
    "generations": {"G3": params.generations["G3"]},
    "edges": params.edges.but(problems=["G3"], runs=2, reach=0.1),
}


@pytest.mark.parametrize("stage", [stage for stage in COMPUTING if stage != "contest"])
def test_a_smaller_stage_gives_committed_rows_to_the_bit(stage, tmp_path, monkeypatch):
    smaller = params.but(**SMALLER_COURSES if stage == "courses" else SMALLER)
    monkeypatch.setattr(params_module, "load_params", lambda: smaller)
    some_of_the_suite = {name: psga.cec2006.get(name) for name in ("g04", "g06", "g11")}
    monkeypatch.setattr(psga.cec2006, "ALL", some_of_the_suite)
    with joblib.parallel_config("sequential"):
        files = written(stage, tmp_path)
    assert files
    for path, (now, committed) in files.items():
        assert len(now) > 2, path
        assert set(now) <= set(committed), path


@pytest.mark.parametrize("name", ["psga", *params.rivals])
def test_solve_gives_the_contests_runs(name):
    row = read(f"data/runs/rivals/{name}.csv").query("method == @name and problem == 'G3'").iloc[0]
    options = dict(params.rivals.get(name, {}))
    options.pop("generations", None)
    for tuned in row.fillna("").options.split():
        option, value = tuned.split("=")
        options[option] = float(value)

    settings = params.settings("G3", epsilon=row.fillna(0).epsilon)
    result = psga.solve(psga.problems.G3, settings, int(row.seed), method=name, options=options)
    assert " ".join(map(repr, result.x.tolist())) == row.x
    assert result.nfev == row.evaluations
