"""The loop, with a check on what a subclass hands from one step to the next.

The kernels check no index. A mistake in a subclass could make them read past the end of an array,
or give a wrong result that looks right. So each step here begins with a check, whose error names
the step at fault.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any

import numpy as np

from psga.core import loop
from psga.core.jit import Floats, Ints
from psga.core.problem import Points, Problem
from psga.core.random import Stream
from psga.core.record import Record
from psga.core.settings import Settings


class Evolution(loop.Evolution):
    """The paper's loop, for a variant to subclass. `psga.core.loop` describes its steps."""

    def __init__(
        self, problem: Problem, settings: Settings, stream: Stream, *rest: Any, **options: Any
    ) -> None:
        super().__init__(problem, settings, stream, *rest, **options)
        # A subclass may rebind these to something of another size. The kernels get the originals.
        self._brood = self.brood
        self._parents = self.parents
        self._chosen = self.chosen

    def initialise(self) -> None:
        _check_points(self.population, self.problem, "__init__")
        _check_stream(self.stream, "initialise")
        super().initialise()

    def breed(self) -> None:
        self._check_inputs("breed", after="the step before breed")
        self.epsilon = _checked_epsilon(self.epsilon)
        matings, mu = self._parents.shape
        members = len(self.population.f)
        if members < mu:
            raise ValueError(f"breed needs at least {mu} points in self.population, not {members}")
        born = matings * self._brood
        room = len(self.offspring.f)
        if room < born:
            raise ValueError(f"breed needs room for {born} points in self.offspring, not {room}")
        with self._original_sizes():
            super().breed()

    def evaluate(self, points: Points) -> None:
        step = "initialise" if self.generation == 0 else "the step that calls evaluate"
        if points is self.offspring:
            step = "breed"
        _check_points(points, self.problem, step)
        allowed = self.problem.inside(points.x)
        if self.settings.bounds == "constrain":  # This setting lets a point leave the box.
            allowed = np.isfinite(points.x).all(axis=0)
        if not allowed.all():
            stray = points.x[:, np.flatnonzero(~allowed)[0]]
            raise ValueError(
                f"{step} handed over a point outside the bounds, x = {stray.tolist()!s:.200}. "
                "Clip each to self.problem.lower and self.problem.upper."
            )
        super().evaluate(points)

    def select(self) -> None:
        self._check_inputs("select", after="evaluate")
        most = len(self._parents) * self._brood
        born = len(self.offspring.f)
        if not 0 < born <= most:
            raise ValueError(f"select takes 1 to {most} points in self.offspring, not {born}")
        if self.settings.strength in ("parents", "family"):
            last = len(self.population.f) - 1
            if self._parents.min() < 0 or self._parents.max() > last:
                raise ValueError(f"breed must fill self.parents with indices from 0 to {last}")
        self.chosen = self._chosen
        with self._original_sizes():
            super().select()

    def replace(self) -> None:
        _check_points(self.population, self.problem, "select")
        _check_points(self.offspring, self.problem, "select")
        _check_stream(self.stream, "replace")
        members = len(self.population.f)
        if self.steady_state and members < 2:
            raise ValueError("replace needs at least 2 points in self.population")
        needed = 2 if self.steady_state else members
        self.chosen = _checked_chosen(self.chosen, needed, self.offspring)
        super().replace()

    def report(self) -> Record:
        self._check_population()
        return super().report()

    @property
    def spread(self) -> float:
        self._check_population()
        return super().spread

    def _compared(self, points: Points) -> tuple[Floats, Floats]:
        shape = (2, len(points.f))
        objectives = self.objectives(points)
        first, second = _numbers(objectives, shape, "objectives", "its two arrays, stacked,")
        return first, second

    def _check_inputs(self, step: str, after: str) -> None:
        self._check_population()
        _check_points(self.offspring, self.problem, after)
        _check_stream(self.stream, step)

    def _check_population(self) -> None:
        step = "initialise" if self.generation == 0 else "replace"
        _check_points(self.population, self.problem, step)
        if len(self.population.f) == 0:
            raise ValueError(f"{step} left self.population empty")

    @contextmanager
    def _original_sizes(self) -> Iterator[None]:
        theirs = self.brood, self.parents
        self.brood, self.parents = self._brood, self._parents
        yield
        self.brood, self.parents = theirs


