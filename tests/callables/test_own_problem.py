"""A user's function gives Python's own answer, or a short error that says what to do."""

import functools
import importlib
import math
import os
import random
import sys
import traceback
from fractions import Fraction

import joblib
import numba
import numpy as np
import pytest

import psga
from psga import Problem, Settings, problems
from psga.core.formulas import BuiltIn
from psga.core.random import new_stream
from psga.rivals import km

BOX, QUARTER = [(-3, 3)] * 2, [(0, 4)] * 2
SHORT = Settings(epsilon=3, generations=25)
both_ways = pytest.mark.parametrize("way", [Problem.from_function, Problem.compile])


def solved(way, function, bounds=BOX, **options):
    return psga.solve(way(function, bounds, **options), SHORT, 1)


def refusal(kind, *arguments, **options):
    """The error, notes included. It must be short."""
    with pytest.raises(kind) as caught:
        solved(*arguments, **options)
    text = "".join(traceback.format_exception_only(caught.value))
    assert len(text.splitlines()) <= 4 and len(text) < 600
    return text


def parabola(x):
    return (x[0] - 2) ** 2 + (x[1] - 1) ** 2, (x[0] ** 2 - x[1], x[0] + x[1] - 2), ()


def halves(x):
    f = 0.0
    for i in range(2):
        f += 2**-i * (x[i] - 1) ** 2
    return f, (), ()


E, L, PRICES, TARGET = 200 * 10**9, 6000, np.array([5.0, 3.0, 4.0, 2.0]), 1.0


def beam(x):
    return x[0] + x[1], (E * L**3 / 4.32e22 - x[0],), ()


def corner(x):
    """It differs only in a strip that no trial point meets, and Numba's best is on its edge."""
    return abs(x[0] - 3.998) + (9 * 2 ** -len(x) if x[0] > 3.999 else 1.0), (), ()


def price(x):
    return PRICES[int(x[0])] + x[1] ** 2, (), ()


def aim(x):
    return (x[0] - TARGET) ** 2 + x[1] ** 2, (), ()


def gap(x):
    return x[0] - x[1] - math.log(x[0] - x[1]), (x[1] - x[0],), ()


def square(value):
    return value * value


def shifted(x, centre=1.0):
    return (x[0] - centre) ** 2 + (x[1] - centre) ** 2, (), ()


class Model:
    def cost(self, x):
        return shifted(x)

    __call__ = cost


@pytest.mark.parametrize(
    ("function", "bounds", "best", "named"),
    [(halves, BOX, [1, 1], "f"), (beam, [(0, 3)] * 2, [1, 0], "constraint 0")],
)
def test_numbas_integers_give_no_wrong_answer(function, bounds, best, named):
    assert solved(Problem.from_function, function, bounds).x == pytest.approx(best, abs=1e-4)
    text = refusal(ValueError, Problem.compile, function, bounds)
    assert f"{named} was " in text and "itself gives" in text and "from_function" in text


def test_what_solve_reports_is_checked_even_on_the_edge_of_a_step():
    problem = Problem.compile(corner, [(3, 4)])
    with pytest.raises(ValueError, match=r"at x = \[3\.999.*itself gives 4\.50"):
        psga.solve(problem, Settings(epsilon=3, generations=100), 1)


@both_ways
def test_an_index_out_of_range_raises_with_its_point(way):
    assert "at x = [4.0, " in refusal(IndexError, way, price, QUARTER)


def test_only_points_of_the_box_are_evaluated():
    result = solved(Problem.compile, lambda x: (PRICES[int(x[0] - 10)], (), ()), [(10, 13.5)])
    assert result.fun == 2


@both_ways
def test_a_changed_global_is_seen(way, monkeypatch):
    assert solved(way, aim).x[0] == pytest.approx(1, abs=1e-4)
    monkeypatch.setitem(globals(), "TARGET", 2.0)
    assert solved(way, aim).x[0] == pytest.approx(2, abs=1e-4)


