"""`checkpoint`: a store of evaluations that is never lost, and never believed when stale."""

import itertools
import json
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint, rosen

from psga import minimize
from psga.optimize import api, evaluations, surface
from psga.optimize.confirmation import calls_needed

CHECKS = 4 + 2 * 2 + 1  # a resume evaluates so many points again, with its answer
BOX = [(-5, 5)] * 2
FORMATS = Path(__file__).parents[1] / "formats"
RECORD = 8 * 4 + 4  # bytes: two variables, f, one constraint and the check


class Killed(BaseException):
    pass


class Costly:
    """Its counters are the class's, so that they outlast an instance."""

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
    assert run(Costly(), checkpoint=path, **options) == whole
    assert calls + Costly.calls <= 1500 + 3 * CHECKS
    # The file does not store a confirmation, so a finished run is confirmed again.
    confirming = calls_needed(options.get("vectorized"))
    assert run(Costly(), checkpoint=path, **options) == whole
    assert Costly.calls <= CHECKS + confirming


def test_a_process_that_dies_leaves_its_points_its_seed_and_no_lock(path):
    code = (
        "import os, itertools, psga; count = itertools.count(); "
        "f = lambda x: os._exit(1) if next(count) == 30 else x @ x; "
        f"psga.minimize(f, {BOX}, maxfev=99, checkpoint={str(path)!r})"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 1
    seen = []
    result = minimize(lambda x: seen.append(x) or x @ x, BOX, maxfev=99, checkpoint=path)
    assert result.nfev == 99 and len(seen) <= 99 - 30 + CHECKS


@pytest.mark.parametrize("tail", [b"", b"\0" * 5])
def test_a_torn_last_record_is_survived(path, tail):
    whole = run(Costly(), checkpoint=path)
    stored = path.read_bytes()
    path.write_bytes(stored[: -RECORD - 5] + tail)
    assert run(Costly(), checkpoint=path) == whole
    assert Costly.calls <= 2 + CHECKS and path.read_bytes() == stored


@pytest.mark.parametrize(
    ("damage", "lost"),
    [
        (lambda stored: stored[:1000] + stored[1001:], 1),
        (lambda stored: stored[:1000] + b"extra" + stored[1000:], 1),
        (lambda stored: stored[: -2 * RECORD] + b"1" * RECORD + stored[-RECORD:], 1),
        (
            lambda stored: stored[: -130 * RECORD] + bytes(114 * RECORD) + stored[-16 * RECORD :],
            114,
        ),
        (lambda stored: stored[: -114 * RECORD] + bytes(114 * RECORD), 114),
    ],
    ids=["a byte lost", "bytes gained", "a record changed", "zeros within", "zeros at the end"],
)
def test_every_intact_record_of_a_damaged_file_is_used_and_kept(path, damage, lost):
    whole = run(Costly(), checkpoint=path, maxfev=400)
    path.write_bytes(damaged := damage(path.read_bytes()))
    assert run(Costly(), checkpoint=path, maxfev=400) == whole and Costly.calls <= lost + CHECKS
    mended = path.read_bytes()
    assert mended.startswith(damaged) and len(mended) == len(damaged) + lost * RECORD
    assert run(Costly(), checkpoint=path, maxfev=400) == whole and path.read_bytes() == mended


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
        ({"integrality": [0, 1]}, "differs in integrality"),
        ({"eq_tol": 0.1}, "differs in eq_tol"),
    ],
)
def test_another_runs_file_is_refused_by_cause(path, change, cause):
    options = {"fun": Costly(), "checkpoint": path, "maxfev": 50}
    run(**options)
    stored = path.read_bytes()
    with pytest.raises(ValueError, match=cause):
        run(**options | change)
    assert path.read_bytes() == stored


