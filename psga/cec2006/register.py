"""How a problem's formulas become a `Problem` of the suite."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from psga.core.formulas import BuiltIn, Formulas
from psga.core.problem import Problem, checked_bounds
from psga.problems import Benchmark

SLACK = 1e-4  # The suite counts an equality as met if |h| is at most this.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SuiteProblem(Problem):
    """A problem with the suite's best-known value, which no optimiser reads."""

    optimum: float


REGISTERED: dict[str, SuiteProblem] = {}


def register(
    bounds: Sequence[tuple[float, float]], optimum: float
) -> Callable[[Formulas], Formulas]:
    """A decorator that enters formulas under their function's name."""

    def decorate(formulas: Formulas) -> Formulas:
        _enter(formulas.__name__, formulas, bounds, optimum)
        return formulas

    return decorate


def share(problem: Benchmark, optimum: float) -> None:
    """Enter one of the paper's problems under its name in the suite."""
    _enter(problem.cec_name, problem.formulas, bounds_of(problem), optimum)


def bounds_of(problem: Problem) -> list[tuple[float, float]]:
    return list(zip(problem.lower, problem.upper, strict=True))


def _enter(
    name: str, formulas: Formulas, bounds: Sequence[tuple[float, float]], optimum: float
) -> None:
    lower, upper = checked_bounds(bounds)
    _, g, h = formulas(upper)
    REGISTERED[name] = SuiteProblem(
        name, lower, upper, len(g), len(h), BuiltIn(formulas), SLACK, optimum=optimum
    )
