"""`minimize` keeps to its time, and leaves the process as it found it."""

import os
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numba
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from psga import minimize
from psga.core.jit import CompilingNotice
from psga.optimize import api, evaluations, plans

BOX = [(-5, 5)] * 2


def test_a_pool_that_takes_all_its_tasks_at_once_begins_none_late(monkeypatch):
    calls = []
    for module in api, evaluations:  # each evaluation takes a second on this clock
        monkeypatch.setattr(module, "time", SimpleNamespace(time=lambda: len(calls)))
    with ThreadPoolExecutor(1) as pool:
        options = {"workers": pool.map, "maxtime": 39.5, "polish": False, "rng": 1}
        result = minimize(lambda x: calls.append(x) or x @ x, BOX, **options)
    assert result.nfev == len(calls) == 40 and "maxtime" in result.message


def test_two_workers_begin_nothing_after_the_deadline(tmp_path):
    def outlasts(x, deadline):
        (tmp_path / str(x[0])).touch()
        time.sleep(max(deadline + 0.1 - time.time(), 0))
        return x @ x

    result = minimize(outlasts, BOX, (time.time() + 0.5,), workers=2, maxtime=0.5, rng=1)
    assert 1 <= result.nfev == len([*tmp_path.iterdir()]) <= 2


def test_milp_gets_the_time_that_is_left(monkeypatch):
    limits = []

    def watched(*arguments, options, **keywords):
        limits.append(options["time_limit"])
        return milp(*arguments, options=options, **keywords)

    monkeypatch.setattr(plans, "milp", watched)
    options = {"integrality": True, "maxtime": 100, "maxfev": 300, "rng": 1}
    minimize(sum, BOX * 3, constraints=LinearConstraint(np.arange(6), 7, 7), **options)
    assert limits and limits == sorted(limits, reverse=True) and 0 < limits[-1] <= limits[0] < 100


def test_ctrl_c_in_a_nested_call_stops_the_outer_one():
    calls = []

    def inner(y):
        calls.append(y)
        if len(calls) == 25:
            raise KeyboardInterrupt
        return y @ y

    result = minimize(lambda x: x @ x + minimize(inner, BOX, maxfev=10).fun, BOX, maxfev=50)
    assert (len(calls), result.nfev, result.success) == (25, 2, False)
    assert "Interrupted" in result.message


def test_a_numba_function_with_no_module(monkeypatch):
    monkeypatch.setattr(CompilingNotice, "given", False)
    exec("def square(a): return a * a", names := {})
    square = numba.njit(names["square"])
    assert minimize(lambda x: square(x[0] - 1), BOX[:1], maxfev=100).x == pytest.approx(1)


@pytest.mark.parametrize("integrality", [False, [True, False]])
def test_a_warning_shows_once_and_the_filters_stay(integrality):
    def grumble(x):
        warnings.warn("mine", stacklevel=1)
        assert warnings.filters == filters
        return x @ x

    options = {"constraints": LinearConstraint([1, 1], 1.5), "integrality": integrality}
    with warnings.catch_warnings(action="ignore"):
        minimize(sum, BOX, maxfev=1000, **options)  # compiling resets the filters, once
    with warnings.catch_warnings(record=True, action="default") as caught:
        filters = [*warnings.filters]
        minimize(grumble, BOX, maxfev=1000, **options)
    assert [str(warning.message) for warning in caught] == ["mine"]


def test_a_first_call_compiles_little_leaves_no_thread_and_mends_a_torn_cache(tmp_path):
    code = (
        "import psga, threading; psga.minimize(lambda x: x @ x, [(-1, 2)] * 2, rng=1); "
        "psga.run_seeds(abs, [1], workers=1, progress=False); print(threading.active_count())"
    )

    def call():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        done = subprocess.run(
            [sys.executable, "-c", code], env=environment, capture_output=True, text=True
        )
        assert (done.stdout, done.stderr.count("psga is compiling")) == ("1\n", 1)

    call()
    assert not [*tmp_path.rglob("*breed*")]
    torn = [next(tmp_path.rglob(name)) for name in ("*violation*.nbi", "*keep_best*.nbc")]
    for file in torn:
        file.write_bytes(b"")
    call()
    assert all(file.stat().st_size for file in torn)
