"""A constrained problem, a table of evaluated points, and the violation s₂ (§1, §2)."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from psga.core.formulas import Evaluator, Formulas
from psga.core.jit import Floats, Ints, inline, kernel

MAX_VARIABLES = 250
MAX_BOUND = 1e150  # Within this, no sum of squares of coordinates overflows.
PAPER_TOLERANCE = 1e-11  # The paper accepts this violation on G1 (§4).
ZIP = "If you have the lower bounds in one list and the upper in another, pass zip(lower, upper)."


class Points:
    """m points as the columns of one table, whose rows are x, f, the constraints and s₂.

    x takes n rows, one for each variable. s₂ is the total violation of the constraints. The other
    arrays are views of the table, so writing into them changes it.
    """

    def __init__(self, n: int, constraints: int, m: int) -> None:
        self.table = np.zeros((n + constraints + 2, m))
        self.values = self.table[n:-1]  # These are f, then each g, then each h.
        self.x = self.table[:n]
        self.f = self.table[n]
        self.constraints = self.table[n + 1 : -1]
        self.violation = self.table[-1]
        # `psga.solving.checks` compares against these, to notice `points.x = array`.
        self.own_arrays: dict[str, Floats] = dict(vars(self))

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
    evaluator: Evaluator
    slack: float = 0.0  # |h| up to this counts as met. The paper allows none.
    # With equalities and no slack, a point counts as feasible up to this total violation.
    accuracy: float = PAPER_TOLERANCE

    def __post_init__(self) -> None:
        if not 0 <= self.slack < np.inf:
            raise ValueError(f"the tolerance on equalities must be 0 or more, not {self.slack}")

    def __repr__(self) -> str:
        variables = "variable" if self.n == 1 else "variables"
        inequalities = "inequality" if self.inequalities == 1 else "inequalities"
        equalities = "equality" if self.equalities == 1 else "equalities"
        return (
            f"<{self.name}: {self.n} {variables}, {self.inequalities} {inequalities}, "
            f"{self.equalities} {equalities}>"
        )

    @classmethod
    def from_function(
        cls, function: Callable, bounds: ArrayLike, vectorized: bool = False, **fields: Any
    ) -> Self:
        """A problem from any callable that returns f, `(f, g)` or `(f, g, h)`. Nothing is compiled.

        g and h are each a number, a list, a tuple or an array. If `vectorized`, x has the shape
        (n, m), and f and each constraint the shape (m,). Where the function is undefined, it should
        return NaN.
        """
        from psga.callables.uncompiled import evaluator_of  # G1–G5 do not need this import.

        if not callable(function):
            raise TypeError(f"function must be callable, not {function!r:.80}")
        lower, upper = checked_bounds(bounds)
        evaluator = evaluator_of(function, lower, upper, vectorized)
        name = getattr(function, "__name__", type(function).__name__)
        return cls._of_a_user(evaluator, evaluator.alone, lower, upper, {"name": name} | fields)

    @classmethod
    def compile(cls, formulas: Formulas, /, bounds: ArrayLike, **fields: Any) -> Self:
        """A faster problem, from a function `x -> f, (g1, …), (h1, …)` that Numba can compile.

        The function is compiled now, with the present values of its globals. If the compiled code
        is found to give other values than Python does, an error is raised.
        """
        from psga.callables.checked import Checked  # G1–G5 do not need this import.

        lower, upper = checked_bounds(bounds)
        evaluator = Checked(formulas, lower, upper)
        evaluator.kernels()  # It is compiled here, so that any error comes before a run.
        fields = {"name": formulas.__name__} | fields
        return cls._of_a_user(evaluator, evaluator.python.at, lower, upper, fields)

    @classmethod
    def _of_a_user(
        cls, evaluator: Any, alone: Callable, lower: Floats, upper: Floats, fields: dict[str, Any]
    ) -> Self:
        """The problem, with an accuracy that suits the units of its equalities."""
        from psga.callables.units import tolerances

        inequalities, equalities = evaluator.counts
        if equalities > 0 and "accuracy" not in fields:
            each = tolerances(
                lambda x: alone(x)[-equalities:], equalities, lower, upper, PAPER_TOLERANCE
            )
            fields["accuracy"] = float(each.min())
        name = fields.pop("name")
        return cls(name, lower, upper, inequalities, equalities, evaluator, **fields)

    @property
    def n(self) -> int:
        """The number of variables."""
        return len(self.lower)

    @property
    def tolerance(self) -> float:
        """The largest violation that still counts as feasible.

        It is `accuracy` if the problem has equalities and no slack, and otherwise 0.
        """
        if self.equalities > 0 and self.slack == 0:
            return self.accuracy
        return 0.0

    def relaxed(self, slack: float) -> Self:
        """The same problem, with |h| ≤ slack in place of h = 0."""
        return replace(self, slack=float(slack))

    def points(self, m: int) -> Points:
        """Room for m points."""
        return Points(self.n, self.inequalities + self.equalities, m)

    def inside(self, x: Floats) -> Any:
        """For each column of x, whether it lies within the bounds."""
        within = (self.lower[:, None] <= x) & (x <= self.upper[:, None])
        return within.all(axis=0)

    def update(self, points: Points) -> None:
        """Compute f, the constraints and the violation of points whose x is set."""
        self.evaluator(points.x, points.values)
        self.update_violation(points)

    def update_violation(self, points: Points) -> None:
        """Compute the violation of points whose f and constraints are set."""
        sum_violation(points.values, self.inequalities, self.slack, points.violation)

    def evaluate(self, x: ArrayLike) -> Points:
        """Evaluate one point of shape (n,), or m of shape (n, m)."""
        x = np.asarray(x, float)
        if x.ndim not in (1, 2) or len(x) != self.n:
            raise ValueError(f"x must have shape ({self.n},) or ({self.n}, m), not {x.shape}")
        if x.ndim == 1:
            x = x[:, None]
        points = self.points(x.shape[1])
        points.x[:] = x
        self.update(points)
        return points


def checked_bounds(bounds: ArrayLike) -> tuple[Floats, Floats]:
    """The lower and upper bounds, from one (lower, upper) pair for each variable."""
    expected = "bounds must be one (lower, upper) pair of numbers for each variable, shape (n, 2)"
    try:
        pairs = np.array(list(bounds) if isinstance(bounds, Iterator) else bounds, float)
    except (TypeError, ValueError):
        raise ValueError(expected) from None
    if pairs.ndim != 2 or pairs.shape[1] != 2 or len(pairs) == 0:
        raise ValueError(f"{expected}, not {pairs.shape}. {ZIP}")
    if len(pairs) > MAX_VARIABLES:
        raise ValueError(f"psga takes at most {MAX_VARIABLES} variables, not {len(pairs)}")
    for i, (low, high) in enumerate(pairs):
        if not (abs(low) <= MAX_BOUND and abs(high) <= MAX_BOUND):
            raise ValueError(
                f"the bounds of x[{i}] must be finite (within ±{MAX_BOUND}), not ({low}, {high})"
            )
        if low > high:
            raise ValueError(f"the bounds of x[{i}] are reversed: {low} > {high}. {ZIP}")
    looks_like_two_corners = pairs.shape == (2, 2) and (pairs[0] < pairs[1]).all()
    if looks_like_two_corners and (pairs[:, 0] == pairs[:, 1]).all():
        warnings.warn(f"These bounds fix both variables. {ZIP}", stacklevel=3)
    return pairs[:, 0].copy(), pairs[:, 1].copy()


@inline
def excess(value: float, is_equality: bool, slack: float) -> float:
    """fⱼ of §1: by how much one constraint is missed. NaN misses by infinity."""
    over = abs(value) - slack if is_equality else value
    if over > 0:
        return over
    if over <= 0:
        return 0.0
    return np.inf  # Only NaN fails both comparisons.


@kernel
def sum_violation(values: Floats, inequalities: int, slack: float, violation: Floats) -> None:
    """Fill `violation` with s₂ = Σ max(0, g) + Σ max(0, |h| − slack).

    `values` has a column for each point, and its rows are f, then each g, then each h. Where f is
    not finite, both f and s₂ are set to infinity.
    """
    for c in range(len(violation)):
        finite = abs(values[0, c]) < np.inf
        values[0, c] = values[0, c] if finite else np.inf
        violation[c] = 0.0 if finite else np.inf
    for j in range(len(values) - 1):  # Constraint j is in row j + 1, after f.
        is_equality = j >= inequalities
        for c in range(len(violation)):
            violation[c] += excess(values[j + 1, c], is_equality, slack)


@kernel
def add_overshoot(x: Floats, lower: Floats, upper: Floats, violation: Floats) -> None:
    """Count the bounds as constraints: add each point's distance outside them to its violation."""
    for i in range(len(x)):
        low, high = lower[i], upper[i]
        for c in range(len(violation)):
            outside = max(low - x[i, c], x[i, c] - high)
            violation[c] += max(outside, 0.0)


@kernel
def gather(source: Floats, columns: Ints, target: Floats) -> None:
    """Fill a table of points with the given columns of another."""
    if len(columns) < target.shape[1]:
        raise ValueError("replace needs a survivor in self.chosen for each member")
    for row in range(len(target)):
        for c in range(target.shape[1]):
            # Numba need not test an unsigned index for being negative.
            target[row, c] = source[row, np.uint64(columns[c])]
