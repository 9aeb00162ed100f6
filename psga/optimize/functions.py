"""The user's functions as the evaluator of a `Problem`."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from psga.core.jit import Floats, Ints, kernel
from psga.optimize.constraints import Constraint, Function
from psga.parallel import checked_workers

Map = Callable[[Callable[[Any], Any], list[Any]], Iterable[Any]]
PARTS = 16  # into which a vectorised batch is split for the workers


class Evaluator:
    """Fills the rows f, g ≤ 0 and h = 0 for points given by their free variables alone."""

    def __init__(
        self,
        objective: Function,
        constraints: list[Constraint],
        sample: Floats,
        free: np.ndarray,
        vectorized: bool,
        workers: Map | None,
    ) -> None:
        self.sample, self.free, self.all_free = sample, free, bool(free.all())
        self.vectorized, self.workers = vectorized, workers
        constraints = sorted(constraints, key=lambda c: not isinstance(c.values, Function))
        self.matrices = [c.values for c in constraints if not isinstance(c.values, Function)]
        self.functions = [objective]
        self.functions += [c.values for c in constraints if isinstance(c.values, Function)]
        self.finished: tuple[Floats, Floats] | None = None  # the part of a batch before Ctrl-C

        # A constraint's length is known only by calling it.
        lengths = [self._length(c.values) for c in constraints]
        self.lengths = [1, *lengths[: len(self.functions) - 1]]
        limits = [c.limits(k) for c, k in zip(constraints, lengths, strict=True)]
        lb, ub = (np.concatenate([[0.0], *(pair[side] for pair in limits)]) for side in (0, 1))
        above = np.flatnonzero((lb < ub) & (ub < np.inf))
        below = np.flatnonzero((lb < ub) & (lb > -np.inf))
        equal = np.flatnonzero(lb == ub)[1:]  # row 0 is the objective
        self.inequalities, self.equalities = len(above) + len(below), len(equal)
        rows = np.r_[0, above, below, equal]
        signs = np.r_[1.0, np.ones(len(above)), -np.ones(len(below)), np.ones(len(equal))]
        self.plan = rows, np.where(signs > 0, ub[rows], lb[rows]), signs

    def whole(self, x: Floats) -> Floats:
        """Points of shape (free, m) with the fixed variables put back."""
        if self.all_free:
            return x
        whole = np.repeat(self.sample[:, None], x.shape[1], axis=1)
        whole[self.free] = x
        return whole

    def __call__(self, x: Floats, values: Floats) -> None:
        whole = self.whole(x)
        if self.vectorized and self.workers is None:
            self._store(whole, [_call_batch(self.functions, self.lengths, whole)], values)
            return
        call: Callable[[Floats], Any]
        if self.vectorized:
            call = partial(_call_batch, self.functions, self.lengths)
            parts = np.array_split(whole, min(PARTS, x.shape[1]), axis=1)
        else:
            call, parts = partial(_call_point, self.functions), list(whole.T)
        results: list[Any] = []
        try:
            for result in self.workers(call, parts) if self.workers else (call(p) for p in parts):
                results.append(result)
        except KeyboardInterrupt:
            if results:
                count = self._store(whole, results, values)
                self.finished = x[:, :count], values[:, :count]
            raise
        self._store(whole, results, values)

    def _store(self, whole: Floats, results: list[Any], values: Floats) -> int:
        """Fill the first columns of `values` from some results, and say how many they were."""
        if self.vectorized:
            raw = results[0] if len(results) == 1 else np.hstack(results)
        else:
            blocks = map(_stack, self.functions, self.lengths, zip(*results, strict=True))
            raw = np.vstack(list(blocks))
        count = raw.shape[1]
        if self.matrices:  # einsum, because a BLAS product may round by the batch's size
            linear = [np.einsum("ki,im->km", matrix, whole[:, :count]) for matrix in self.matrices]
            raw = np.vstack([raw, *linear])
        _arrange(np.ascontiguousarray(raw), *self.plan, values)
        return count

    def _length(self, values: Function | Floats) -> int:
        if not isinstance(values, Function):
            return len(values)
        x = self.sample[:, None] if self.vectorized else self.sample
        return _numbers(values, values.call(x.copy(), *values.args)).size


@kernel
def _arrange(raw: Floats, rows: Ints, limits: Floats, signs: Floats, values: Floats) -> None:
    """Each row of `values` is a row of the user's results, measured from its limit."""
    for j in range(len(rows)):
        row, limit, sign = np.uint64(rows[j]), limits[j], signs[j]
        for c in range(raw.shape[1]):
            values[j, c] = sign * (raw[row, c] - limit)


@contextmanager
def worker_map(workers: int | Map) -> Iterator[Map | None]:
    """A `map` that runs on the workers, or None for this process alone."""
    if callable(workers):
        yield workers
    elif checked_workers(workers) == 1:
        yield None
    else:
        from joblib import Parallel, delayed

        with Parallel(int(workers), return_as="generator") as parallel:
            yield lambda call, parts: parallel(delayed(call)(part) for part in parts)


# Each function gets a copy of x, which it may change, and what it returns is copied in turn.
def _call_point(functions: list[Function], x: Floats) -> list[Any]:
    results = []
    for function in functions:
        result = function.call(x.copy(), *function.args)
        results.append(result if isinstance(result, float) else _numbers(function, result).copy())
    return results


def _call_batch(functions: list[Function], lengths: list[int], x: Floats) -> Floats:
    row, m = 0, x.shape[1]
    raw = np.empty((sum(lengths), m))
    for function, k in zip(functions, lengths, strict=True):
        block = _numbers(function, function.call(x.copy(), *function.args))
        if block.shape != (k, m) and not (1 in (k, m) and block.size == k * m):
            raise ValueError(
                f"with vectorized=True, {function.name} gets x of shape {x.shape} and must return "
                f"shape {(m,) if k == 1 else (k, m)}, not {block.shape}"
            )
        raw[row : row + k] = block.reshape(k, m)
        row += k
    return raw


def _stack(function: Function, k: int, results: tuple[Any, ...]) -> Floats:
    """One function's results at m points, as shape (k, m)."""
    try:
        return np.array(results).reshape(len(results), k).T
    except ValueError:
        for result in results:
            if np.size(result) != k:
                expected = "one number" if k == 1 else f"shape ({k},) every time"
                raise ValueError(
                    f"{function.name} must return {expected}, not shape {np.shape(result)}"
                ) from None
        return np.array([np.ravel(result) for result in results]).T


def _numbers(function: Function, result: Any) -> Floats:
    try:
        array = np.asarray(result)
        if array.dtype.kind in ("iuf" if function.signed else "biuf"):
            return array.astype(float, copy=False)
        if array.dtype.kind == "O":  # NumPy itself would read None as NaN
            return np.array([float(value) for value in array.flat]).reshape(array.shape)
    except (TypeError, ValueError):
        pass
    hint = "; for x[0] > 1, return x[0] - 1" if function.signed else ""
    raise ValueError(f"{function.name} must return real numbers, not {result!r:.80}{hint}")
