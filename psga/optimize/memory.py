"""The values at every point tried, where all variables are integers and points would recur."""

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Problem


class Memory:
    """An evaluator that passes on only the points that it has not seen."""

    def __init__(self, problem: Problem) -> None:
        self.evaluator, self.lower = problem.evaluator, problem.lower[:, None]
        self.kind = np.min_scalar_type(int((problem.upper - problem.lower).max()))
        self.known: dict[bytes, bytes] = {}

    def __call__(self, x: Floats, values: Floats) -> None:
        keys = [*map(bytes, np.ascontiguousarray((x - self.lower).T, self.kind))]
        if new := {key: c for c, key in enumerate(keys) if key not in self.known}:
            found = np.empty((len(values), len(new)))
            self.evaluator(x.take([*new.values()], axis=1), found)
            self.known.update(zip(new, map(bytes, found.T.copy()), strict=True))
        stored = np.frombuffer(b"".join(map(self.known.__getitem__, keys)))
        values[:] = stored.reshape(len(keys), len(values)).T