def test_a_global_that_changes_after_compiling_is_an_error(monkeypatch):
    problem = Problem.compile(aim, BOX)
    monkeypatch.setitem(globals(), "TARGET", 2.0)
    with pytest.raises(ValueError, match="globals stay as they were"):
        psga.solve(problem, SHORT, 1)


MODEL = "from config import TARGET\ndef aim(x):\n    return (x[0] - {} * TARGET) ** 2, (), ()\n"


@pytest.fixture
def model(tmp_path, monkeypatch):
    """A user's module, which takes its target from another."""
    (tmp_path / "config.py").write_text("TARGET = 1.0")
    (tmp_path / "model.py").write_text(MODEL.format(1))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield importlib.import_module("model")
    del sys.modules["model"], sys.modules["config"]


def test_edits_are_seen_and_nothing_is_cached_on_disk(model, tmp_path):
    def best():
        return solved(Problem.compile, model.aim, [(-3, 3)]).x[0]

    (tmp_path / "model.py").write_text(MODEL.format(2))  # saved between the import and the solve
    assert best() == pytest.approx(1, abs=1e-4)
    old = model.aim
    old.__code__ = importlib.reload(model).aim.__code__  # as %autoreload does
    model.aim = old
    assert best() == pytest.approx(2, abs=1e-4)
    (tmp_path / "config.py").write_text("TARGET = -1.0")
    importlib.reload(sys.modules["config"]), importlib.reload(model)
    assert best() == pytest.approx(-2, abs=1e-4)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["config.py", "model.py"]


def test_a_process_that_sees_another_function_refuses_it(model):
    problem = Problem.compile(model.aim, [(-3, 3)])
    problem.evaluator.token = None  # as on a worker, which imports `model` anew
    model.TARGET = 2.0
    with pytest.raises(ValueError, match=r"function has changed since Problem\.compile"):
        psga.solve(problem, SHORT, 1)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: (shifted(x)[0], [], []), "two tuples"),
        (lambda x: (shifted(x)[0], (x[0] - 2), ()), "with its comma"),
        (lambda x: shifted(x)[0], "two tuples"),
        (lambda x: (square(x[0] - 1) + square(x[1] - 1), (), ()), "'square'"),
        (lambda x: (math.fsum((x - 1) ** 2), (), ()), "math.fsum((x - 1) ** 2)"),
        (functools.partial(shifted, centre=1), "partial"),
        (Model().cost, "method"),
        (Model(), "Model"),
    ],
)
def test_what_numba_cannot_compile_runs_as_plain_python(function, cause):
    assert solved(Problem.from_function, function).x == pytest.approx([1, 1], abs=1e-4)
    text = refusal(TypeError, Problem.compile, function)
    assert cause in text and "from_function" in text


@both_ways
@pytest.mark.parametrize(
    ("function", "bounds", "least"),
    [
        (lambda x: (math.ceil(x[0]), (0, 0.5 - x[0], math.floor(x[1])), (0,)), BOX, 1),
        (lambda x: (x @ x + np.sum(x), (), ()), BOX, -0.5),
        (numba.njit(shifted), BOX, 0),
        (lambda x: (x[0] ** 4 - 400 * x[0] ** 3 + 4e4 * x[0] ** 2, (), ()), [(150, 300)], 0),
    ],
    ids=["integers", "NumPy", "a default, under njit", "terms that cancel"],
)
def test_what_works_both_ways(way, function, bounds, least):
    result = solved(way, function, bounds)
    assert result.success and result.fun == pytest.approx(least, abs=1e-5)


def test_a_random_function_compiles_and_is_not_reported_at_its_luckiest():
    def noisy(x):
        return x[0] ** 2 + random.gauss(0, 1e-3) - (random.random() < 1e-3), (), ()

    random.seed(1)
    result = solved(Problem.compile, noisy)
    assert result.history["f"][-1] < -0.9 < result.fun
    assert not result.success and "noisy" in result.message