@pytest.mark.parametrize(
    "model",
    [
        lambda x, a: ((x - a) ** 2).sum(),
        lambda x, a: 1e6 if x[0] > -2 else ((x - a) ** 2).sum(),  # most points hold a penalty
        lambda x, a: 1e-20 * ((x - a) ** 2).sum(),
        lambda x, a: ((x + 3) ** 2).sum() + a * (abs(x + 3).max() < 1e-9),  # only the best tells
        lambda x, a: a * ((x + 3) ** 2).sum() ** 2 / -3,  # and here the best does not
    ],
)
def test_other_data_behind_the_same_function_is_noticed(path, model):
    data = SimpleNamespace(a=-3.0)

    def cost(x):
        return model(x, data.a)

    run(cost, checkpoint=path, maxfev=500)
    data.a = -3.001
    with pytest.raises(ValueError, match="other values"):
        run(cost, checkpoint=path, maxfev=500)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "beyond",
    [
        lambda x: 1e10 * (x[0] > 1),
        lambda x: 100 * max(0, x[0] - 1),
        lambda x: 100 * max(0, x[0] + x[1] - 2),
    ],
)
def test_a_limit_that_has_gone_is_seen_beside_the_best_point(path, beyond, seed):
    def bowl(x):
        return (x[0] - 2) ** 2 + (x[1] - 1) ** 2

    options = {"rng": seed, "maxfev": 3000, "checkpoint": path}
    assert minimize(lambda x: bowl(x) + beyond(x), BOX, **options).fun > 0.4
    stored = path.read_bytes()
    with pytest.raises(ValueError, match="other values"):
        minimize(bowl, BOX, **options)
    assert path.read_bytes() == stored


@pytest.mark.parametrize("seed", range(8))
def test_a_spell_of_failures_is_forgotten(path, seed):
    calls = itertools.count(1)
    options = {"bounds": [(-5, 5)] * 4, "rng": seed, "checkpoint": path}
    minimize(lambda x: np.nan if 200 < next(calls) <= 230 else rosen(x), maxfev=300, **options)
    stored = path.read_bytes()
    assert minimize(rosen, maxfev=5000, **options).fun < 1e-8
    assert path.read_bytes().startswith(stored)


def test_a_point_without_a_value_is_tried_again_and_stored_once(path):
    def left_only(x):
        return np.nan if x[0] > 1 else rosen(x - 1)

    first = run(left_only, checkpoint=path, maxfev=300)
    stored = path.read_bytes()
    assert run(left_only, checkpoint=path, maxfev=300) == first and path.read_bytes() == stored


def test_the_best_point_may_lie_where_the_function_used_to_fail(path):
    def bowl(x):
        return (x[0] - 2) ** 2 + (x[1] - 1) ** 2

    options = {"rng": 1, "checkpoint": path}
    assert minimize(lambda x: np.nan if x[0] > 1 else bowl(x), BOX, maxfev=500, **options).fun > 0.9
    assert minimize(bowl, BOX, maxfev=3000, **options).fun < 1e-12


def test_points_that_fail_again_do_not_use_up_maxtime(path):
    def left_only(x):
        return np.nan if x[0] > 0 else rosen(x)

    run(left_only, checkpoint=path, maxfev=10)
    spent = [run(left_only, checkpoint=path, maxtime=0)[2] for _ in range(3)]
    assert np.diff(spent).tolist() == [1, 1]


def test_neither_noise_nor_failures_hide_a_change(path):
    luck = np.random.default_rng(0)

    def simulator(x, by):
        return 1e12 if luck.random() < 0.3 else total(x) + by + luck.normal(0, 1e-3)

    first = run(simulator, args=(0,), checkpoint=path, maxfev=100)
    assert run(simulator, args=(0,), checkpoint=path, maxfev=100) == first
    with pytest.raises(ValueError, match="other values"):
        run(simulator, args=(1,), checkpoint=path, maxfev=100)


def rounded(luck, deviation):
    return lambda x: round(1 + x @ x + luck.normal(0, deviation), 3)


def summed_in_any_order(luck):
    terms = np.linspace(0.1, 1, 20)
    return lambda x: float(sum(luck.permutation(np.float32(terms * (1 + x @ x)))))


