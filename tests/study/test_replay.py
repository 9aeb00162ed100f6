"""Each stage that computes runs still gives the committed ones, to the bit, on a sample."""

import math
from collections import Counter

import joblib
import pytest
from stages import LOCK, notebook_of, written

import psga
from psga_study import params as params_module
from psga_study.files import read
from psga_study.running import cec, one_run

params = params_module.load_params()
# These four get less to do. The others run whole, but look most of their runs up.
SMALLER = {
    "courses": {"generations": {"G1": params.generations["G1"]}},
    "edges": {"edges": params.edges.but(runs=2, reach=0.1)},
    "search": {
        "search": params.search.but(
            cross={point: choices[:1] for point, choices in params.search.cross.items()}, step=1.5
        )
    },
    "cec_runs": {"cec": params.cec.but(runs=1, fewer_runs={})},
}
COMPUTING = [stage for stage in LOCK if "runs/" in notebook_of(stage)]
PORTABLE = {*psga.problems.ALL, "g01", "g11"}  # pymoo's other formulas may round by CPU


@pytest.fixture(autouse=True)
def in_this_process():
    with joblib.parallel_config("sequential"):
        yield


def stored_runs(stage):
    """The rows of a stage's files, by what `one_run.run` is asked for."""
    rows = {}
    for out in LOCK[stage]["outs"]:
        for row in read(out["path"]).to_dict("records"):
            own, more = (row["method"].endswith(end) for end in (one_run.OWN, one_run.MORE))
            if isinstance(options := row.pop("options", None), str):
                row["method"] = f"{row['method'].split()[0]} {options}"
            row["method"] = row["method"].split(" (")[0]
            epsilon = None if math.isnan(row["epsilon"]) else row["epsilon"]
            whole = "hits" in row and not more
            rows[row["problem"], row["method"], row["slack"], epsilon, row["seed"], whole, own] = (
                row
            )
    return rows


@pytest.mark.parametrize("stage", [stage for stage in COMPUTING if stage not in SMALLER])
def test_a_stage_asks_for_the_committed_runs_and_a_sample_recurs(stage, tmp_path, monkeypatch):
    stored, run, kinds = stored_runs(stage), one_run.run, Counter()

    def looked_up(job):
        case, seed, stop_at = job
        problem, own = case.problem, "generations" in getattr(case.search, "keywords", {})
        fixed = case.method.split()[0] not in ("ry", "km") and not case.settings.steer
        epsilon = case.settings.epsilon if fixed else None
        row = stored[problem.name, case.method, problem.slack, epsilon, seed, not stop_at, own]
        # A failed and a good run of each method, with and without equalities and slack.
        kind = case.method.split()[0], bool(problem.equalities), problem.slack, row["error"] < 1e-4
        if problem.name in PORTABLE and not own and not kinds[kind]:
            kinds[kind] += 1
            return run(job)
        return row

    monkeypatch.setattr(one_run, "run", looked_up)
    for path, (now, committed) in written(stage, tmp_path).items():
        assert now == committed, path
    assert kinds


@pytest.mark.parametrize("stage", SMALLER)
def test_a_smaller_stage_gives_committed_rows(stage, tmp_path, monkeypatch):
    monkeypatch.setattr(params_module, "load_params", lambda: params.but(**SMALLER[stage]))
    monkeypatch.setattr(cec, "NAMES", ["g11"])
    monkeypatch.setattr(
        cec, "METHODS", {m: cec.METHODS[m] for m in list(cec.METHODS)[:2]}
    )  # no SLSQP
    for path, (now, committed) in written(stage, tmp_path).items():
        assert len(now) > 2 and set(now) <= set(committed), path


@pytest.mark.parametrize("name", ["psga", *params.rivals])
def test_solve_gives_the_contests_runs(name):
    row = read(f"data/runs/rivals/{name}.csv").query("method == @name and problem == 'G3'").iloc[0]
    options = {k: v for k, v in params.rivals.get(name, {}).items() if k != "generations"}
    tuned = row.options.split() if isinstance(row.options, str) else []
    options |= {key: float(value) for key, value in (pair.split("=") for pair in tuned)}
    epsilon = {} if math.isnan(row.epsilon) else {"epsilon": row.epsilon}
    settings = params.settings("G3", **params.readings[params.ours], **epsilon)
    result = psga.solve(psga.problems.G3, settings, int(row.seed), method=name, options=options)
    assert (" ".join(map(repr, result.x.tolist())), result.nfev) == (row.x, row.evaluations)
