"""A user's function, compiled by Numba and held to the same function run by Python.

The two can differ, because Numba has 64-bit integers, freezes globals when it compiles, and has its
own random generator.
"""

import inspect
import threading
from contextlib import suppress
from uuid import UUID, uuid4

import numpy as np

from psga.callables.compiling import ADVICE, compile_formulas
from psga.callables.confirm import Refutation, refute, spread_of
from psga.callables.results import UNDEFINED
from psga.callables.uncompiled import SAMPLE, Function, Uncompiled, call, first_result, trial_points
from psga.core.formulas import Kernels
from psga.core.jit import Floats

# A run may stop just short of a region where the compiled function is wrong. So we also compare at
# this relative distance from its answer.
BESIDE = 1e-3
NOT_PYTHON = (
    "Numba differs from Python: its integers wrap at 2**63, 2**-1 is 0, and globals stay as they "
    f"were at Problem.compile. If one has changed, compile again.\n{ADVICE}"
)
CHANGED = (
    "The function has changed since Problem.compile, so compile it again.\nA worker imports a "
    "module for itself, and keeps it: it sees no later edit, and no assignment to its variables."
)

_COMPILING = threading.Lock()  # One thread of a Dask worker compiles, and the others wait.
_KERNELS: dict[UUID, Kernels] = {}  # Entries are never removed, because Numba never frees its code.


class Checked:
    """The evaluator of `Problem.compile`.

    In a parallel run, a worker process gets a new copy of the evaluator with each task. All the
    copies have the same `token`, so the worker can find the code that it has already compiled.
    """

    @np.errstate(all="ignore")
    def __init__(self, formulas: Function, lower: Floats, upper: Floats) -> None:
        self.formulas = getattr(formulas, "py_func", formulas)  # This undoes Numba's decorator.
        self.token = uuid4()
        self.counts = _count_constraints(self.formulas, lower, upper)
        self.python = Uncompiled(self.formulas, self.counts)

        # The sample holds x and Python's values there, at the trial points where it has any.
        rows = []
        for x in trial_points(lower, upper, SAMPLE):
            with suppress(*UNDEFINED):
                rows.append(np.concatenate([x, self.python.at(x)]))
        sample = np.reshape(rows, (-1, len(lower) + 1 + sum(self.counts))).T
        self.sample_x, self.sample_values = np.vsplit(sample, [len(lower)])
        self.spread = spread_of(self.sample_values)

    def __call__(self, x: Floats, values: Floats) -> None:
        _evaluate(self.kernels(), x, values)

    def kernels(self) -> Kernels:
        """The function compiled for a point and for a batch. Each process checks it once."""
        with _COMPILING:
            if self.token not in _KERNELS:
                kernels = compile_formulas(self.formulas, self.counts)
                compiled = np.empty(self.sample_values.shape)
                _evaluate(kernels, self.sample_x.copy(), compiled)
                self._hold_to_python(self.sample_values, CHANGED)
                self._hold_to_python(compiled, NOT_PYTHON)
                _KERNELS[self.token] = kernels
        return _KERNELS[self.token]

    def confirm(self, x: Floats, values: Floats, lower: Floats, upper: Floats) -> Refutation | None:
        """Check the `values` that a run has found at its answer x. Only noise is not an error."""
        points = np.column_stack([x, _beside(x, lower, upper), self.sample_x])
        claimed = np.full((len(values), points.shape[1]), np.nan)
        try:
            self(points, claimed)
        except Exception:  # An error beside x must not lose the run.
            points = x[:, None]
        claimed[:, 0] = values
        refutation = refute(self.python.at, points, claimed, self.spread, share=0)
        if refutation is not None:
            refutation.fatal = refutation.raised  # Python may raise where Numba gave NaN.
            if refutation.blames_stand_in:
                refutation.fatal = ValueError(f"{refutation.message}\n{NOT_PYTHON}")
        return refutation

    def _hold_to_python(self, claimed: Floats, cause: str) -> None:
        if claimed.size == 0:
            return
        refutation = refute(self.python.at, self.sample_x, claimed, self.spread, share=0)
        if refutation is not None and refutation.blames_stand_in:
            raise ValueError(f"{refutation.message}\n{cause}")


def _evaluate(kernels: Kernels, x: Floats, values: Floats) -> None:
    for_a_point, for_a_batch = kernels
    try:
        for_a_batch(x, values)
    except Exception:
        for point in x.T:  # The failing point raises again, and `call` notes its x.
            call(for_a_point, point)
        raise


def _count_constraints(formulas: Function, lower: Floats, upper: Floats) -> tuple[int, int]:
    """The numbers of inequalities and equalities of a function that Numba could compile."""
    if not inspect.isfunction(formulas):
        kind = type(formulas).__name__
        raise TypeError(f"Numba compiles a def or a lambda, not this {kind}.\n{ADVICE}")
    _, result = first_result(formulas, lower, upper, skip_domain_errors=True)
    if isinstance(result, tuple) and len(result) == 3:
        _, g, h = result
        if isinstance(g, tuple) and isinstance(h, tuple):
            return len(g), len(h)
    raise TypeError(
        "Problem.compile needs a function that returns f and two tuples, as in "
        f"`return f, (g1, g2), ()` or, with its comma, `f, (g,), ()`.\n{ADVICE}"
    )


def _beside(x: Floats, lower: Floats, upper: Floats) -> Floats:
    """The points one step to either side of x along each variable."""
    # A step is relative to |x|, taken as at least 1 but at most the width of the bounds.
    size = np.minimum(np.maximum(abs(x), 1), upper - lower)
    steps = np.diag(BESIDE * size)
    return np.vstack([x + steps, x - steps]).clip(lower, upper).T