def test_compiling_keeps_the_bits_of_the_cached_kernels():
    for known in problems.G1, problems.G3:
        own = Problem.compile(known.formulas, np.column_stack([known.lower, known.upper]))
        ours, theirs = (psga.solve(problem, SHORT, 1) for problem in (own, known))
        assert ours.history.tobytes() == theirs.history.tobytes()
    assert isinstance(problems.G5.evaluator, BuiltIn)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("form", [list, tuple, np.array])
def test_every_form_of_result_gives_the_same_values(form, vectorized):
    x = np.random.default_rng(1).uniform(-3, 3, (2, 5))
    for result, rows, counts in [
        (lambda a, b: a, [0], (0, 0)),
        (lambda a, b: (a, b), [0, 1], (1, 0)),
        (lambda a, b: (a, form([b, a])), [0, 1, 0], (2, 0)),
        (lambda a, b: (a, form([]), b), [0, 1], (0, 1)),
        (lambda a, b: (b, form([a]), form([b, a])), [1, 0, 1, 0], (1, 2)),
    ]:
        problem = Problem.from_function(lambda x, result=result: result(*x), BOX, vectorized)
        assert (problem.inequalities, problem.equalities) == counts
        assert problem.evaluate(x).values.tolist() == x[rows].tolist()


def test_other_kinds_of_number():
    result = np.array([2]), [Fraction(1, 2), np.float32(3), 10**30], np.int8(4)
    point = Problem.from_function(lambda x: result, BOX).evaluate([0, 0])
    assert point.values[:, 0].tolist() == [2, 0.5, 3, 1e30, 4]


@pytest.mark.parametrize(
    "result",
    [None, "1", 1j, [1.0, 2.0], (), (1.0, 2.0, 3.0, 4.0), (1.0, None), (1.0, [0.0, True]),
     (1.0, np.eye(2)), (1.0, [[1.0, 2.0], 3.0]), (1.0, {"g": 1.0}), (1.0, np.array([True]))],
    ids=repr,
)  # fmt: skip
def test_a_result_of_the_wrong_shape_or_kind(result):
    text = refusal(ValueError, Problem.from_function, lambda x: result)
    assert "must return f, (f, g) or (f, g, h), with one real number" in text


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x: np.sum(x**2), "of shape (32,)"),
        (lambda x: (x[0], np.sum(x) - 1), "of shape (32,)"),
        (lambda x: (x[0], x.T), "float64 of shape (32, 2)"),
        (lambda x: (x[0], x[1] > 0), "bool of shape (32,)"),
    ],
)
def test_a_function_that_is_not_really_vectorised(function, message):
    assert message in refusal(ValueError, Problem.from_function, function, vectorized=True)


def test_a_vectorised_function_may_be_random_or_masked():
    noise = np.random.default_rng(1)

    def function(x):
        return np.ma.sqrt(x[0] - 1) + noise.normal(0, 0.01, x.shape[1])

    assert 1 <= solved(Problem.from_function, function, vectorized=True).x[0] < 1.01


@pytest.mark.parametrize("other", [([], []), ([], [1.0]), ([1.0, 1.0], [])])
def test_a_changing_number_of_constraints(other):
    text = refusal(ValueError, Problem.from_function, lambda x: (0, *other) if x[0] > 2 else (0, 1))
    assert "as many constraints as at first, 1 in g and 0 in h" in text


@pytest.mark.parametrize(
    "way", [Problem.from_function, functools.partial(Problem.from_function, vectorized=True),
            Problem.compile],
)  # fmt: skip
def test_the_function_may_change_its_x(way):
    def spoils(x):
        x -= 1
        return x[0] * x[0] + x[1] * x[1], (), ()

    assert solved(way, spoils).x == pytest.approx([1, 1], abs=1e-4)


def test_the_function_may_reuse_its_array():
    g = np.empty(1)

    def function(x):
        g[0] = 1 - x[0]
        return x[0], g

    assert solved(Problem.from_function, function).fun == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    "nothing", [math.nan, math.inf, (math.nan, []), (math.inf, 0), (0, math.nan)]
)
def test_a_function_that_is_undefined_in_the_middle(nothing):
    result = solved(Problem.from_function, lambda x: gap(x) if x[0] > x[1] else nothing, QUARTER)
    assert result.success and result.fun == pytest.approx(1)


