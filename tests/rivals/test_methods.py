"""Any method through `solve`."""

from dataclasses import replace

import numpy as np
import pytest

import psga
from psga import Problem, Settings, problems, solve

SHORT = Settings(ties="first", epsilon=2.7, generations=20)
NAMES = ["psga", "ry", "km", "penalty", "powell", "deb", "mgg"]


@pytest.mark.parametrize("name", NAMES)
def test_every_method_gives_the_same_fields_within_the_budget(name):
    a, b, c = (solve(problems.G3, SHORT, seed, method=name) for seed in (1, 1, 2))
    ours = solve(problems.G3, SHORT, 1)
    assert a.keys() == ours.keys() and a.history.dtype == ours.history.dtype
    assert SHORT.evaluations - 200 < a.nfev <= SHORT.evaluations
    assert a.x.tolist() == b.x.tolist() != c.x.tolist()
    assert (a.nfev, a.fun, a.nit + 1) == (*a.history[-1].tolist()[:2], len(a.history))
    assert problems.G3.evaluate(a.x).f.item() == a.fun


def test_no_option_and_no_variant_outspends_the_budget():
    class Twice(psga.Evolution):
        def step(self):
            super().step()
            super().step()

    for how in {"method": Twice}, {"method": "ry", "options": {"generations": 10**6}}:
        assert 0.9 < solve(problems.G3, SHORT, 1, **how).nfev / SHORT.evaluations <= 1


@pytest.mark.parametrize(
    "settings", [SHORT, psga.adaptive_settings(20), psga.Settings(generations=0)]
)
def test_a_subclass_that_overrides_nothing_gives_the_same_bits_on_workers_too(settings):
    class Same(psga.Evolution):
        pass

    def run(seed, **how):
        return solve(problems.G4, settings, seed, **how).history.tobytes()

    found = psga.run_seeds(lambda seed: run(seed, method=Same), [1, 2], workers=2, progress=False)
    assert found == [run(1), run(2)]


@pytest.mark.parametrize("name", ["deb", "powell", "penalty"])
def test_a_rule_that_keeps_the_best_two_breaks_ties_by_f_whatever_the_reading(name):
    a, b = (solve(problems.G3, replace(SHORT, ties=t), 1, method=name).fun for t in ("first", "f"))
    assert a == b


class Mine(psga.Evolution):
    def __init__(self, problem, settings, stream, kind="a", *, rate=0.1):
        super().__init__(problem, settings, stream)
        self.epsilon = {"a": 1, "b": 2}[kind] + rate


def test_options_reach_the_method():
    result = solve(problems.G3, SHORT, 1, method=Mine, options={"kind": "b", "rate": 0.5})
    assert set(result.history["epsilon"]) == {2.5}


@pytest.mark.parametrize(
    ("method", "options", "said"),
    [
        ("debb", {}, "'debb'; allowed: deb, km, mgg, penalty, powell, ry, psga, or a subclass"),
        (dict, {}, "or a subclass of psga.Evolution"),
        ("ry", {"fp": 0.4}, "'fp'; allowed: parents, offspring, pf, generations"),
        ("psga", {"x0": 0}, "'x0'; allowed: none"),
        (Mine, {"rat": 0}, "'rat'; allowed: kind, rate"),
        ("ry", {"pf": "0.4"}, "pf must be a number"),
        ("km", {}, "Problem.compile; these methods take any: deb, mgg, penalty, powell, ry, psga"),
    ],
)
def test_a_mistake_gets_one_line_that_lists_what_is_valid(method, options, said):
    with pytest.raises((TypeError, ValueError)) as caught:
        solve(Problem.from_function(np.sum, [(0, 1)]), method=method, options=options)
    assert said in str(caught.value) and "\n" not in str(caught.value)


def test_the_adaptive_form_has_the_papers_budget():
    assert 0 <= Settings(generations=7).evaluations - psga.adaptive_settings(7).evaluations < 50
