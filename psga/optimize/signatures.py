"""How to call a user's function or callback, where SciPy allows several signatures."""

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult


def as_args(function: Any, args: Any) -> tuple[Any, ...]:
    """The extra arguments of `function(x, *args)`, as a tuple.

    A tuple or list is always unpacked. An array or similar collection is unpacked only if the
    function accepts its items as separate arguments, and has no `(x, array)` form to take it whole.
    A function with `*args` does not count as having that form.
    """
    if args is None:
        return ()
    if isinstance(args, tuple | list):
        return tuple(args)
    # An array of no dimensions counts as a Collection, but is not iterable.
    has_items = np.iterable(args) and isinstance(args, Collection)
    if has_items and not isinstance(args, str | Mapping):
        kinds = [parameter.kind for parameter in _parameters(function).values()]
        has_star_args = inspect.Parameter.VAR_POSITIONAL in kinds
        takes_it_whole = _takes(function, 2) and not has_star_args
        takes_its_items = _takes(function, 1 + len(args))
        if takes_its_items and not takes_it_whole:
            return tuple(args)
    return (args,)


def notifier(callback: Any) -> Callable[[OptimizeResult], bool]:
    """Wrap a callback in a function that takes the result and says whether to stop.

    The callback's signature decides whether it gets the whole result, or the result's fields `x`
    and `convergence`. The latter is the share of the evaluation budget that has been spent.
    """
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {callback!r}")
    names = list(_parameters(callback))
    first_name = names[0] if names else None
    asks_for_result = first_name in ("result", "res") and _takes(callback, 1)
    takes_x_and_convergence = _takes(callback, 2) and not asks_for_result

    def notify(result: OptimizeResult) -> bool:
        try:
            if "intermediate_result" in names:
                return bool(callback(intermediate_result=result))
            if takes_x_and_convergence:
                return bool(callback(result.x, result.convergence))
            if "convergence" in names:
                return bool(callback(result.x, convergence=result.convergence))
            return bool(callback(result))
        except StopIteration:
            return True

    return notify


def _parameters(function: Any) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except (TypeError, ValueError):  # Some built-in functions have no signature.
        return {}


def _takes(function: Any, count: int) -> bool:
    """Whether the function is known to accept `count` positional arguments."""
    placeholders = [None] * count
    try:
        inspect.signature(function).bind(*placeholders)
    except (TypeError, ValueError):
        return False
    return True