def test_a_domain_error_says_to_return_nan_which_numba_does_by_itself():
    text = refusal(ValueError, Problem.from_function, gap, QUARTER)
    assert "at x = [2.0, 2.0]" in text and "return NaN" in text
    assert solved(Problem.compile, gap, QUARTER).fun == pytest.approx(1)


def test_solve_reports_no_point_at_which_python_raises():
    def hidden(x):
        return x[0], (math.log(x[0]),), ()  # at the bound, Numba's −inf is feasible

    assert "at x = [0.0]" in refusal(ValueError, Problem.compile, hidden, [(0, 1)])


def test_a_function_that_is_nowhere_defined():
    result = solved(Problem.from_function, lambda x: math.nan)
    assert not result.success and "No point with a finite objective" in result.message
    assert "at x = " in refusal(ValueError, Problem.compile, lambda x: (math.log(-1), (), ()))


@pytest.mark.parametrize("vectorized", [False, True])
def test_the_functions_own_exception_comes_with_the_point_as_it_was(vectorized):
    def fails(x):
        x -= 10
        if np.any(x[0] == -7):
            raise KeyError("mine")
        return -x[0]

    text = refusal(KeyError, Problem.from_function, fails, vectorized=vectorized)
    assert "'mine'" in text and "at x = [3.0, " in text


def test_bad_arguments():
    assert "must be callable" in refusal(TypeError, Problem.from_function, BOX, parabola)
    assert "reversed" in refusal(ValueError, Problem.from_function, parabola, [(1, 0)])
    problem = Problem.from_function(lambda x: (0, (), x[0]), BOX, name="mine", slack=0.5)
    assert problem.name == "mine" and problem.evaluate([2, 0]).violation == 1.5


def test_km_decodes_with_the_function_as_it_was_compiled(model, tmp_path):
    (tmp_path / "model.py").write_text("def aim(x):\n    return 0, (x[0] - TARGET,), ()")
    importlib.reload(model)
    model.TARGET = 2.0
    search = km.Search(Problem.compile(model.aim, [(-3, 3)]), SHORT, new_stream(1))
    model.TARGET = 1.0
    search.decode(np.ones((1, 1)), np.zeros(1), x := np.empty((1, 1)))
    assert x.item() == pytest.approx(2, abs=1e-4)
    with pytest.raises(TypeError, match=r"Problem\.compile"):
        km.Search(Problem.from_function(parabola, BOX), SHORT, new_stream(1))


@pytest.fixture(params=["loky", "dask"])
def backend(request):
    if request.param == "loky":
        yield
        return
    import distributed

    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with distributed.Client(**options), joblib.parallel_config(backend="dask"):
        yield


def test_workers_give_the_same_results_and_compile_once(backend):
    def local(x):  # a worker cannot import this module
        return (x[0] - 2) * (x[0] - 2), (x[0] - 1,), ()

    ways = [Problem.from_function(local, BOX, vectorized) for vectorized in (False, True)]
    ways.append(Problem.compile(local, BOX))

    def run(seed):
        found = [psga.solve(problem, SHORT, seed).x.tolist() for problem in ways]
        return found, (
            os.getpid(),
            vars(ways[-1].evaluator.kernels()[1]).setdefault("first_seed", seed),
        )

    found, kernels = zip(*psga.run_seeds(run, range(6), workers=2, progress=False), strict=True)
    assert list(found) == [run(seed)[0] for seed in range(6)]
    workers = {pid for pid, _ in kernels}
    assert len(set(kernels)) == len(workers) and os.getpid() not in workers

    fails = Problem.from_function(lambda x: math.sqrt(x[0] + 2.5), BOX)
    with pytest.raises(ValueError, match="raised this at x = "):
        psga.run_seeds(lambda seed: psga.solve(fails, SHORT, seed), [1], workers=2, progress=False)
