"""The paper's five problems (§4), each with the optimum and the point that §4 quotes as known.

The CEC 2006 suite numbers the same problems differently: the paper's G1 is g05, and G5 is g07.
Constraints that the paper writes as "≥ 0" are negated here, so that every inequality reads g ≤ 0.
Every equality reads h = 0, and the objective f is minimised.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from psga.core.formulas import BuiltIn, Evaluator, Formulas
from psga.core.portable import exp, sin
from psga.core.problem import Problem, checked_bounds

__all__ = ["ALL", "G1", "G2", "G3", "G4", "G5", "get"]

Values = tuple[Any, tuple[Any, ...], tuple[Any, ...]]  # f, (g…), (h…)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Benchmark(Problem):
    """A problem with a known answer. The algorithm never reads these fields."""

    formulas: Formulas
    paper_x: tuple[float, ...]  # the quoted point, from which the exact optimum is computed
    cec_name: str = ""  # empty unless it is in the CEC 2006 suite
    paper_optimum: float = math.nan  # NaN unless a paper quotes one

    @property
    def label(self) -> str:
        """Both names, as in "G5 (g07)", if it has two."""
        return f"{self.name} ({self.cec_name})" if self.cec_name else self.name

    def __repr__(self) -> str:
        return super().__repr__().replace(self.name, self.label, 1)


ALL: dict[str, Benchmark] = {}
# The tests vouch for these problems: they compare the compiled formulas with the uncompiled ones
# and with pymoo's. Any other problem is checked against its uncompiled formulas on compilation.
_VOUCHED = ("G1", "G2", "G3", "G4", "G5")


def get(name: str) -> Benchmark:
    """A problem by the paper's name (G5 or g5) or by its CEC 2006 name (g07)."""
    wanted = str(name).strip().lower()
    for problem in ALL.values():
        if wanted != "" and wanted in (problem.name.lower(), problem.cec_name):
            return problem
    known = ", ".join(problem.label for problem in ALL.values())
    raise ValueError(f"unknown problem {name!r}; the problems are {known}")


def _benchmark(
    name: str, bounds: Sequence[tuple[float, float]], **known: Any
) -> Callable[[Formulas], Formulas]:
    """A decorator that enters a problem in `ALL`. Its formulas are compiled on first use."""

    def register(formulas: Formulas) -> Formulas:
        lower, upper = checked_bounds(bounds)
        evaluator: Evaluator
        if name in _VOUCHED:
            evaluator = BuiltIn(formulas)
            _, g, h = formulas(lower)  # Any point will do to count the constraints.
            inequalities, equalities = len(g), len(h)
        else:
            from psga.callables.checked import Checked

            evaluator = Checked(formulas, lower, upper)
            inequalities, equalities = evaluator.counts
        ALL[name] = Benchmark(
            name, lower, upper, inequalities, equalities, evaluator, formulas=formulas, **known
        )
        return formulas

    return register


@_benchmark(
    "G1",
    cec_name="g05",
    bounds=[(0, 1200)] * 2 + [(-0.55, 0.55)] * 2,
    paper_optimum=5126.4981,
    paper_x=(679.9453, 1026.067, 0.1188764, -0.3962336),
)
def _g1(x: Any) -> Values:
    x1, x2, x3, x4 = x[0], x[1], x[2], x[3]
    f = 3 * x1 + 0.000001 * x1**3 + 2 * x2 + 0.000002 * x2**3 / 3
    g = (-(x4 - x3 + 0.55), -(-x4 + x3 + 0.55))
    h = (
        1000 * sin(-x3 - 0.25) + 1000 * sin(-x4 - 0.25) + 894.8 - x1,
        1000 * sin(x3 - 0.25) + 1000 * sin(x3 - x4 - 0.25) + 894.8 - x2,
        1000 * sin(x4 - 0.25) + 1000 * sin(x4 - x3 - 0.25) + 1294.8,
    )
    return f, g, h


@_benchmark(
    "G2",
    cec_name="g13",
    bounds=[(-2.3, 2.3)] * 2 + [(-3.2, 3.2)] * 3,
    paper_optimum=0.0539498,
    paper_x=(-1.717143, 1.595709, 1.827247, -0.7636413, -0.763645),
)
def _g2(x: Any) -> Values:
    x1, x2, x3, x4, x5 = x[0], x[1], x[2], x[3], x[4]
    f = exp(x1 * x2 * x3 * x4 * x5)
    h = (
        x1**2 + x2**2 + x3**2 + x4**2 + x5**2 - 10,
        x2 * x3 - 5 * x4 * x5,
        x1**3 + x2**3 + 1,
    )
    return f, (), h


