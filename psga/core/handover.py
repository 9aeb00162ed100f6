"""Checks of what a subclass of `Evolution` hands from one step to the next.

The kernels (our compiled functions) check no index. A mistake in a subclass could make them read
past the end of an array, or give a wrong result that looks right. In a user's subclass, each step
therefore begins with a check: `breed` calls `before_breed`, and so on. The argument `run` is always
the `Evolution` that is being checked.

`run.parents` has a row of indices into the population for each mating, and `run.brood` is the
number of offspring of one mating. If a subclass assigns to these two names, the kernels ignore it.
They always get the originals, which are kept in `run._parents` and `run._brood`.
"""

import math
from numbers import Real
from typing import Any

import numpy as np

from psga.core.jit import Floats, Ints
from psga.core.problem import Points, Problem
from psga.core.selection import FAMILY, PARENTS


def before_initialise(run: Any) -> None:
    _check_points(run.population, run.problem, "__init__")
    _check_stream(run.stream, "initialise")


def before_breed(run: Any) -> None:
    check_population(run)
    _check_points(run.offspring, run.problem, "the step before breed")
    _check_stream(run.stream, "breed")
    run.epsilon = _checked_epsilon(run.epsilon)

    matings, mu = run._parents.shape
    members = len(run.population.f)
    if members < mu:
        raise ValueError(f"breed needs at least {mu} points in self.population, not {members}")
    born = matings * run._brood
    room = len(run.offspring.f)
    if room < born:
        raise ValueError(f"breed needs room for {born} points in self.offspring, not {room}")


def before_evaluate(run: Any, points: Any) -> None:
    if points is run.offspring:
        step = "breed"
    elif run.generation == 0:
        step = "initialise"
    else:
        step = "the step that calls evaluate"
    _check_points(points, run.problem, step)

    if run.settings.bounds == "constrain":  # This setting lets a point leave the box.
        allowed = np.isfinite(points.x).all(axis=0)
    else:
        allowed = run.problem.inside(points.x)
    if not allowed.all():
        first_stray = np.flatnonzero(~allowed)[0]
        stray = points.x[:, first_stray]
        raise ValueError(
            f"{step} handed over a point outside the bounds, x = {stray.tolist()!s:.200}. "
            "Clip each to self.problem.lower and self.problem.upper."
        )


def before_select(run: Any) -> None:
    check_population(run)
    _check_points(run.offspring, run.problem, "evaluate")
    _check_stream(run.stream, "select")

    most = len(run._parents) * run._brood
    born = len(run.offspring.f)
    if not 0 < born <= most:
        raise ValueError(f"select takes 1 to {most} points in self.offspring, not {born}")
    # Selection reads `parents` only under these two choices of the setting `strength`.
    if run._strength in (PARENTS, FAMILY):
        last = len(run.population.f) - 1
        if run._parents.min() < 0 or run._parents.max() > last:
            raise ValueError(f"breed must fill self.parents with indices from 0 to {last}")


def before_replace(run: Any, survivors: int | None = None) -> None:
    """`survivors` is how many offspring will enter the population. With None, they fill it."""
    _check_points(run.population, run.problem, "select")
    _check_points(run.offspring, run.problem, "select")
    _check_stream(run.stream, "replace")
    members = len(run.population.f)
    needed = members if survivors is None else survivors
    if members < needed:
        raise ValueError(f"replace needs at least {needed} points in self.population")
    run.chosen = _checked_chosen(run.chosen, needed, run.offspring)


def check_population(run: Any) -> None:
    step = "initialise" if run.generation == 0 else "replace"
    _check_points(run.population, run.problem, step)
    if len(run.population.f) == 0:
        raise ValueError(f"{step} left self.population empty")


def checked_objectives(objectives: Any, points: Points) -> tuple[Floats, Floats]:
    """What `objectives` returned, as two arrays with a number for each point."""
    shape = (2, len(points.f))
    first, second = _numbers(objectives, shape, "objectives", "its two arrays, stacked,")
    return first, second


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
    return indices.astype(np.int64)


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
