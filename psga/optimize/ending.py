"""The reasons for which a run of `minimize` can end.

A search is either a restart (one run of the genetic algorithm) or a descent (a local search). Only
independent searches count towards agreement.
"""

from enum import Enum

AGREEING = 3  # The searches agree once this many restarts, or this many descents, reach the best f.


class Ending(Enum):
    """Each value is the result's message. `Evidence.message` fills in the fields in braces."""

    # These two messages are SciPy's, word for word, because programs test for that text.
    CALLBACK = "callback function requested stop early"
    MAXITER = "Maximum number of iterations has been exceeded."

    MAXTIME = "maxtime ran out; x is the best point so far."
    INTERRUPT = "Interrupted; x is the best point so far."
    MAXFEV = "maxfev was spent before the searches agreed."
    PLATEAU = "The searches agree, but on a plateau that may hide a better point."
    FIXED = "Every variable is fixed."
    ENUMERATED = "Every point has been evaluated."
    # `within` is either empty, or " to within the noise of the functions" or the like.
    RESTARTS = f"{AGREEING} restarts agree on the best value{{within}}."
    DESCENTS = "Descents from {starts} starts find no better value{within}."


# After these endings the result has `converged=True`.
CONVERGED = {Ending.FIXED, Ending.ENUMERATED, Ending.RESTARTS, Ending.DESCENTS}
# After these it has `success=True`, if x is feasible.
COMPLETED = CONVERGED | {Ending.MAXFEV, Ending.PLATEAU}
