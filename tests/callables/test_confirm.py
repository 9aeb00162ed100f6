"""A batch is held to single points: a sound function passes, and no finished run is lost."""

import importlib
import warnings

import numpy as np
import pytest
from joblib.externals.loky import get_reusable_executor
from scipy.integrate import solve_ivp
from scipy.optimize import NonlinearConstraint, rosen
from vectorised import BOX, FOR_SOLVE_ONLY, SOUND, bowl

import psga
from psga import BatchWarning, Problem

SHORT = psga.Settings(ties="first", epsilon=psga.epsilon_for(2), generations=60)


def by_solve(f, bounds, g=None):
    function = f if g is None else lambda x: (f(x), g(x))
    return psga.solve(Problem.from_function(function, bounds, vectorized=True), SHORT, 1)


def by_minimize(f, bounds, g=None, **options):
    constraints = () if g is None else NonlinearConstraint(g, -np.inf, 0)
    options = {"rng": 1, "maxfev": 3000} | options
    return psga.minimize(f, bounds, constraints=constraints, vectorized=True, **options)


def unpolished(f, bounds, g=None):
    """This spends all of maxfev, which leaves nothing for a confirmation unless it is held back."""
    return by_minimize(f, bounds, g, polish=False)


either = pytest.mark.parametrize("way", [by_solve, by_minimize])
every_way = pytest.mark.parametrize("way", [by_solve, by_minimize, unpolished])


def warned(way, f, *rest, **options):
    """The result of a call, which must give one warning and hold f at its x alone."""
    with pytest.warns(BatchWarning, match="axis=0.*step size or a random generator") as caught:
        result = way(f, *rest, **options)
    assert len([w for w in caught if w.category is BatchWarning]) == 1
    assert result.fun == f(result.x[:, None]).item()
    assert not result.success and not result.get("converged") and "batch" in result.message
    return result


def bump(x):
    """CEC's g02, whose product has lost its axis."""
    i = np.arange(1, len(x) + 1)[:, None]
    top = (np.cos(x) ** 4).sum(axis=0) - 2 * np.prod(np.cos(x) ** 2)
    return -abs(top) / np.sqrt((i * x**2).sum(axis=0))


@every_way
@pytest.mark.parametrize(
    "problem",
    [
        (lambda x: 1e4 - x[0] - x[1] + np.mean(x**2), BOX),
        (lambda x: 1e9 - x[0] - x[1] + np.mean(x**2), BOX),
        (lambda x: 1e-20 * (bowl(x) + np.max(x)), BOX),
        (lambda x: rosen(x) + np.mean(x), BOX),
        (lambda x: bowl(x) + 1e-4 * np.sum(x**2), BOX),
        (lambda x: x[0] + np.linalg.norm(x), BOX),
        (lambda x: np.where(x[0] > 1, x[0] + x.mean(), np.nan), BOX),
        (bowl, BOX, lambda x: x[0] + np.mean(x) - 2),
        (lambda x: x[0], BOX, lambda x: x[1] - x.max()),
        (bump, [(0.1, 10)] * 5, lambda x: 0.75 - x.prod(axis=0)),
    ],
)
def test_a_forgotten_axis_gets_one_warning_and_the_values_alone(way, problem):
    result = warned(way, *problem)
    if len(problem) == 3:
        missed = max(problem[2](result.x[:, None]).item(), 0)
        assert result.maxcv == missed and result.feasible == (missed == 0)


@every_way
def test_a_batch_that_is_right_at_the_answer_alone(way):
    warned(way, lambda x: bowl(x) + 100 * np.any(x > 1), BOX)


@either
def test_noise_does_not_hide_a_forgotten_axis(way):
    luck = np.random.default_rng(0)
    assert not way(
        lambda x: bowl(x) + np.mean(x**2) + luck.normal(0, 1e-3, x.shape[1]), BOX
    ).success


def sampled(x):
    z = np.random.default_rng(0).normal(size=(200, x.shape[1]))
    return ((x[0] - 2 + 0.1 * z) ** 2).mean(axis=0) + (x[1] - 1) ** 2


@every_way
def test_points_that_share_a_generator_keep_their_answer(way):
    assert warned(way, sampled, BOX).x == pytest.approx([2, 1], abs=0.05)


def test_points_that_share_a_step_size_keep_their_answer():
    times = np.linspace(0, 5, 11)

    def animals(rates):
        def change(_, y):
            prey, hunters = y.reshape(2, -1)
            return np.r_[prey * (rates[0] - hunters), hunters * (prey - rates[1])]

        start = np.repeat([2.0, 1.0], rates.shape[1])
        return solve_ivp(change, (0, 5), start, t_eval=times).y.reshape(2, -1, len(times))

    data = animals(np.array([[1.5], [1.0]]))
    with warnings.catch_warnings(action="ignore", category=BatchWarning):
        result = by_minimize(
            lambda x: ((animals(x) - data) ** 2).sum(axis=(0, 2)), [(0.5, 2)] * 2, maxfev=800
        )
    assert result.x == pytest.approx([1.5, 1], abs=0.02)


@either
@pytest.mark.parametrize("kind", [np.float64, np.float32])
@pytest.mark.parametrize("seed", range(5))
def test_a_constraint_that_is_what_is_left_of_larger_terms(way, kind, seed):
    p, t = np.random.default_rng(seed).uniform(1, 1000, (2, 6)).astype(kind)
    result = way(
        lambda x: -x.sum(axis=0), np.outer(t, [0.8, 1.2]), lambda x: p @ x.astype(kind) - p @ t
    )
    assert result.success and result.fun < -t.sum()