@pytest.mark.parametrize(
    "make",
    [lambda luck: rounded(luck, 3e-4), lambda luck: rounded(luck, 1.5e-4), summed_in_any_order],
    ids=["rounded noise", "fainter noise", "float32"],
)
@pytest.mark.parametrize("seed", range(4))
def test_noise_that_rounding_mostly_hides_is_no_change(path, make, seed):
    fun = make(np.random.default_rng(seed))
    first = run(fun, checkpoint=path, maxfev=300, rng=seed)
    assert run(fun, checkpoint=path, maxfev=300, rng=seed)[0] == first[0]
    with pytest.raises(ValueError, match="other values"):
        run(lambda x: fun(x) + 0.02, checkpoint=path, maxfev=300, rng=seed)


@pytest.mark.parametrize("failures", [0, 0.2])
def test_a_rounded_function_without_noise_may_not_change_by_one_step(path, failures):
    luck = np.random.default_rng(0)

    def count(x, more):
        return 1e6 if luck.random() < failures else round(10 * x @ x) + more

    run(count, args=(0,), checkpoint=path, maxfev=100)
    with pytest.raises(ValueError, match="other values"):
        run(count, args=(1,), checkpoint=path, maxfev=100)


def test_a_plain_change_is_refused_after_few_calls(path):
    run(Costly(), checkpoint=path, maxfev=500)
    changed = Costly()
    with pytest.raises(ValueError, match="other values"):
        run(lambda x: changed(x) + 100, checkpoint=path, maxfev=500)
    assert Costly.calls == 9


def stored_points(path):
    records = np.frombuffer(
        path.read_bytes().partition(b"\n")[2], [("data", "<f8", 4), ("crc", "<u4")]
    )
    return {tuple(row[:2]) for row in records["data"]}


def resumed(path, fun=rosen, **options):
    """A run's outcome, and how many of its calls were at points that the file held."""
    held, seen = stored_points(path), []
    outcome = run(lambda x: seen.append(tuple(x)) or fun(x), checkpoint=path, **options)
    return outcome, sum(x in held for x in seen)


@pytest.mark.parametrize("limit", [{"maxiter": 1}, {"maxfev": 300}])
def test_a_limit_may_be_raised(path, limit):
    run(rosen, checkpoint=path, **limit)
    (x, *_, message), repeated = resumed(path, maxfev=None)
    unbroken = run(rosen, maxfev=None)
    assert (x, message) == (pytest.approx(unbroken[0]), unbroken[-1]) and repeated <= CHECKS


@pytest.mark.parametrize("change", [{"x0": [0, 0]}, {"polish": False}, {"popsize": 30}, {}])
def test_another_path_keeps_the_best_point_and_the_budget(path, change, monkeypatch):
    best = run(rosen, checkpoint=path, maxfev=500)[1]
    monkeypatch.setattr(surface, "FORWARD", 2e-8)  # these two stand for another CPU
    (_, f, nfev, *_), repeated = resumed(
        path, lambda x: rosen(x) * (1 + 2e-16), maxfev=520, **change
    )
    assert f <= best and nfev == 520 and repeated <= CHECKS and len(stored_points(path)) <= 520


def test_no_convergence_is_claimed_above_a_stored_point(path):
    def needle(x):
        return -1.0 if x.tolist() == [-3.21, 1.23] else x @ x

    run(needle, checkpoint=path, x0=[-3.21, 1.23], maxfev=1)
    _, f, _, _, message = run(needle, checkpoint=path, maxfev=5000)
    assert f == -1 and message.startswith("maxfev")


