"""`maxtime` and `checkpoint`."""

import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

from psga import minimize
from psga.optimize import api, evaluations

BOX = [(-5, 5)] * 2
RECORD = 8 * 4 + 4  # bytes: two variables, f, one constraint and the check


class Killed(BaseException):
    pass


class Costly:
    """Its counters are the class's, so that every instance is the same function."""

    def __init__(self, dies_at=None):
        Costly.calls, Costly.dies_at = 0, dies_at

    def __call__(self, x):
        if Costly.dies_at is not None and Costly.calls >= Costly.dies_at:
            raise Killed
        Costly.calls += x.size // 2
        return (abs(x - 1) + np.sin(3 * x)).sum(axis=0)


def total(x):
    return x[0] + x[1]


def run(fun, **options):
    usual = {"bounds": BOX, "constraints": NonlinearConstraint(total, -9, 1), "rng": 1}
    result = minimize(fun, **usual | {"maxfev": 1500} | options)
    return result.x.tolist(), result.fun, result.nfev, result.nit, result.message


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.psga"


@pytest.mark.parametrize("options", [{}, {"vectorized": True}, {"polish": False}, {"workers": map}])
def test_a_killed_run_resumes_without_repeating_anything(path, options):
    whole, calls = run(Costly(), **options), 0
    for dies_at in 7, 60, 700:
        with pytest.raises(Killed):
            run(Costly(dies_at), checkpoint=path, **options)
        calls += Costly.calls
    assert run(Costly(), checkpoint=path, **options) == whole and calls + Costly.calls == 1500
    assert run(Costly(dies_at=0), checkpoint=path, **options) == whole


def test_a_process_that_dies_loses_nothing_and_keeps_its_seed(path):
    code = (
        "import os, itertools, psga; count = itertools.count(); "
        "f = lambda x: os._exit(1) if next(count) == 30 else x @ x; "
        f"psga.minimize(f, {BOX}, maxfev=99, checkpoint={str(path)!r})"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 1
    seen = []
    result = minimize(lambda x: seen.append(x) or x @ x, BOX, maxfev=99, checkpoint=path)
    assert result.nfev == 99 and len(seen) == 99 - 30 + 1  # one more, as the code has changed


@pytest.mark.parametrize("tail", [b"", b"\0" * 5])
def test_a_torn_last_record_is_survived(path, tail):
    whole = run(Costly(), checkpoint=path)
    stored = path.read_bytes()
    path.write_bytes(stored[: -RECORD - 5] + tail)
    assert run(Costly(), checkpoint=path) == whole
    assert Costly.calls == 2 and path.read_bytes() == stored


def test_a_torn_first_line_is_a_new_start(path):
    path.write_text('{"format": "psga che')
    assert run(Costly(), checkpoint=path) == run(Costly())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"rng": 2}, "differs in seed"),
        ({"bounds": [(-5, 6)] * 2}, "differs in bounds"),
        ({"constraints": LinearConstraint([1, 1], -9, 1)}, "differs in constraints"),
        ({"constraints": NonlinearConstraint(lambda x: x[0], -9, 1)}, "other values"),
        ({"fun": total}, "other values"),
        ({"x0": [0, 0]}, "differs in x0"),
        ({"maxfev": 999}, "differs in maxfev"),
        ({"polish": False}, "differs in polish"),
    ],
)
def test_another_runs_file_is_refused_by_cause(path, change, cause):
    options = {"fun": Costly(), "checkpoint": path, "maxfev": 50}
    run(**options)
    stored = path.read_bytes()
    with pytest.raises(ValueError, match=cause):
        run(**options | change)
    assert path.read_bytes() == stored


def test_other_data_in_the_same_function_is_noticed(path):
    def shifted(by):
        return lambda x: total(x) + by

    run(shifted(1), checkpoint=path, maxfev=50)
    with pytest.raises(ValueError, match="other values"):
        run(shifted(2), checkpoint=path, maxfev=50)


def test_a_noisy_function_resumes(path):
    noise = np.random.default_rng(0)
    first = run(lambda x: total(x) + noise.normal(), checkpoint=path, maxfev=50)
    assert run(lambda x: total(x) + noise.normal(), checkpoint=path, maxfev=50) == first


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda stored: b"my thesis", "not a psga checkpoint"),
        (lambda stored: stored.replace(b'"version": 1', b'"version": 2'), "differs in version"),
        (lambda stored: stored[: -2 * RECORD] + b"1" * RECORD + stored[-RECORD:], "49 is damaged"),
    ],
)
def test_a_foreign_or_damaged_file_is_left_alone(path, damage, cause):
    run(total, checkpoint=path, maxfev=50)
    path.write_bytes(damaged := damage(path.read_bytes()))
    with pytest.raises(ValueError, match=cause):
        run(total, checkpoint=path, maxfev=50)
    assert path.read_bytes() == damaged


def test_maxtime_ends_a_run_between_two_evaluations_and_it_can_go_on(path, monkeypatch):
    for module in api, evaluations:  # each evaluation takes a second on this clock
        monkeypatch.setattr(module, "time", SimpleNamespace(time=lambda: Costly.calls))
    result = minimize(Costly(), BOX, maxtime=9.5, rng=1)
    assert (result.nfev, result.success) == (10, False) and "maxtime" in result.message
    assert [run(Costly(), maxtime=99.5, checkpoint=path)[2] for _ in range(2)] == [100, 200]
    assert run(Costly(), checkpoint=path) == run(Costly())
