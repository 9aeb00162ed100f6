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

    assert 0.9 < solve(problems.G3, SHORT, 1, method=Twice).nfev / SHORT.evaluations <= 1
    with pytest.warns(UserWarning, match="generations=1750, but its budget .* held only 75"):
        cut = solve(problems.G3, SHORT, 1, method="ry", options={"generations": 1750})
    assert 0.9 < cut.nfev / SHORT.evaluations <= 1


@pytest.mark.filterwarnings("error")
def test_generations_that_fit_get_no_warning():
    assert solve(problems.G3, SHORT, 1, method="ry", options={"generations": 75}).nfev == 15_000


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("budget", [333, 2000])
def test_a_budget_may_be_given_directly(name, budget):
    result = solve(problems.G3, SHORT, 1, method=name, evaluations=budget)
    least = budget - 70 if name == "km" else budget  # KM ends with a whole generation.
    assert least <= result.nfev <= budget
    assert result.history["evaluations"][-1] == result.nfev
    assert problems.G3.evaluate(result.x).f.item() == result.fun


def test_the_budget_of_the_settings_gives_their_bits():
    given = solve(problems.G3, replace(SHORT, generations=1), 1, evaluations=SHORT.evaluations)
    assert given.history.tobytes() == solve(problems.G3, SHORT, 1).history.tobytes()


@pytest.mark.parametrize("budget", [0, 2.5, "100", True])
def test_a_budget_is_a_whole_number(budget):
    with pytest.raises(ValueError, match="evaluations must be a whole number"):
        solve(problems.G3, evaluations=budget)


@pytest.mark.parametrize("pf", [1.5, 2])
def test_a_probability_is_at_most_1(pf):
    with pytest.raises(ValueError, match="pf must be from 0 to 1"):
        solve(problems.G3, SHORT, 1, method="ry", options={"pf": pf})


@pytest.mark.parametrize(
    "settings",
    [
        SHORT,
        psga.adaptive_settings(20),
        psga.Settings(generations=0),
        replace(SHORT, bounds="constrain", strength="family", population=31),
        replace(SHORT, report="strongest", epsilon=6),
    ],
)
def test_a_subclass_that_overrides_nothing_gives_the_same_bits_on_workers_too(settings):
    class Same(psga.Evolution):
        pass

    def run(seed, **how):
        result = solve(problems.G4, settings, seed, **how)
        return (
            result.history.tobytes(),
            result.x.tolist(),
            result.fun,
            result.violation,
            result.nfev,
        )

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


class NeedsOne(psga.Evolution):
    def __init__(self, problem, settings, stream, width):
        super().__init__(problem, settings, stream)
        self.epsilon = width


class TakesAny(psga.Evolution):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments)
        self.epsilon = options["width"]


@pytest.mark.parametrize("method", [NeedsOne, TakesAny])
def test_an_option_may_be_positional_or_one_of_any(method):
    result = solve(problems.G3, SHORT, 1, method=method, options={"width": 2})
    assert set(result.history["epsilon"]) == {2}


@pytest.mark.parametrize(
    ("method", "options", "said"),
    [
        ("debb", {}, "'debb'; allowed: .*deb, .*km, .*ry, .*psga, or a subclass"),
        (dict, {}, "or a subclass of psga.Evolution"),
        ("ry", {"fp": 0.4}, "'fp'; allowed: parents, offspring, pf, generations"),
        ("psga", {"x0": 0}, "'x0'; allowed: none"),
        (Mine, {"rat": 0}, "'rat'; allowed: kind, rate"),
        (NeedsOne, {}, "needs the option 'width'"),
        (lambda problem, evaluations, seed, *, size=5: None, {"siz": 1}, "'siz'; allowed: size"),
        ("ry", {"pf": "0.4"}, "pf must be a number"),
        ("km", {}, "Problem.compile; these methods take any: (?!.*km,).*deb, .*psga"),
    ],
)
def test_a_mistake_gets_one_line_that_lists_what_is_valid(method, options, said):
    with pytest.raises((TypeError, ValueError), match=said) as caught:
        solve(Problem.from_function(np.sum, [(0, 1)]), method=method, options=options)
    assert "\n" not in str(caught.value)


def test_a_subclass_that_sets_its_own_epsilon_is_not_steered():
    class Fixed(psga.Evolution):
        def breed(self):
            self.epsilon = 2.5
            super().breed()

    result = psga.solve(psga.problems.G3, Settings(generations=5), 1, method=Fixed)
    assert result.history["epsilon"][1:].tolist() == [2.5] * 5