def test_a_file_of_version_1_resumes(path):
    """Commit 7b716be wrote it, by `run(rosen, maxfev=None, maxiter=1)`: 436 points."""
    shutil.copy(FORMATS / "checkpoint-1.psga", path)
    header, _, records = path.read_bytes().partition(b"\n")
    assert json.loads(header)["version"] == 1 and len(records) == 436 * RECORD
    (_, f, nfev, *_), repeated = resumed(path, maxfev=436, rng=None)
    assert (f, nfev) == (0.14560701802826223, 436) and repeated <= CHECKS

    whole, repeated = resumed(path, maxfev=None)
    assert whole[1] <= f and "no better value" in whole[-1]
    assert repeated <= CHECKS + 1  # the first descent asks for its start a second time
    header, _, now = path.read_bytes().partition(b"\n")
    assert json.loads(header)["version"] == 2 and now.startswith(records)
    assert resumed(path, maxfev=None)[0] == whole and path.read_bytes().endswith(now)


def test_an_upgraded_file_goes_on_from_its_inherited_best_point(path):
    shutil.copy(FORMATS / "checkpoint-1.psga", path)
    best = run(rosen, checkpoint=path, maxfev=436)[0]
    options = {"constraints": NonlinearConstraint(total, -9, 1), "maxiter": 0, "polish": False}
    assert minimize(rosen, BOX, checkpoint=path, **options).population[-1].tolist() == best


def test_a_file_of_version_2_resumes(path):
    """Commit b995327 wrote it, by `run(rosen, maxfev=150)`."""
    shutil.copy(FORMATS / "checkpoint-2.psga", path)
    stored = path.read_bytes()
    (_, f, nfev, *_), repeated = resumed(path, maxfev=150, rng=None)
    assert (f, nfev) == (0.14560701802826465, 150) and repeated <= CHECKS
    (_, f_after, *_, message), _ = resumed(path, maxfev=None)
    assert f_after <= f and "no better value" in message and path.read_bytes().startswith(stored)


def test_a_file_in_use_is_refused(path):
    def intrude(_):
        stored = path.read_bytes()
        with pytest.raises(ValueError, match="another process or call is using it"):
            run(total, checkpoint=path)
        return path.read_bytes() == stored

    assert "callback" in run(total, checkpoint=path, callback=intrude)[-1]
    assert run(total, checkpoint=path) == run(total) and [*path.parent.iterdir()] == [path]


def test_a_system_without_locks_still_resumes(path, monkeypatch):
    monkeypatch.setitem(sys.modules, "fcntl", None)
    assert run(total, checkpoint=path) == run(total, checkpoint=path) == run(total)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_worker_that_outlives_the_run_holds_no_lock(path):
    with ProcessPoolExecutor(1, get_context("fork")) as pool:
        first = run(total, checkpoint=path, workers=pool.map, maxfev=30)
        assert run(total, checkpoint=path, maxfev=30) == first


def test_a_noisy_function_resumes(path):
    noise = np.random.default_rng(0)
    first = run(lambda x: total(x) + noise.normal(), checkpoint=path, maxfev=50)
    assert run(lambda x: total(x) + noise.normal(), checkpoint=path, maxfev=50)[0] == first[0]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda stored: b"my thesis", "not a psga checkpoint"),
        (lambda stored: stored.replace(b'"version": 2', b'"version": 3'), "differs in version"),
        (lambda stored: stored[:60] + stored[60:].replace(b"\n", b""), "not a psga checkpoint"),
        (lambda stored: stored[:60] + bytes(200) + stored[-RECORD:], "not a psga checkpoint"),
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
    first, second = (run(Costly(), maxtime=99.5, checkpoint=path)[2] for _ in range(2))
    assert first == 100 and second >= 200 - CHECKS
    assert run(Costly(), checkpoint=path) == run(Costly())


@pytest.mark.parametrize(("maxtime", "each"), [(0, 1), (29.5, 29)])
def test_a_long_replay_leaves_maxtime_for_new_points(path, monkeypatch, maxtime, each):
    run(Costly(), checkpoint=path, maxfev=600)
    for module in api, evaluations:  # each look at this clock takes a second
        monkeypatch.setattr(module, "time", SimpleNamespace(time=itertools.count().__next__))
    spent = [600 - calls_needed(False)] + [
        run(Costly(), maxtime=maxtime, checkpoint=path)[2] for _ in range(3)
    ]
    assert np.diff(spent).tolist() == [each] * 3
