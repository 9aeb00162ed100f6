"""The one check on an answer: evaluate it again, alone and in this process.

A batch, a compiled copy and a worker each stand in for the user's function, and the best of many
noisy values is a lucky one. So the values that a run has claimed are held to what the function
gives now. A stand-in can be right at the answer and wrong elsewhere, so a few other points, the
witnesses, may be checked too.

Points are columns. Their values have f in row 0, and then a row for each constraint.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from psga.callables.results import as_selection_sees, place
from psga.core.jit import Floats
from psga.parallel import enclosing

Alone = Callable[[Floats], Floats]  # It gives the function's own values at one point.

ROUNDING = 1e-12  # A reordered sum may change a value by this share.
FIVE_DIGITS = 1e-5  # Single precision, or a solver's tolerance, may change it by this share.
WITNESSES = 7


class BatchWarning(UserWarning):
    """A vectorised function's values at a point depend on the other points of its batch."""


@dataclass
class Refutation:
    """Why a run's answer cannot be trusted."""

    message: str
    values: Floats  # to report for the answer
    blames_stand_in: bool = False  # The function repeats itself, so noise is not the cause.
    raised: Exception | None = None  # The function raised this at the answer.
    fatal: Exception | None = None  # The call must end in this error.

    @property
    def is_noise(self) -> bool:
        return not self.blames_stand_in and self.raised is None

    def applied_to(self, result: Any) -> Any:
        """The result, as no success. A fatal error is raised instead, and holds it."""
        result.success = False
        result.message += " " + self.message
        if self.fatal is not None:
            self.fatal.result = result  # type: ignore[attr-defined]
            raise self.fatal
        return result


@contextmanager
def keeping_the_run() -> Iterator[None]:
    """Ctrl-C ends only the check, and not the finished run, unless that is one of many."""
    with enclosing() as is_one_of_many_runs:
        try:
            yield
        except KeyboardInterrupt:
            if is_one_of_many_runs:
                raise


@np.errstate(all="ignore")
def refute(
    alone: Alone, x: Floats, claimed: Floats, spread: Floats, share: float = FIVE_DIGITS
) -> Refutation | None:
    """The first disagreement between the function and the values claimed for it at x, if any.

    The first column of x is the answer.
    """
    answer = claimed[:, 0]
    for c, point in enumerate(x.T):
        try:
            now = alone(point)
            if c == 0:
                answer = now
            if not _differ(now, claimed[:, c], spread, share).any():
                continue
            again = alone(point)
        except Exception as error:
            if c == 0:
                return Refutation(f"Evaluated again, x raised {error!r}.", answer, raised=error)
            continue

        differ = _differ(again, claimed[:, c], spread, share)
        if not differ.any():  # The first call failed by chance.
            continue
        row = np.flatnonzero(differ)[0]
        name = "f" if row == 0 else f"constraint {row - 1}"
        message = (
            f"{name} was {claimed[row, c]} {place(point)}, but the function itself gives "
            f"{now[row]} there."
        )
        if _differ(now, again, spread, share).any():
            return Refutation(message + " The function is noisy: average it, or seed it.", answer)
        return Refutation(message, answer, blames_stand_in=True)
    return None


def witnesses(x: Floats, values: Floats) -> tuple[Floats, Floats]:
    """A few points of a batch, and their values.

    A simulation may fail at random, and would then disagree with itself. So a value that is not
    finite rules a point out, and so does the highest f, unless every f is the same.
    """
    usable = np.isfinite(values).all(axis=0)
    below_the_highest = usable & (values[0] < values[0, usable].max(initial=-np.inf))
    columns = np.flatnonzero(below_the_highest if below_the_highest.any() else usable)
    return x[:, columns[:WITNESSES]], values[:, columns[:WITNESSES]]


def spread_of(values: Floats) -> Floats:
    """For each row, the range of its finite values, or 0 if it has none."""
    finite = np.isfinite(values)
    highest = values.max(axis=1, where=finite, initial=-np.inf)
    lowest = values.min(axis=1, where=finite, initial=np.inf)
    return np.maximum(highest - lowest, 0.0)


def refute_uncompiled(
    alone: Alone, x: Floats, claimed: Floats, vectorized: bool
) -> Refutation | None:
    """`refute`, for a function that Python runs. Only a batch is checked at the witnesses too."""
    checked = slice(None if vectorized else 1)
    refutation = refute(alone, x[:, checked], claimed[:, checked], spread_of(claimed))
    if vectorized and refutation is not None and refutation.blames_stand_in:
        _blame_the_batch(refutation)
    return refutation


def _blame_the_batch(refutation: Refutation) -> None:
    refutation.message += (
        " The vectorized function depends on its batch. Either a sum, a norm or a test lacks "
        "axis=0, or the points share a solver's step size or a random generator."
    )
    warnings.warn(refutation.message, BatchWarning, stacklevel=2)


def _differ(one: Floats, other: Floats, spread: Floats, share: float) -> np.ndarray:
    """Which values differ by more than `share` of their size. `spread` is each one's range."""
    one = as_selection_sees(one)
    other = as_selection_sees(other)
    magnitude = np.nan_to_num(np.minimum(abs(one), abs(other)), posinf=0.0)
    # A large constant must not hide a gap, and a value near 0 may be what is left of larger terms.
    size = np.clip(magnitude, np.minimum(spread, 1), spread)
    in_single_precision = (one == one.astype(np.float32)) & (other == other.astype(np.float32))
    size = np.where(in_single_precision, np.maximum(magnitude, spread), size)
    allowed = share * size + ROUNDING * np.maximum(magnitude, spread)
    return (one != other) & ~(abs(one - other) <= allowed)
