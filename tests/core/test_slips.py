"""Whatever a subclass does, the outcome is a true result or a short error that names the step."""

import numpy as np
import pytest
from slips import SLIPS, AssignsX, ChoosesTwo, Unclipped

import psga
from psga.rivals import deb, mgg

SETTINGS = psga.Settings(ties="first", epsilon=psga.epsilon_for(2), generations=8)


def values(x):
    return (x[0] - 4) ** 2 + (x[1] - 1) ** 2, x[1] - 0.5


def solved(method):
    """The result, after checking that it is true and that nothing past the budget was evaluated."""
    sizes = []

    def counted(x):
        sizes.append(x.shape[1])
        return values(x)

    # A copy without `confirm`, so that every evaluation is the method's.
    evaluator = psga.Problem.from_function(counted, [(-3, 3)] * 2, vectorized=True).evaluator
    problem = psga.Problem("bowl", np.full(2, -3.0), np.full(2, 3.0), 1, 0, evaluator.__call__)
    sizes.clear()
    result = psga.solve(problem, SETTINGS, 1, method=method)

    f, g = values(result.x)
    assert (abs(result.x) <= 3).all() and problem.upper.tolist() == [3, 3]
    assert (result.fun, result.violation, result.maxcv) == (f, max(g, 0), max(g, 0))
    chooses_its_report = method.report is not psga.Evolution.report
    assert result.nfev == sum(sizes) - chooses_its_report <= SETTINGS.evaluations
    return result


@pytest.mark.parametrize("method", [method for method, step in SLIPS.items() if step])
def test_a_slip_gets_a_short_error_that_names_the_step(method):
    with pytest.raises(ValueError, match=f"^{SLIPS[method]} ") as caught:
        solved(method)
    assert len(str(caught.value)) < 250 and "\n" not in str(caught.value)


@pytest.mark.parametrize("method", [method for method, step in SLIPS.items() if not step])
def test_any_other_gives_a_true_result(method):
    assert solved(method).fun < 3


def test_assigning_an_array_is_the_same_as_filling_it():
    class FillsX(psga.Evolution):
        def breed(self):
            super().breed()
            self.offspring.x[:] = np.clip(self.offspring.x + 0.01, -3, 3)

    assert solved(AssignsX).history.tobytes() == solved(FillsX).history.tobytes()


def test_chosen_may_be_assigned_as_a_list():
    class Copies(psga.Evolution):
        def select(self):
            super().select()
            self.chosen = self.chosen.tolist()

    assert solved(Copies).history.tobytes() == solved(psga.Evolution).history.tobytes()


def test_a_subclass_of_a_rival_is_checked_too():
    class Mutates(Unclipped, deb.Search):
        pass

    class ChoosesOne(mgg.Search):
        def select(self):
            self.chosen = [0]

    for method, step in (Mutates, "breed"), (ChoosesOne, "select"):
        with pytest.raises(ValueError, match=f"^{step} "):
            solved(method)


def test_a_subclass_is_checked_without_solve():
    run = ChoosesTwo(psga.problems.G3, SETTINGS, np.ones(1, np.uint64))
    with pytest.raises(ValueError, match="50 indices"):
        list(run)


@pytest.mark.parametrize("trusted", [False, True])
def test_no_attribute_switches_the_checks_off(trusted):
    class Sly(ChoosesTwo):
        _trusted = trusted

    with pytest.raises(ValueError, match="50 indices"):
        solved(Sly)
