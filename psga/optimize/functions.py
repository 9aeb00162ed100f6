"""Calling the user's functions, at one point or at a batch of them."""

from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from psga.callables.results import UNDEFINED, real
from psga.core.jit import Floats
from psga.optimize.constraints import Constraint, Function

# Stands for f at an infeasible point where it has no value. It is finite, so that the point's
# violation still counts, and leads the search to where f has one.
WORST = 1e300


class ShapeError(ValueError, RuntimeError):
    """A function returned the wrong shape. SciPy raises a RuntimeError for that."""


class Functions:
    """The objective and the constraints. Their values at a point form a column, with f first.

    The rows of the constraints that are functions come next, and those of the linear ones last.
    """

    def __init__(
        self,
        objective: Function,
        constraints: list[Constraint],
        samples: Floats,
        vectorized: bool,
        slack: float,
    ) -> None:
        self.objective, self.vectorized = objective, vectorized
        ordered = sorted(constraints, key=lambda c: not isinstance(c.values, Function))
        called = [c.values for c in ordered if isinstance(c.values, Function)]
        linear = [c.values for c in ordered if not isinstance(c.values, Function)]
        self.functions = [objective, *called]
        self.matrix = np.vstack([np.empty((0, len(samples))), *linear])

        lengths = [self.length(function, samples) for function in called] + [*map(len, linear)]
        limits = [c.limits(k) for c, k in zip(ordered, lengths, strict=True)]
        self.lb, self.ub, keep = np.hstack([np.array([[-np.inf], [np.inf], [0]]), *limits])
        self.slack, self.kept = np.where(self.lb == self.ub, slack, 0.0), keep > 0
        rows = [slice(*ends) for ends in pairwise(np.cumsum([0, 1, *lengths]).tolist())]
        named = {c.name: part for c, part in zip(ordered, rows[1:], strict=True)}
        self.parts = [named[c.name] for c in constraints]  # in the user's order
        self.rows = rows[: len(self.functions)]
        self.height = self.rows[-1].stop  # without the linear rows
        # The constraints that guard f are called before it, and the others after it.
        self.order = sorted(range(len(self.rows)), key=lambda i: not self.kept[self.rows[i]].any())
        self.guarded = bool(self.kept.any())

    def __call__(self, x: Floats) -> Floats:
        """The functions' values at x: a column for each point if vectorised, and else a vector.

        Each function gets a copy of x, which it may change.
        """
        raw, errors = np.zeros((self.height, *x.shape[1:])), []
        for i in self.order:
            function, out, points, where = self.functions[i], raw[self.rows[i]], x, None
            if self.guarded and not i:
                allowed = ~self._missed(x, raw)[self.kept].any(axis=0)
                out[:] = WORST
                if not allowed.any():
                    continue
                if not allowed.all():
                    points, where = x[:, allowed], allowed
            try:
                result = function.call(points.copy(), *function.args)
            except UNDEFINED as error:
                if x.size > len(x):  # find the points that are to blame
                    return np.hstack([self(column[:, None]) for column in x.T])
                out[:] = np.nan if i else WORST
                errors.append((i, error))
                continue
            if where is not None:
                out[:, where] = self._shaped(function, result, len(out), points)
            elif isinstance(result, float) and out.size == 1:
                out[0] = result
            else:
                out[:] = self._shaped(function, result, len(out), points)
        if errors:
            missed = self._missed(x, raw)
            for i, _ in errors:
                missed[self.rows[i]] = 0
            if not missed.any():
                raise errors[0][1]
        return raw

    def with_linear(self, x: Floats, raw: Floats) -> Floats:
        """The functions' rows at some points, followed by the linear constraints' rows."""
        if not len(self.matrix):
            return raw
        # Not BLAS, and on a fixed layout, so that the rounding does not depend on the batch.
        return np.vstack([raw, np.einsum("ki,mi->km", self.matrix, np.ascontiguousarray(x.T))])

    def best(self, x: Floats, raw: Floats) -> int:
        """The column of the feasible point with the least f, or else of the least violating."""
        violation = np.where(np.isfinite(raw[0]), self._missed(x, raw).sum(axis=0), np.inf)
        return int(np.lexsort((raw[0], violation))[0])

    def _missed(self, x: Floats, raw: Floats) -> Floats:
        """By how much each row is outside its limits, at each point."""
        rows = self.with_linear(x.reshape(len(x), -1), raw.reshape(len(raw), -1)).T
        with np.errstate(invalid="ignore"):
            over = np.fmax(np.fmax(self.lb - rows, rows - self.ub) - self.slack, 0)
        over[:, 1:][np.isnan(rows[:, 1:])] = np.inf
        return over.T

    def length(self, function: Function, samples: Floats) -> int:
        """How many values a function gives. If it raises at every sample, so does this."""
        errors = []
        for x in samples.T[..., None] if self.vectorized else samples.T:
            try:
                result = function.call(x.copy(), *function.args)
            except UNDEFINED as error:
                errors.append(error)
            else:
                return _numbers(function, result).size
        raise errors[0]

    def _shaped(self, function: Function, result: Any, k: int, x: Floats) -> Floats:
        block, shape = _numbers(function, result), (k, *x.shape[1:])
        m = x.size // len(x)
        if block.shape == shape or (1 in (k, m) and block.size == k * m):
            return block.reshape(shape)
        if self.vectorized:
            raise ShapeError(
                f"The vectorized function {function.name} gets x of shape {x.shape} and must "
                f"return shape {(m,) if k == 1 else shape}, not {block.shape}"
            )
        expected = "one number" if k == 1 else f"shape ({k},) every time"
        hint = ": func(x, *args) must return a scalar value" * (function is self.objective)
        raise ShapeError(f"{function.name} must return {expected}, not shape {block.shape}{hint}")


def _numbers(function: Function, result: Any) -> Floats:
    with suppress(TypeError, ValueError):
        return real(result, booleans=not function.signed)
    hint = "; for x[0] > 1, return x[0] - 1" if function.signed else ""
    raise ValueError(f"{function.name} must return real numbers, not {result!r:.80}{hint}")