@either
@pytest.mark.parametrize(
    "f",
    [
        lambda x: ((x[0] - 2) ** 2).tolist(),
        lambda x: (x[0] - 2) ** 2 + np.random.normal(0, 1e-4, x.shape[1]),  # noqa: NPY002
        lambda x: np.where(x[0] > 2, np.nan, -x[0]),
        lambda x: (x.squeeze() - 2) ** 2,
    ],
    ids=["a list", "noise", "no value beside it", "squeezed"],
)
def test_a_sound_function_of_one_variable_passes(way, f):
    assert way(f, [(0, 3)]).x == pytest.approx([2], abs=0.05)


@every_way
@pytest.mark.parametrize("make", SOUND)
def test_a_sound_function_passes(way, make):
    if make in FOR_SOLVE_ONLY:
        way = by_solve
    assert way(make(), BOX).x == pytest.approx([2, 1], abs=0.05)


@every_way
@pytest.mark.parametrize("failure", [np.nan, 1e6])
@pytest.mark.parametrize("seed", range(3))
def test_a_simulation_that_fails_at_random_passes(way, failure, seed):
    luck = np.random.default_rng(seed)
    result = way(lambda x: np.where(luck.random(x.shape[1]) < 0.1, failure, bowl(x)), BOX)
    assert result.x == pytest.approx([2, 1], abs=0.05)


def test_a_function_that_cannot_take_one_column():
    result = by_solve(lambda x: ((np.squeeze(x).T - [2, 1]) ** 2).sum(axis=1), BOX)
    assert result.x == pytest.approx([2, 1])


@pytest.mark.parametrize("f", [bowl, sampled, lambda x: bowl(x) + np.mean(x)])
@pytest.mark.parametrize("maxfev", [1, 24, 30, 60, 500, 3000])
def test_no_call_is_past_maxfev(f, maxfev):
    sizes = []
    with warnings.catch_warnings(action="ignore", category=BatchWarning):
        result = by_minimize(lambda x: sizes.append(x.shape[1]) or f(x), BOX, maxfev=maxfev)
    assert sum(sizes) <= maxfev and result.nfev <= maxfev


def failing_after(count, error):
    seen = []

    def function(x):
        if sum(seen) >= count:
            raise error
        seen.append(x.shape[1])
        return bowl(x)

    return function


@either
@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt])
def test_nothing_that_the_confirmation_meets_loses_the_run(way, error):
    whole = way(bowl, BOX)
    result = way(failing_after(calls_before_the_check(way), error), BOX)
    assert (result.x.tolist(), result.fun) == (whole.x.tolist(), whole.fun)
    assert result.success == (error is KeyboardInterrupt)


def calls_before_the_check(way):
    nfev = way(bowl, BOX).nfev
    return nfev + 32 if way is by_solve else nfev  # from_function tries 32 points


@either
def test_ctrl_c_in_a_confirmation_still_stops_every_seed(way):
    function = failing_after(calls_before_the_check(way), KeyboardInterrupt)
    with pytest.raises(KeyboardInterrupt):
        psga.run_seeds(lambda _: way(function, BOX), [1], workers=1, progress=False)


def test_a_run_that_is_stopped_makes_no_more_calls():
    calls = []

    def stop(intermediate_result):
        calls.append("stop")
        return True

    result = by_minimize(lambda x: calls.append("f") or bowl(x) + np.max(x), BOX, callback=stop)
    assert calls[-1] == "stop" and not result.success


def test_confirming_a_sound_function_takes_eight_single_calls():
    sizes = []
    by_solve(lambda x: sizes.append(x.shape[1]) or (x**2).sum(axis=0), [(-1, 1)] * 10)
    assert sizes.count(1) == 8


def test_a_forgotten_axis_that_hardly_shows_at_the_answer():
    problem = Problem.from_function(
        lambda x: (x[0] - 1) ** 2 + np.max(abs(x[1:] - 2)), [(-5, 5)] * 3, vectorized=True
    )
    with pytest.warns(BatchWarning):
        assert not psga.solve(problem, seed=1).success


@pytest.mark.parametrize("seed", range(3))
def test_a_noisy_constraint_is_not_reported_at_its_luckiest_draw(seed):
    luck = np.random.default_rng(seed)

    def disc(x):
        return x @ x - 2 + luck.normal(0, 0.1)

    problem = Problem.from_function(lambda x: (-x.sum(), disc(x)), BOX)
    solved = psga.solve(problem, seed=seed, evaluations=50_000)
    constraint = NonlinearConstraint(disc, -np.inf, 0)
    minimized = psga.minimize(lambda x: -x.sum(), BOX, constraints=constraint, rng=seed)
    assert not minimized.converged
    for result in solved, minimized:
        assert not result.success and "noisy" in result.message
        assert result.maxcv == pytest.approx(max(result.x @ result.x - 2, 0), abs=0.3)


def test_a_worker_that_has_an_older_function_is_an_error(tmp_path, monkeypatch):
    (tmp_path / "aimed.py").write_text("TARGET = 1\ndef f(x):\n    return (x[0] - TARGET) ** 2")
    monkeypatch.syspath_prepend(tmp_path)
    get_reusable_executor().shutdown()  # Only new workers get that path.
    model = importlib.import_module("aimed")
    model.TARGET = 2
    with pytest.raises(ValueError, match="The workers evaluated another function") as caught:
        psga.minimize(model.f, [(-3, 3)], workers=2, maxfev=100, rng=1)
    kept = caught.value.result
    assert not kept.success and not kept.converged and kept.fun == model.f(kept.x)
