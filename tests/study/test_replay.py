"""Each stage that computes runs still gives the committed ones, to the bit, on a sample."""

import math
from typing import NamedTuple

import joblib
import pytest
from stages import LOCK, notebook_of, written

import psga
from psga_study import params as params_module
from psga_study.files import read
from psga_study.running import cec, one_run

params = params_module.load_params()

COMPUTING = [stage for stage in LOCK if "runs/" in notebook_of(stage)]
FIRST_CHOICES = {point: choices[:1] for point, choices in params.search.cross.items()}
# These four stages get less to do. The others run whole, but look most of their runs up.
SMALLER = {
    "courses": {"generations": {"G1": params.generations["G1"]}},
    "edges": {"edges": params.edges.but(runs=2, reach=0.1)},
    "search": {"search": params.search.but(cross=FIRST_CHOICES, step=1.5)},
    "cec_runs": {"cec": params.cec.but(runs=1, fewer_runs={})},
}
# Only these problems are run again, as pymoo's other formulas may round differently by CPU.
PORTABLE = {*psga.problems.ALL, "g01", "g11"}


class Request(NamedTuple):
    """What `one_run.run` is asked for. It identifies a row among a stage's files."""

    problem: str
    method: str
    slack: float
    epsilon: float | None
    seed: int
    stops_early: bool
    own_budget: bool


@pytest.fixture(autouse=True)
def in_this_process():
    with joblib.parallel_config("sequential"):
        yield


def request_of(job):
    case, seed, stop_at = job
    has_epsilon = name_of(case.method) not in ("ry", "km") and not case.settings.steer
    return Request(
        problem=case.problem.name,
        method=case.method,
        slack=case.problem.slack,
        epsilon=case.settings.epsilon if has_epsilon else None,
        seed=seed,
        stops_early=bool(stop_at),
        own_budget="generations" in getattr(case.search, "keywords", {}),
    )


def name_of(method):
    """Return a method's name without its options or remarks: "ry" from "ry (own budget)"."""
    return method.split()[0]


def stored_runs(stage):
    """Return the rows of a stage's files as `one_run.run` gave them, by their request."""
    rows = {}
    for out in LOCK[stage]["outs"]:
        for row in read(out["path"]).to_dict("records"):
            # The contest labels a row after its run, so the label is changed back here.
            label = row["method"]
            options = row.pop("options", None)
            if isinstance(options, str):
                row["method"] = f"{name_of(label)} {options}"
            else:
                row["method"] = label.split(" (")[0]
            request = Request(
                problem=row["problem"],
                method=row["method"],
                slack=row["slack"],
                epsilon=None if math.isnan(row["epsilon"]) else row["epsilon"],
                seed=row["seed"],
                stops_early="hits" not in row or label.endswith(one_run.MORE),
                own_budget=label.endswith(one_run.OWN),
            )
            rows[request] = row
    return rows


@pytest.mark.parametrize("stage", [stage for stage in COMPUTING if stage not in SMALLER])
def test_a_stage_asks_for_the_committed_runs_and_a_sample_recurs(stage, tmp_path, monkeypatch):
    stored = stored_runs(stage)
    really_run = one_run.run
    kinds_run = set()

    def run_or_look_up(job):
        """Run the first job of each kind, and give the stored row for every other."""
        case, _, _ = job
        request = request_of(job)
        row = stored[request]
        solved = row["error"] < params.judge.success
        kind = name_of(case.method), bool(case.problem.equalities), request.slack, solved
        if kind in kinds_run or request.own_budget or request.problem not in PORTABLE:
            return row
        kinds_run.add(kind)
        return really_run(job)

    monkeypatch.setattr(one_run, "run", run_or_look_up)
    for path, (now, committed) in written(stage, tmp_path).items():
        assert now == committed, path
    assert kinds_run


@pytest.mark.parametrize("stage", SMALLER)
def test_a_smaller_stage_gives_committed_rows(stage, tmp_path, monkeypatch):
    without_slsqp = {name: cec.METHODS[name] for name in ("psga-fixed", "minimize-unpolished")}
    monkeypatch.setattr(cec, "METHODS", without_slsqp)
    monkeypatch.setattr(cec, "NAMES", ["g11"])
    monkeypatch.setattr(params_module, "load_params", lambda: params.but(**SMALLER[stage]))
    for path, (now, committed) in written(stage, tmp_path).items():
        assert len(now) > 2, path
        assert set(now) <= set(committed), path


@pytest.mark.parametrize("name", ["psga", *params.rivals])
def test_solve_gives_the_contests_runs(name):
    runs = read(f"data/runs/rivals/{name}.csv")
    row = runs.query("method == @name and problem == 'G3'").iloc[0]

    options = dict(params.rivals.get(name, {}))
    options.pop("generations", None)
    if isinstance(row.options, str):
        for tuned in row.options.split():
            option, value = tuned.split("=")
            options[option] = float(value)
    changes = dict(params.readings[params.ours])
    if not math.isnan(row.epsilon):
        changes["epsilon"] = row.epsilon

    settings = params.settings("G3", **changes)
    result = psga.solve(psga.problems.G3, settings, int(row.seed), method=name, options=options)
    assert " ".join(map(repr, result.x.tolist())) == row.x
    assert result.nfev == row.evaluations
