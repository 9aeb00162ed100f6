"""A constrained problem, a table of evaluated points, and the violation s₂ (§1, §2)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from psga.core.jit import LANES, Floats, Ints, copy_columns, inline, kernel

Formulas = Callable[[Any], tuple[Any, tuple[Any, ...], tuple[Any, ...]]]
Evaluator = Callable[[Floats, Floats], None]
Kernels = tuple[Formulas, Evaluator]  # for one point, as another kernel can call it, and for many

MAX_VARIABLES = 250
MAX_BOUND = 1e150  # so that no sum of squares of coordinates overflows
PAPER_TOLERANCE = 1e-11  # §4: the violation that the paper accepts on G1


class Points:
    """m points as the columns of one table, whose rows are x, f, the constraints and s₂."""

    def __init__(self, n: int, constraints: int, m: int) -> None:
        self.table = np.zeros((n + constraints + 2, m))
        self.x = self.table[:n]
        self.values = self.table[n:-1]  # f, then each g, then each h
        self.f = self.table[n]
        self.constraints = self.table[n + 1 : -1]
        self.violation = self.table[-1]

    def __repr__(self) -> str:
        return f"Points(f={self.f}, violation={self.violation})"


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Minimise f(x) within a box, subject to g(x) ≤ 0 and h(x) = 0."""

    name: str
    lower: Floats
    upper: Floats
    inequalities: int
    equalities: int
    evaluator: Evaluator  # given x of shape (n, m), fills the rows f, g…, h… of its second argument
    slack: float = 0.0  # |h| up to this counts as met; the paper allows none
    accuracy: float = PAPER_TOLERANCE  # the violation accepted where there is no slack on h = 0

    def __post_init__(self) -> None:
        if not 0 <= self.slack < np.inf:
            raise ValueError(f"the tolerance on equalities must be 0 or more, not {self.slack}")

    def __repr__(self) -> str:
        return (
            f"<{self.name}: {self.n} variables, {self.inequalities} inequalities, "
            f"{self.equalities} equalities>"
        )

    @classmethod
    def from_function(
        cls, function: Callable, bounds: ArrayLike, vectorized: bool = False, **fields: Any
    ) -> Self:
        """A problem from any callable that returns f, `(f, g)` or `(f, g, h)`. Nothing is compiled.

        g and h are each a number, a list, a tuple or an array. If `vectorized`, x has the shape
        (n, m), and f and each constraint the shape (m,). Where it is undefined, return NaN.
        """
        from psga.callables.plain import plain

        if not callable(function):
            raise TypeError(f"function must be callable, not {function!r:.80}")
        lower, upper = checked_bounds(bounds)
        evaluator = plain(function, lower, upper, vectorized)
        name = fields.pop("name", getattr(function, "__name__", type(function).__name__))
        return cls(name, lower, upper, *evaluator.counts, evaluator, **fields)

    @classmethod
    def compile(cls, formulas: Formulas, /, bounds: ArrayLike, **fields: Any) -> Self:
        """A faster problem, from a function `x -> f, (g1, …), (h1, …)` that Numba can compile.

        It is compiled as it is now. Where it then differs from Python, an error says so.
        """
        from psga.callables.checked import Checked

        lower, upper = checked_bounds(bounds)
        evaluator = Checked(formulas, lower, upper)
        evaluator.kernels()
        name = fields.pop("name", formulas.__name__)
        return cls(name, lower, upper, *evaluator.counts, evaluator, **fields)

    @property
    def n(self) -> int:
        """The number of variables."""
        return len(self.lower)

    @property
    def tolerance(self) -> float:
        """The largest violation of a feasible point: 0, unless equalities must be met exactly."""
        return self.accuracy if self.equalities and not self.slack else 0.0

    def relaxed(self, slack: float) -> Self:
        """The same problem, with |h| ≤ slack in place of h = 0."""
        return replace(self, slack=float(slack))

    def points(self, m: int) -> Points:
        """Room for m points."""
        return Points(self.n, self.inequalities + self.equalities, m)

    def update(self, points: Points) -> None:
        """Compute f, the constraints and the violation of points whose x is set."""
        self.evaluator(points.x, points.values)
        sum_violation(points.values, self.inequalities, self.slack, points.violation)

    def confirm(self, x: Floats) -> None:
        """Raise an error if the evaluator stands in for a function, and is not true to it at x."""
        if hasattr(self.evaluator, "confirm"):
            self.evaluator.confirm(x, self.lower, self.upper)

    def evaluate(self, x: ArrayLike) -> Points:
        """Evaluate one point of shape (n,), or m of shape (n, m)."""
        x = np.asarray(x, float)
        if x.ndim not in (1, 2) or len(x) != self.n:
            raise ValueError(f"x must have shape ({self.n},) or ({self.n}, m), not {x.shape}")
        points = self.points(1 if x.ndim == 1 else x.shape[1])
        points.x[:] = x.reshape(points.x.shape)
        self.update(points)
        return points


