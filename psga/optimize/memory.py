"""If all variables are integers, points recur. The memory spares evaluating any of them twice."""

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Problem


class Memory:
    """An evaluator that passes only the new points on to a problem's own evaluator."""

    def __init__(self, problem: Problem) -> None:
        self.evaluator = problem.evaluator
        self.lower = problem.lower[:, None]
        # Every point stays in memory. To save space, its key is its offsets from the lower bounds
        # in the smallest integer type that fits, and its values are kept as bytes.
        widest = int((problem.upper - problem.lower).max())
        self.key_type = np.min_scalar_type(widest)
        self.known: dict[bytes, bytes] = {}

    def __call__(self, x: Floats, values: Floats) -> None:
        offsets = x - self.lower
        compact_rows = offsets.T.astype(self.key_type, order="C")
        keys = [point.tobytes() for point in compact_rows]

        # A point that occurs twice in the batch has one entry here.
        new_columns = {key: column for column, key in enumerate(keys) if key not in self.known}
        if new_columns:
            new_x = x.take(list(new_columns.values()), axis=1)
            new_values = np.empty((len(values), len(new_columns)))
            self.evaluator(new_x, new_values)
            for key, point_values in zip(new_columns, new_values.T, strict=True):
                self.known[key] = point_values.tobytes()

        joined = b"".join([self.known[key] for key in keys])
        values[:] = np.frombuffer(joined).reshape(len(keys), len(values)).T
