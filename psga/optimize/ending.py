"""The reasons for which a run of `minimize` can end."""

from enum import Enum

AGREEING = 3  # This many independent restarts, or descents, must reach the best value.


class Ending(Enum):
    """Each value is the result's message. `Evidence.message` fills in the fields in braces."""

    # These two are SciPy's own words, which programs compare with.
    CALLBACK = "callback function requested stop early"
    MAXITER = "Maximum number of iterations has been exceeded."

    MAXTIME = "maxtime ran out; x is the best point so far."
    INTERRUPT = "Interrupted; x is the best point so far."
    MAXFEV = "maxfev was spent before the searches agreed."
    PLATEAU = "The searches agree, but on a plateau that may hide a better point."
    FIXED = "Every variable is fixed."
    ENUMERATED = "Every point has been evaluated."
    RESTARTS = f"{AGREEING} restarts agree on the best value" + "{within}."
    DESCENTS = "Descents from {starts} starts find no better value{within}."


# After these endings the result has `converged=True`.
CONVERGED = {Ending.FIXED, Ending.ENUMERATED, Ending.RESTARTS, Ending.DESCENTS}
# After these it has `success=True`, if x is feasible.
COMPLETED = CONVERGED | {Ending.MAXFEV, Ending.PLATEAU}