def checked_bounds(bounds: ArrayLike) -> tuple[Floats, Floats]:
    """The lower and upper bounds, from one (lower, upper) pair for each variable."""
    expected = "bounds must be one (lower, upper) pair of numbers for each variable, shape (n, 2)"
    try:
        pairs = np.array(bounds, float)
    except (TypeError, ValueError):
        raise ValueError(expected) from None
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise ValueError(f"{expected}, not {pairs.shape}")
    if len(pairs) > MAX_VARIABLES:
        raise ValueError(f"psga takes at most {MAX_VARIABLES} variables, not {len(pairs)}")
    for i, (low, high) in enumerate(pairs):
        if not (abs(low) <= MAX_BOUND and abs(high) <= MAX_BOUND):
            raise ValueError(
                f"the bounds of x[{i}] must be finite (within ±{MAX_BOUND}), not ({low}, {high})"
            )
        if low > high:
            raise ValueError(f"the bounds of x[{i}] are reversed: {low} > {high}")
    return pairs[:, 0].copy(), pairs[:, 1].copy()


@dataclass(frozen=True)
class Compiled:
    """The evaluator of G1–G5, whose tests vouch for it: vectorised, unchecked and cached on disk.

    It pickles as the formulas, so workers use that cache. Any other formulas go to `Checked`.
    """

    formulas: Formulas

    def __call__(self, x: Floats, values: Floats) -> None:
        _compile(self.formulas)(x, values)

    def kernels(self) -> Kernels:
        return self.formulas, _compile(self.formulas)


jitable = cache(inline)  # lets kernels call a problem's formulas, once however often it is asked


@cache
def _compile(formulas: Formulas) -> Evaluator:
    evaluate = in_blocks(jitable(formulas))
    evaluate.__qualname__ = f"evaluate_{formulas.__name__}"
    return kernel(evaluate)


def in_blocks(formulas: Formulas) -> Evaluator:
    """The loop over a batch of points, for Numba to compile."""

    def evaluate(x: Floats, values: Floats) -> None:
        # The compiler vectorises the formulas only between blocks that it knows cannot overlap.
        block_x, block_values = np.empty((len(x), LANES)), np.empty((len(values), LANES))
        for start in range(0, x.shape[1], LANES):
            count = min(LANES, x.shape[1] - start)
            copy_columns(x, start, block_x, 0, count)
            for c in range(count, LANES):  # a spare lane too must hold a point of the box
                copy_columns(x, start, block_x, c, 1)
            for c in range(LANES):
                f, g, h = formulas(block_x[:, c])
                row = (f,) + g + h  # noqa: RUF005 (Numba cannot unpack an empty tuple)
                for j in range(len(row)):
                    block_values[j, c] = row[j]
            copy_columns(block_values, 0, values, start, count)

    return evaluate


@inline
def excess(value: float, is_equality: bool, slack: float) -> float:
    """fⱼ of §1: by how much one constraint is missed. NaN misses by infinity."""
    over = abs(value) - slack if is_equality else value
    return over if over > 0 else 0.0 if over <= 0 else np.inf


@kernel
def sum_violation(values: Floats, inequalities: int, slack: float, violation: Floats) -> None:
    """s₂ = Σ max(0, g) + Σ |h|. A point whose f is not finite is made worst in both objectives."""
    for c in range(len(violation)):
        finite = abs(values[0, c]) < np.inf
        values[0, c] = values[0, c] if finite else np.inf
        violation[c] = 0.0 if finite else np.inf
    for j in range(len(values) - 1):
        for c in range(len(violation)):
            violation[c] += excess(values[j + 1, c], j >= inequalities, slack)


@kernel
def add_overshoot(x: Floats, lower: Floats, upper: Floats, violation: Floats) -> None:
    """Count the bounds as constraints: add each point's distance outside them to its violation."""
    for i in range(len(x)):
        low, high = lower[i], upper[i]
        for c in range(len(violation)):
            violation[c] += max(max(low - x[i, c], x[i, c] - high), 0.0)


@kernel
def gather(source: Floats, columns: Ints, target: Floats) -> None:
    """Fill a table of points with the given columns of another."""
    for row in range(len(target)):
        for c in range(target.shape[1]):
            target[row, c] = source[row, np.uint64(columns[c])]
