"""The user's functions as the evaluator of a `Problem`, within limits on evaluations and time."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from psga.core.jit import Floats, Ints, kernel
from psga.optimize.checkpoint import Checkpoint
from psga.optimize.functions import Functions
from psga.parallel import checked_workers

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
PARTS = 16  # into which a vectorised batch is split for the workers


class Stop(Exception):
    """The run ends here. The argument names the cause."""


class Evaluator:
    """Fills the rows f, g ≤ 0 and h = 0 for points given by their free variables alone."""

    def __init__(
        self, functions: Functions, fixed: Floats, free: np.ndarray, budget: int, deadline: float
    ) -> None:
        self.functions, self.fixed, self.free, self.all_free = functions, fixed, free, free.all()
        self.budget, self.deadline, self.count = budget, deadline, 0
        self.workers: Map | None = None
        self.checkpoint: Checkpoint | None = None
        self.finished: tuple[Floats, Floats] | None = None  # the part of a batch before a stop

        lb, ub = functions.lb, functions.ub
        above = np.flatnonzero((lb < ub) & (ub < np.inf))
        below = np.flatnonzero((lb < ub) & (lb > -np.inf))
        equal = np.flatnonzero(lb == ub)
        self.inequalities, self.equalities = len(above) + len(below), len(equal)
        self.rows = np.r_[0, above, below, equal]
        self.limits = np.r_[0.0, ub[above], lb[below], ub[equal]]
        self.signs = np.r_[1.0, np.ones(len(above)), -np.ones(len(below)), np.ones(len(equal))]

    def whole(self, x: Floats) -> Floats:
        """Points of shape (free, m) with the fixed variables put back."""
        if self.all_free:
            return x
        whole = np.repeat(self.fixed[:, None], x.shape[1], axis=1)
        whole[self.free] = x
        return whole

    def __call__(self, x: Floats, values: Floats) -> None:
        whole = self.whole(x)
        blocks: list[Floats] = []
        try:
            self._collect(whole[:, : self.budget - self.count], blocks)
            if self.count + x.shape[1] > self.budget:
                raise Stop("maxfev")
        except (Stop, KeyboardInterrupt):
            if blocks:
                count = self._store(whole, blocks, values)
                self.finished = x[:, :count], values[:, :count]
            raise
        self._store(whole, blocks, values)

    def misses(self, values: Floats) -> list[Floats]:
        """By how much a point with these values misses each of the user's constraints."""
        over = np.r_[0.0, values[1 : 1 + self.inequalities], abs(values[1 + self.inequalities :])]
        missed = np.zeros(len(self.functions.lb))
        np.maximum.at(missed, self.rows, np.where(np.isnan(over), np.inf, over))
        return [missed[part] for part in self.functions.parts]

    def _collect(self, x: Floats, blocks: list[Floats]) -> None:
        """Append the functions' values at x, part by part, so that a stop loses none."""
        functions, checkpoint, timed = self.functions, self.checkpoint, self.deadline < np.inf
        if checkpoint and (known := checkpoint.recall(x)).size:
            blocks += [known] if functions.vectorized else list(known.T)
            x = x[:, known.shape[1] :]
        if not x.size:
            return
        if not functions.vectorized:
            parts = list(x.T)
        else:
            parts = np.array_split(x, min(PARTS, x.shape[1]), axis=1) if self.workers else [x]
        # Past the deadline no part is begun, but those under way are finished, as is a run's first.
        due = (
            p
            for k, p in enumerate(parts)
            if time.monotonic() <= self.deadline or not self.count + k
        )
        begun, before = due if timed else parts, len(blocks)
        # Not `map`, which would take a StopIteration of the user's for its own end.
        results = self.workers(functions, begun) if self.workers else (functions(p) for p in begun)
        for block, part in zip(results, parts, strict=not timed):
            blocks.append(block)
            if checkpoint:
                checkpoint.write(part, block)
        if len(blocks) - before < len(parts):
            raise Stop("maxtime")

    def _store(self, whole: Floats, blocks: list[Floats], values: Floats) -> int:
        """Fill the first columns of `values` from some results, and say how many they were."""
        if self.functions.vectorized:
            raw = blocks[0] if len(blocks) == 1 else np.hstack(blocks)
        else:
            raw = np.array(blocks).T
        count = raw.shape[1]
        raw = np.ascontiguousarray(self.functions.with_linear(whole[:, :count], raw))
        _arrange(raw, self.rows, self.limits, self.signs, values)
        self.count += count
        return count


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

        # Without `max_nbytes`, a large array would reach the workers read-only.
        with Parallel(int(workers), return_as="generator", max_nbytes=None) as parallel:
            yield lambda call, parts: parallel(delayed(call)(part) for part in parts)
