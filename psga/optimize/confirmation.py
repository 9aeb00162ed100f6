"""The check on `minimize`'s answer, within `maxfev`. `psga.callables.confirm` has the rule."""

import numpy as np

from psga.callables.confirm import WITNESSES, Refutation, refute_uncompiled, witnesses
from psga.core.jit import Floats
from psga.core.record import Record
from psga.optimize.ending import Ending
from psga.optimize.evaluations import Evaluations, Stop

STALE_WORKERS = (
    "The workers evaluated another function. A worker imports a module for itself, and keeps it: "
    "it sees no later edit, and no assignment to its variables. Pass such values in `args`."
)


def calls_needed(vectorized: bool) -> int:
    """The calls that the check may make: one a point, and one more at a point that disagrees."""
    return 2 + (WITNESSES if vectorized else 0)


def confirmed(record: Record, evaluations: Evaluations, room: int) -> Refutation | None:
    """Check the best point within `room` calls, and correct its values if they differ."""
    functions = evaluations.functions
    if room < calls_needed(vectorized=False):
        return None

    def alone(x: Floats) -> Floats:
        nonlocal room
        if room == 0:
            raise Stop(Ending.MAXFEV)  # Only a witness can meet this, and is then passed over.
        room -= 1
        full_x = evaluations.with_fixed(x[:, None])
        raw = functions(full_x if functions.vectorized else full_x[:, 0])
        return evaluations.problem_values(full_x, raw.reshape(-1, 1))[:, 0]

    others, other_values = witnesses(*evaluations.first_batch)
    x = np.hstack([record.best.x, others])
    claimed = np.hstack([record.best.values, other_values])
    refutation = refute_uncompiled(alone, x, claimed, functions.vectorized)
    if refutation is None:
        return None
    record.correct(refutation.values)
    if refutation.blames_stand_in and evaluations.workers and not functions.vectorized:
        refutation.fatal = ValueError(f"{refutation.message}\n{STALE_WORKERS}")
    return refutation