@_benchmark(
    "G3",
    cec_name="g09",
    bounds=[(-10, 10)] * 7,
    paper_optimum=680.6300573,
    paper_x=(2.330499, 1.951372, -0.4775414, 4.365726, -0.6244870, 1.038131, 1.594227),
)
def _g3(x: Any) -> Values:
    x1, x2, x3, x4, x5, x6, x7 = x[0], x[1], x[2], x[3], x[4], x[5], x[6]
    f = (
        (x1 - 10) ** 2 + 5 * (x2 - 12) ** 2 + x3**4 + 3 * (x4 - 11) ** 2 + 10 * x5**6
        + 7 * x6**2 + x7**4 - 4 * x6 * x7 - 10 * x6 - 8 * x7
    )  # fmt: skip
    g = (
        -(127 - 2 * x1**2 - 3 * x2**4 - x3 - 4 * x4**2 - 5 * x5),
        -(282 - 7 * x1 - 3 * x2 - 10 * x3**2 - x4 + x5),
        -(196 - 23 * x1 - x2**2 - 6 * x6**2 + 8 * x7),
        -(-4 * x1**2 - x2**2 + 3 * x1 * x2 - 2 * x3**2 - 5 * x6 + 11 * x7),
    )
    return f, g, ()


@_benchmark(
    "G4",
    cec_name="g10",
    bounds=[(100, 10000)] + [(1000, 10000)] * 2 + [(10, 1000)] * 5,
    paper_optimum=7049.3307,
    paper_x=(579.3167, 1359.943, 5110.071, 182.0174, 295.5985, 217.9799, 286.4162, 395.5979),
)
def _g4(x: Any) -> Values:
    x1, x2, x3, x4, x5, x6, x7, x8 = x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]
    f = x1 + x2 + x3
    g = (
        -1 + 0.0025 * (x4 + x6),
        -1 + 0.0025 * (x5 + x7 - x4),
        -1 + 0.01 * (x8 - x5),
        -x1 * x6 + 833.33252 * x4 + 100 * x1 - 83333.333,
        -x2 * x7 + 1250 * x5 + x2 * x4 - 1250 * x4,
        -x3 * x8 + 1250000 + x3 * x5 - 2500 * x5,
    )
    return f, g, ()


@_benchmark(
    "G5",
    cec_name="g07",
    bounds=[(-10, 10)] * 10,
    paper_optimum=24.3062091,
    paper_x=(
        2.171996, 2.363683, 8.773926, 5.095984, 0.9906548,
        1.430574, 1.321644, 9.828726, 8.280092, 8.375927,
    ),
)  # fmt: skip
def _g5(x: Any) -> Values:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = (
        x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], x[8], x[9],
    )  # fmt: skip
    f = (
        x1**2 + x2**2 + x1 * x2 - 14 * x1 - 16 * x2 + (x3 - 10) ** 2 + 4 * (x4 - 5) ** 2
        + (x5 - 3) ** 2 + 2 * (x6 - 1) ** 2 + 5 * x7**2 + 7 * (x8 - 11) ** 2
        + 2 * (x9 - 10) ** 2 + (x10 - 7) ** 2 + 45
    )  # fmt: skip
    g = (
        -(105 - 4 * x1 - 5 * x2 + 3 * x7 - 9 * x8),
        -(-3 * (x1 - 2) ** 2 - 4 * (x2 - 3) ** 2 - 2 * x3**2 + 7 * x4 + 120),
        -(-10 * x1 + 8 * x2 + 17 * x7 - 2 * x8),
        -(-(x1**2) - 2 * (x2 - 2) ** 2 + 2 * x1 * x2 - 14 * x5 + 6 * x6),
        -(8 * x1 - 2 * x2 - 5 * x9 + 2 * x10 + 12),
        -(-5 * x1**2 - 8 * x2 - (x3 - 6) ** 2 + 2 * x4 + 40),
        -(3 * x1 - 6 * x2 - 12 * (x9 - 8) ** 2 + 7 * x10),
        -(-0.5 * (x1 - 8) ** 2 - 2 * (x2 - 4) ** 2 - 3 * x5**2 + x6 + 30),
    )
    return f, g, ()


G1, G2, G3, G4, G5 = (ALL[f"G{k}"] for k in range(1, 6))
