"""The checks on `minimize`'s arguments, and their meaning where SciPy allows several forms."""

import inspect
import re
import warnings
from collections.abc import Callable, Collection, Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from psga.core.jit import Floats
from psga.core.settings import RANGES

STRATEGY = r"(best[12]|rand[12]|randtobest1|currenttobest1)(bin|exp)"
SAMPLERS = {"latinhypercube": "LatinHypercube", "sobol": "Sobol", "halton": "Halton"}
FEWEST, MOST = 5, RANGES["population"][1]  # rows of an `init`; the former is SciPy's


def number(name: str, value: Any) -> float | None:
    if value is not None and not (isinstance(value, Real) and 0 <= float(value) < np.inf):
        raise ValueError(f"{name} must be a number from 0, not {value!r}")
    return None if value is None else float(value)


def count(name: str, value: Any, least: int) -> int | None:
    if value is None:
        return None
    if not (isinstance(value, Real) and least <= float(value) < np.inf) or value % 1:
        raise ValueError(f"{name} must be a whole number from {least}, not {value!r}")
    return int(float(value))


def ignore(strategy: Any, mutation: Any, recombination: Any, updating: Any) -> None:
    """Check what only differential evolution has a use for, and warn once if any is given."""
    if not (strategy is None or callable(strategy) or re.fullmatch(STRATEGY, str(strategy))):
        raise ValueError(f"strategy must be one of SciPy's, such as 'best1bin', not {strategy!r}")
    if mutation is not None:
        rates = np.ravel(mutation).tolist()
        in_range = all(isinstance(r, Real) and 0 <= float(r) < 2 for r in rates)
        if len(rates) not in (1, 2) or not in_range:
            raise ValueError(f"mutation must be one or two numbers in [0, 2), not {mutation!r}")
    if (number("recombination", recombination) or 0) > 1:
        raise ValueError(f"recombination must be a number from 0 to 1, not {recombination!r}")
    if updating not in (None, "immediate", "deferred"):
        raise ValueError(f"updating must be 'immediate' or 'deferred', not {updating!r}")
    given = {"strategy": strategy, "mutation": mutation, "recombination": recombination}
    given["updating"] = None if updating == "deferred" else updating  # which is what psga does
    if names := ", ".join(name for name, value in given.items() if value is not None):
        warnings.warn(
            f"psga.minimize is not differential evolution, and ignores {names}", stacklevel=3
        )


def seed_from(rng: Any) -> int:
    """A seed from whatever SciPy takes. None means NumPy's global state, as it does there."""
    if rng is None or rng is np.random or isinstance(rng, np.random.RandomState):
        return int((rng or np.random).randint(2**63, dtype=np.int64))
    try:
        return int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError) as error:
        expected = "rng must be a whole number from 0, a Generator or a RandomState"
        raise type(error)(f"{expected}, not {rng!r}") from None


def checked_integers(integrality: Any, lower: Floats, upper: Floats) -> np.ndarray:
    """Which variables are integers. Their bounds are moved in to whole numbers, in place."""
    flags = np.asarray(False if integrality is None else integrality)
    if flags.dtype.kind not in "biuf" or flags.shape not in ((), (1,), lower.shape):
        raise ValueError(
            f"integrality must be one flag, or one for each of {len(lower)} variables, "
            f"not {integrality!r:.80}"
        )
    integer = np.broadcast_to(flags != 0, lower.shape)
    for i in np.flatnonzero(integer):
        low, high = np.ceil(lower[i]) + 0.0, np.floor(upper[i]) + 0.0
        if low > high:
            raise ValueError(
                f"the bounds of x[{i}], ({lower[i]}, {upper[i]}), hold no whole number"
            )
        if max(-low, high) > 2**52:
            raise ValueError(f"the bounds of the integer x[{i}] must be within ±2**52")
        lower[i], upper[i] = low, high
    return integer


def checked_start(x0: ArrayLike, lower: Floats, upper: Floats) -> Floats:
    start = np.array(x0, float, ndmin=1)
    if start.shape != lower.shape:
        raise ValueError(f"x0 must have shape {lower.shape}, not {start.shape}")
    for i in np.flatnonzero(~((lower <= start) & (start <= upper))):
        raise ValueError(f"x0[{i}] = {start[i]} lies outside its bounds ({lower[i]}, {upper[i]})")
    return start


def first_points(init: Any, lower: Floats, upper: Floats, size: int, seed: int) -> Floats:
    """The first population, of shape (n, m): the user's own, or `size` points of some design."""
    n, generator = len(lower), np.random.default_rng([seed, 1])
    if not isinstance(init, str):
        points = np.array(init, float)
        if points.shape[1:] != (n,) or not FEWEST <= len(points) <= MOST or np.isnan(points).any():
            shape = f"(S, {n}), for {FEWEST} ≤ S ≤ {MOST:,}"
            raise ValueError(f"init must be numbers of shape {shape}, not {points.shape}")
        missing = max(n + 1 - len(points), 0)  # crossover needs n + 1 parents
        points = np.vstack([points, generator.uniform(lower, upper, (missing, n))])
    elif init == "random":
        points = generator.uniform(lower, upper, (size, n))
    elif init in SAMPLERS:
        from scipy.stats import qmc

        drawn = 1 << (size - 1).bit_length() if init == "sobol" else size
        design = getattr(qmc, SAMPLERS[init])(n, rng=generator)
        points = lower + design.random(drawn)[:size] * (upper - lower)
    else:
        raise ValueError(f"init must be an array, 'random' or one of {[*SAMPLERS]}, not {init!r}")
    return np.clip(points, lower, upper).T.copy()


def as_args(function: Any, args: Any) -> tuple[Any, ...]:
    """Extra arguments as a tuple. An array is one, unless the function asks for its items."""
    if args is None or isinstance(args, tuple | list):
        return tuple(args or ())
    if np.iterable(args) and isinstance(args, Collection) and not isinstance(args, str | Mapping):
        starred = any(p.kind is p.VAR_POSITIONAL for p in _parameters(function).values())
        if (starred or not _takes(function, 2)) and _takes(function, 1 + len(args)):
            return tuple(args)
    return (args,)


def notifier(callback: Any) -> Callable[[Any], bool]:
    """The callback in any of its forms, as a function of the result that says whether to stop."""
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {callback!r}")
    names = [*_parameters(callback)]
    wants_result = names[:1] in (["result"], ["res"]) and _takes(callback, 1)
    pair = _takes(callback, 2) and not wants_result

    def notify(result: Any) -> bool:
        try:
            if "intermediate_result" in names:
                return bool(callback(intermediate_result=result))
            if pair:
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
    except (TypeError, ValueError):  # some built-in functions have no signature
        return {}


def _takes(function: Any, count: int) -> bool:
    """Whether the function is known to accept so many positional arguments."""
    try:
        inspect.signature(function).bind(*range(count))
    except (TypeError, ValueError):
        return False
    return True
