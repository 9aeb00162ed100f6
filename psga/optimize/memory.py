"""If all variables are integers, points recur. The memory spares evaluating any of them twice."""

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Problem


class Memory:
    """An evaluator that passes only the new points on to a problem's own evaluator."""

    def __init__(self, problem: Problem) -> None:
        self.evaluator = problem.evaluator
        self.lower = problem.lower[:, None]
        # `known` maps every point seen so far to its values (f and the constraints), both as bytes.
        # To save space, a point is stored as its offsets from the lower bounds, in the smallest
        # integer type that fits.
        widest = int((problem.upper - problem.lower).max())
        self.key_type = np.min_scalar_type(widest)
        self.known: dict[bytes, bytes] = {}

    def __call__(self, x: Floats, values: Floats) -> None:
        """Fill in `values` at the points x. Both arrays have a column for each point."""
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
