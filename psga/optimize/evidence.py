"""Where independent searches have ended, and whether that is enough to stop.

A search is either a restart, which is one run of the genetic algorithm, or a descent, which is a
local search. Descents that end at about the same value are taken to have found the same optimum.
"""

from dataclasses import dataclass, field

import numpy as np

from psga.optimize.ending import AGREEING, Ending
from psga.optimize.tolerance import Tolerance

# These constants were tuned by trial. A problem is `rugged` if its optima are too many to count.
FEW_OPTIMA = 2  # A problem with at most this many known optima is never `rugged`.
MOST_OPTIMA = 8  # A problem with more than this many always is.
# Between those counts, it is rugged if more than this share of the descents found a new optimum.
MOST_NOVELTY = 0.7
# Another optimum is unlikely once this many descents have reached the best one, provided that they
# are at least two thirds of all the descents.
DOMINANT = 30


@dataclass
class Evidence:
    """The values at which searches have ended. An infeasible end has the value inf.

    restarts : the ends of the restarts that were long enough to count as evidence.
    descents : the ends of descents whose starts did not depend on the best point.
    plateau : a value that f keeps over most of the box, along some variables, if one is known.
    """

    tolerance: Tolerance = field(default_factory=Tolerance)
    restarts: list[float] = field(default_factory=list)
    descents: list[float] = field(default_factory=list)
    plateau: float = np.nan

    def verdict(self, best: float) -> Ending | None:
        """Why the run may end at the value `best`, or None if it must go on."""
        if self.agreeing(self.restarts, best) >= AGREEING:
            return Ending.RESTARTS
        descents_agree = self.agreeing(self.descents, best) >= AGREEING
        if descents_agree and self.optima_seem_known() and not self.on_plateau(best):
            return Ending.DESCENTS
        return None

    def agreeing(self, values: list[float], best: float) -> int:
        """How many of these values agree with the best one."""
        if best == np.inf:
            return 0
        within = self.tolerance.agreement(best)
        return len([value for value in values if value - best <= within])

    def on_plateau(self, best: float) -> bool:
        """Whether the best value is that of the known plateau."""
        return abs(best - self.plateau) <= self.tolerance.coarse(best)

    def descents_by_optimum(self) -> list[int]:
        """How many descents have ended at each optimum, the best optimum first."""
        counts = []
        same_up_to = -np.inf
        for value in sorted(self.descents):
            if value > same_up_to:
                same_up_to = value + self.tolerance.same_optimum(value)
                counts.append(0)
            counts[-1] += 1
        return counts

    def rugged(self) -> bool:
        """Whether the optima are too many to count, as when most descents find a new one."""
        limit = max(MOST_NOVELTY * len(self.descents), FEW_OPTIMA)
        limit = min(limit, MOST_OPTIMA)
        return len(self.descents_by_optimum()) > limit

    def optima_seem_known(self) -> bool:
        """Whether the descents have found the same few optima so often that another is unlikely.

        With w optima found, Boender and Rinnooy Kan's rule asks for 2w² + 3w + 2 descents in all.
        We ask for 2w² + 8w + 10, unless the best optimum draws most of them (see `DOMINANT`).
        """
        counts = self.descents_by_optimum()
        total = len(self.descents)
        w = len(counts)
        if total >= 2 * w * w + 8 * w + 10:
            return True
        at_best = counts[0]
        return at_best >= DOMINANT and at_best >= 2 * total / 3

    def message(self, ending: Ending, best: float) -> str:
        """The ending's message. It mentions noise or rounding if that limited the agreement."""
        tolerance = self.tolerance
        within = ""
        if tolerance.uncertainty(best) > tolerance.precision(best):
            cause = "noise" if tolerance.noise else "rounding"
            within = f" to within the {cause} of the functions"
        return ending.value.format(starts=len(self.descents), within=within)