def checked(cls: type) -> type:
    """A user's class with the checks below it, even if it subclasses a rival or the bare loop."""
    if issubclass(cls, Evolution):
        return cls
    ours = next(base for base in cls.__mro__ if not is_a_users(base))
    return type(cls.__name__, (cls, type("Checked", (Evolution, ours), {})), {})


def is_a_users(cls: type) -> bool:
    """Whether a class was written outside this package, or asks for the checks."""
    return issubclass(cls, Evolution) or not cls.__module__.startswith("psga.")


def _check_points(points: Any, problem: Problem, step: str) -> None:
    """Refuse anything but points of this problem. An error message blames `step`.

    `points.x`, `points.f` and the rest are views of `points.table`. An assignment such as
    `points.x = array` only rebinds the name, and leaves the table unchanged. This function copies
    any such array into the table, and restores the view.
    """
    advice = "Make them with self.problem.points(m), and fill their arrays."
    if not isinstance(points, Points):
        raise ValueError(f"{step} must hand over Points, not {type(points).__name__}. {advice}")
    own = points.own_arrays  # These are the table and its original views, by name.
    if own["x"].base is not own["table"]:  # A deep copy turns the views into separate arrays.
        raise ValueError(f"{step} handed over a deep copy of some points. {advice}")
    constraints = problem.inequalities + problem.equalities
    if len(own["x"]) != problem.n or len(own["constraints"]) != constraints:
        raise ValueError(f"{step} handed over points of another problem. {advice}")

    for name, array in own.items():
        given = getattr(points, name)
        if given is not array:
            array[:] = _numbers(given, array.shape, step, f"the points' {name}")
            setattr(points, name, array)


def _check_stream(stream: Any, step: str) -> None:
    is_stream = isinstance(stream, np.ndarray) and stream.dtype == np.uint64
    if not (is_stream and stream.shape == (1,)):
        raise ValueError(f"{step} needs self.stream as the run was given it, not {_brief(stream)}")


def _checked_epsilon(epsilon: Any) -> float:
    if isinstance(epsilon, np.ndarray) and epsilon.size == 1:
        epsilon = epsilon.item()
    if not (isinstance(epsilon, Real) and math.isfinite(epsilon)):
        raise ValueError(f"breed needs self.epsilon to be one finite number, not {_brief(epsilon)}")
    return float(epsilon)


def _checked_chosen(chosen: Any, needed: int, offspring: Points) -> Ints:
    """What `select` left in `chosen`, as an array of at least `needed` indices of offspring."""
    count = len(offspring.f)
    expected = (
        f"select must fill self.chosen with {needed} indices of offspring, "
        f"which are whole numbers from 0 to {count - 1}"
    )
    try:
        indices = np.array(chosen)
    except ValueError:
        raise ValueError(f"{expected}, but it holds rows of unequal lengths") from None
    if indices.ndim != 1 or len(indices) < needed:
        raise ValueError(f"{expected}, but it has shape {indices.shape}")
    if not np.issubdtype(indices.dtype, np.integer):
        raise ValueError(f"{expected}, but it holds {indices.dtype}")
    used = indices[:needed]
    wrong = used[(used < 0) | (used >= count)]
    if len(wrong) > 0:
        raise ValueError(f"{expected}, but it holds {wrong[0]}. It holds -1 until it is filled.")
    return used.astype(np.int64)


def _numbers(given: Any, shape: tuple[int, ...], step: str, what: str) -> Floats:
    """A copy of `given` as floats of this shape. An error names the step, and `what` it gave."""
    expected = f"{step} must hand over {what} as numbers of shape {shape}"
    try:
        array = np.array(given, float, order="C")
    except (TypeError, ValueError):
        raise ValueError(f"{expected}, with rows of one length") from None
    if array.shape != shape:
        raise ValueError(f"{expected}, not of shape {array.shape}")
    return array


def _brief(value: Any) -> str:
    """The start of a value's text, on one line."""
    return " ".join(repr(value).split())[:80]
