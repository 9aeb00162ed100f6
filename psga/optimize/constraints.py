"""SciPy's forms of constraint, each brought to lb ≤ c(x) ≤ ub."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from psga.core.jit import Floats
from psga.optimize.signatures import as_args

DICT_KEYS = {"type", "fun", "args", "jac"}


@dataclass(frozen=True)
class Function:
    """A function of the user's, with its extra arguments and the name that errors give it.

    `refuses_booleans` makes it an error for the function to return True or False. It is set for a
    constraint given as a dict, and for one whose limits admit both 0 and 1. Under such limits, a
    comparison such as `x[0] > 1` would always count as satisfied.
    """

    name: str
    call: Callable[..., Any]
    args: tuple[Any, ...] = ()
    refuses_booleans: bool = False

    def __post_init__(self) -> None:
        if not callable(self.call):
            raise TypeError(f"{self.name} must be callable, not {self.call!r}")


class Limits(NamedTuple):
    """A constraint's limits, as arrays with one entry for each value that c(x) returns."""

    lb: Floats
    ub: Floats
    keep_feasible: np.ndarray


@dataclass(frozen=True)
class Constraint:
    """lb ≤ c(x) ≤ ub. Where a constraint with `keep_feasible` is violated, f is not called."""

    name: str
    c: Function | Floats  # A linear constraint has its matrix A here, and c(x) is A @ x.
    lb: Any
    ub: Any
    keep_feasible: Any = False

    @property
    def is_linear(self) -> bool:
        return not isinstance(self.c, Function)

    def limits(self, count: int) -> Limits:
        """The limits, checked, now that c is known to give `count` values."""
        given = self.lb, self.ub, self.keep_feasible
        try:
            lb, ub, keep = (np.broadcast_to(np.asarray(part, float), count) for part in given)
        except ValueError:
            shapes = ", ".join(str(np.shape(part)) for part in given)
            raise ValueError(
                f"{self.name} gives {count} values, so lb, ub and keep_feasible must be single or "
                f"have shape ({count},), not {shapes}"
            ) from None
        if not np.all((lb <= ub) & (lb < np.inf) & (ub > -np.inf)):
            raise ValueError(f"no value lies between lb = {lb} and ub = {ub} of {self.name}")
        return Limits(lb, ub, keep > 0)


def parse(constraints: Any, n: int) -> list[Constraint]:
    """Read one constraint on n variables, or several, in any of SciPy's forms."""
    if constraints is None:
        return []
    if isinstance(constraints, dict | str) or not isinstance(constraints, Iterable):
        constraints = [constraints]
    return [_parse_one(f"constraints[{i}]", item, n) for i, item in enumerate(constraints)]


def _parse_one(name: str, item: Any, n: int) -> Constraint:
    if isinstance(item, NonlinearConstraint):
        admits_0_and_1 = np.all(np.less_equal(item.lb, 0)) and np.all(np.greater_equal(item.ub, 1))
        function = Function(name, item.fun, refuses_booleans=bool(admits_0_and_1))
        return Constraint(name, function, item.lb, item.ub, item.keep_feasible)
    if isinstance(item, Bounds):
        return Constraint(name, np.eye(n), item.lb, item.ub, item.keep_feasible)
    if isinstance(item, LinearConstraint):
        is_sparse = hasattr(item.A, "toarray")
        matrix = np.asarray(item.A.toarray() if is_sparse else item.A, float)
        if matrix.shape[1] != n:
            raise ValueError(f"A of {name} must have shape (k, {n}), not {matrix.shape}")
        return Constraint(name, matrix, item.lb, item.ub, item.keep_feasible)
    if isinstance(item, dict):
        return _parse_dict(name, item)
    raise TypeError(
        f"{name} must be a NonlinearConstraint, a LinearConstraint or a dict, not {item!r}"
    )


def _parse_dict(name: str, item: dict[str, Any]) -> Constraint:
    """In this form "eq" means c(x) = 0, and "ineq" means c(x) ≥ 0."""
    kind = str(item.get("type")).lower()
    unknown_keys = set(item) - DICT_KEYS
    if kind not in ("eq", "ineq") or "fun" not in item or unknown_keys:
        raise ValueError(
            f"{name} must have the keys 'type' ('eq' or 'ineq') and 'fun', and may have 'args' "
            f"and 'jac', not {item}"
        )
    args = as_args(item["fun"], item.get("args"))
    function = Function(name, item["fun"], args, refuses_booleans=True)
    return Constraint(name, function, lb=0.0, ub=0.0 if kind == "eq" else np.inf)
