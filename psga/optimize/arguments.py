"""The checks on `minimize`'s arguments. Most return the argument in the form that we use."""

import re
import warnings
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from psga.core.jit import Floats
from psga.core.problem import checked_bounds
from psga.optimize.space import Space

SCIPY_STRATEGY = r"(best[12]|rand[12]|randtobest1|currenttobest1)(bin|exp)"
LARGEST_INTEGER = 2**52  # Doubles beyond this have no fractions, so rounding means nothing.


def either(names: str, value: Any, alias_value: Any) -> Any:
    """The value of an argument that has two names, of which at most one may be given."""
    if value is not None and alias_value is not None:
        raise TypeError(f"give {names}, not both")
    return alias_value if value is None else value


def number(name: str, value: Any) -> float:
    """A finite number that is not negative."""
    if not (isinstance(value, Real) and 0 <= float(value) < np.inf):
        raise ValueError(f"{name} must be a number from 0, not {value!r}")
    return float(value)


def optional_number(name: str, value: Any) -> float | None:
    return None if value is None else number(name, value)


def optional_count(name: str, value: Any, least: int) -> int | None:
    """None, or a whole number of at least `least`. A float such as 1e6 is accepted."""
    if value is None:
        return None
    in_range = isinstance(value, Real) and least <= float(value) < np.inf
    if not in_range or value % 1 != 0:
        raise ValueError(f"{name} must be a whole number from {least}, not {value!r}")
    return int(float(value))


def seed_from(rng: Any) -> int:
    """Draw a seed from any `rng` that SciPy accepts. None means NumPy's global state."""
    if rng is None:
        rng = np.random
    if rng is np.random or isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**63, dtype=np.int64))
    try:
        return int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError) as error:
        expected = "rng must be a whole number from 0, a Generator or a RandomState"
        raise type(error)(f"{expected}, not {rng!r}") from None


def checked_box(bounds: Any, integrality: Any) -> Space:
    """The box of all the variables, with integer variables' bounds rounded inwards."""
    if isinstance(bounds, Bounds):
        bounds = np.column_stack([bounds.lb, bounds.ub])
    lower, upper = checked_bounds(bounds)

    flags = np.asarray(False if integrality is None else integrality)
    numeric = flags.dtype.kind in "biuf"  # These are booleans, integers and floats.
    if not numeric or flags.shape not in ((), (1,), lower.shape):
        raise ValueError(
            f"integrality must be one flag, or one for each of {len(lower)} variables, "
            f"not {integrality!r:.80}"
        )
    integer = np.broadcast_to(flags != 0, lower.shape)

    for i in np.flatnonzero(integer):
        low = np.ceil(lower[i]) + 0.0  # Adding 0 turns −0 into 0.
        high = np.floor(upper[i]) + 0.0
        if low > high:
            raise ValueError(
                f"the bounds of x[{i}], ({lower[i]}, {upper[i]}), hold no whole number"
            )
        if low < -LARGEST_INTEGER or high > LARGEST_INTEGER:
            raise ValueError(f"the bounds of the integer x[{i}] must be within ±2**52")
        lower[i], upper[i] = low, high
    return Space(lower, upper, integer)


def checked_start(x0: ArrayLike, box: Space) -> Floats:
    """x0 as an array. It must lie in the box, but an integer variable may be up to ½ outside."""
    lower, upper = box.rounding_bounds()
    start = np.array(x0, float, ndmin=1)
    if start.shape != lower.shape:
        raise ValueError(f"x0 must have shape {lower.shape}, not {start.shape}")
    for i, value in enumerate(start):
        if not lower[i] <= value <= upper[i]:
            raise ValueError(f"x0[{i}] = {value} lies outside its bounds ({lower[i]}, {upper[i]})")
    return start


def check_and_ignore(strategy: Any, mutation: Any, recombination: Any, updating: Any) -> None:
    """Check the options that only differential evolution uses, and warn that they are ignored."""
    if not (strategy is None or callable(strategy) or re.fullmatch(SCIPY_STRATEGY, str(strategy))):
        raise ValueError(f"strategy must be one of SciPy's, such as 'best1bin', not {strategy!r}")
    if mutation is not None:
        rates = np.ravel(mutation).tolist()
        in_range = all(isinstance(rate, Real) and 0 <= float(rate) < 2 for rate in rates)
        if len(rates) not in (1, 2) or not in_range:
            raise ValueError(f"mutation must be one or two numbers in [0, 2), not {mutation!r}")
    if recombination is not None and number("recombination", recombination) > 1:
        raise ValueError(f"recombination must be a number from 0 to 1, not {recombination!r}")
    if updating not in (None, "immediate", "deferred"):
        raise ValueError(f"updating must be 'immediate' or 'deferred', not {updating!r}")

    given = {"strategy": strategy, "mutation": mutation, "recombination": recombination}
    ignored = [name for name, value in given.items() if value is not None]
    if updating == "immediate":  # "deferred" is what psga does anyway.
        ignored.append("updating")
    if ignored:
        message = f"psga.minimize is not differential evolution, and ignores {', '.join(ignored)}"
        warnings.warn(message, stacklevel=3)
