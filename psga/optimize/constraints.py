"""SciPy's forms of constraint, each brought to lb ≤ c(x) ≤ ub."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from psga.core.jit import Floats
from psga.optimize.arguments import as_args


@dataclass(frozen=True)
class Function:
    """A function of the user's, with its extra arguments and the name that errors give it."""

    name: str
    call: Callable[..., Any]
    args: tuple[Any, ...] = ()
    signed: bool = False  # so that a comparison is refused, as False would pass for "met"

    def __post_init__(self) -> None:
        if not callable(self.call):
            raise TypeError(f"{self.name} must be callable, not {self.call!r}")


@dataclass(frozen=True)
class Constraint:
    name: str
    values: Function | Floats  # c as a function, or as a matrix if it is linear
    lb: Any
    ub: Any
    keep: Any = False  # whether f must not be called where the constraint is violated

    def limits(self, count: int) -> Floats:
        """lb, ub and keep as rows, with a column for each of the constraint's values."""
        given = self.lb, self.ub, self.keep
        try:
            lb, ub, keep = (np.broadcast_to(np.asarray(b, float), count) for b in given)
        except ValueError:
            raise ValueError(
                f"{self.name} gives {count} values, so lb, ub and keep_feasible must be single or "
                f"have shape ({count},), not {', '.join(str(np.shape(b)) for b in given)}"
            ) from None
        if not np.all((lb <= ub) & (lb < np.inf) & (ub > -np.inf)):
            raise ValueError(f"no value lies between lb = {lb} and ub = {ub} of {self.name}")
        return np.array([lb, ub, keep])


def parse(constraints: Any, n: int) -> list[Constraint]:
    """One constraint or several, in any of SciPy's forms."""
    if constraints is None:
        return []
    if isinstance(constraints, dict | str) or not isinstance(constraints, Iterable):
        constraints = [constraints]
    return [_parse_one(f"constraints[{i}]", item, n) for i, item in enumerate(constraints)]


def _parse_one(name: str, item: Any, n: int) -> Constraint:
    if isinstance(item, NonlinearConstraint):
        signed = bool(np.all(np.less_equal(item.lb, 0)) and np.all(np.greater_equal(item.ub, 1)))
        function = Function(name, item.fun, signed=signed)
        return Constraint(name, function, item.lb, item.ub, item.keep_feasible)
    if isinstance(item, Bounds):
        return Constraint(name, np.eye(n), item.lb, item.ub, item.keep_feasible)
    if isinstance(item, LinearConstraint):
        matrix = np.asarray(item.A.toarray() if hasattr(item.A, "toarray") else item.A, float)
        if matrix.shape[1] != n:
            raise ValueError(f"A of {name} must have shape (k, {n}), not {matrix.shape}")
        return Constraint(name, matrix, item.lb, item.ub, item.keep_feasible)
    if isinstance(item, dict):
        kind = str(item.get("type")).lower()
        if kind not in ("eq", "ineq") or not {"fun"} <= set(item) <= {"type", "fun", "args", "jac"}:
            raise ValueError(
                f"{name} must have the keys 'type' ('eq' or 'ineq') and 'fun', and may have 'args' "
                f"and 'jac', not {item}"
            )
        function = Function(name, item["fun"], as_args(item["fun"], item.get("args")), signed=True)
        return Constraint(name, function, 0.0, 0.0 if kind == "eq" else np.inf)
    raise TypeError(
        f"{name} must be a NonlinearConstraint, a LinearConstraint or a dict, not {item!r}"
    )
