"""Where independent searches have ended, and whether that is enough to stop."""

from dataclasses import dataclass, field
from enum import Enum

import numpy as np

AGREEING = 3  # independent searches that must reach the best value
DOMINANT = 30  # descents to the best value, which outweigh half as many to others
FEW_OPTIMA, MAX_OPTIMA = 2, 8  # so many are always worth counting, and more never are
NOVELTY = 0.7  # in between: the share of the descents that may each find a new one
DIGITS = 1e-7  # the agreement asked for: relative to f, or to its range if that is smaller
AT_ZERO = 1e-11  # likewise where f is about 0: relative to its range
DOUBLES = 1e-14  # relative to f: closer than this, doubles cannot be trusted
COARSER = 1e3  # times the precision: within this, two coarse descents found the same optimum
COARSER_AT_ZERO = 1e5  # likewise where f is about 0, as they end far apart for the size of f
NOISE_BAND = 10  # deviations within which two noisy values agree, though one is the luckiest
COARSE_BAND = 100  # likewise for coarse descents, which noise stops early in a flat valley
# Relative to f: the most that rounding can excuse. A function that is more ragged than this, and
# yet gives the same value every time, has many optima, and not noise.
MOST_ROUNDING = 1e-3


class Ending(Enum):
    """Why a run ends, with its message. Programs compare the first two with SciPy's words."""

    CALLBACK = "callback function requested stop early"
    MAXITER = "Maximum number of iterations has been exceeded."
    MAXTIME = "maxtime ran out; x is the best point so far."
    INTERRUPT = "Interrupted; x is the best point so far."
    MAXFEV = "maxfev was spent before the searches agreed."
    PLATEAU = "The searches agree, but on a plateau that may hide a better point."
    FIXED = "Every variable is fixed."
    ENUMERATED = "Every point has been evaluated."
    RESTARTS = f"{AGREEING} restarts agree on the best value{{within}}."
    DESCENTS = "Descents from {starts} starts find no better value{within}."


CONVERGED = {Ending.FIXED, Ending.ENUMERATED, Ending.RESTARTS, Ending.DESCENTS}
COMPLETED = CONVERGED | {Ending.MAXFEV, Ending.PLATEAU}  # a feasible x is then a success


@dataclass(frozen=True)
class Tolerance:
    """When two values of f are the same. No rule here depends on the units of f."""

    tol: float | None = None
    atol: float | None = None
    # The rest is measured at the best point.
    f_range: float = np.inf
    zero: float = 0.0  # a difference that is as good as none, however small f is
    noise: float = 0.0  # the standard deviation of f, with what noisy constraints add to it
    rounding: float = 0.0  # likewise, of errors that are the same every time

    def precision(self, f: float) -> float:
        """The least difference from f that would matter if f were exact."""
        return max(DIGITS * min(abs(f), self.f_range), DOUBLES * abs(f), self.zero)

    def uncertainty(self, f: float) -> float:
        """The difference from f that noise and rounding can explain."""
        most = MOST_ROUNDING * min(abs(f), self.f_range)
        return NOISE_BAND * self.noise + min(NOISE_BAND * self.rounding, most)

    def agreement(self, f: float, finer: float = 1.0) -> float:
        """The difference from f within which a value agrees with it."""
        asked = (self.atol or 0) + (self.tol or 0) * abs(f)
        usual = (finer if self.tol is None else DIGITS) * self.precision(f)
        return max(asked, usual, DOUBLES * abs(f), self.uncertainty(f))

    def coarse(self, f: float) -> float:
        return max(self.agreement(f), COARSER * self.precision(f))

    def same_optimum(self, f: float) -> float:
        """How far above f a coarse descent to the same optimum may end."""
        at_zero = min(COARSER_AT_ZERO * self.zero, DIGITS * self.f_range)
        return max(self.coarse(f), at_zero, COARSE_BAND * (self.noise + self.rounding))


@dataclass
class Evidence:
    """Nothing here evaluates. An infeasible end has the value inf."""

    tolerance: Tolerance = field(default_factory=Tolerance)
    restarts: list[float] = field(default_factory=list)  # the evolutions that were long enough
    descents: list[float] = field(default_factory=list)  # from random points, or short evolutions
    plateau: float = np.nan  # a value that f keeps over most of the box, along some variables

    def agreeing(self, values: list[float], best: float) -> int:
        within = self.tolerance.agreement(best)
        return sum(value - best <= within for value in values) if best < np.inf else 0

    def on_plateau(self, best: float) -> bool:
        return abs(best - self.plateau) <= self.tolerance.coarse(best)

    def census(self) -> list[int]:
        """How many descents have ended at each different value, the best first."""
        counts, level = [], -np.inf
        for value in sorted(self.descents):
            if value > level:
                level = value + self.tolerance.same_optimum(value)
                counts.append(0)
            counts[-1] += 1
        return counts

    def rugged(self) -> bool:
        """Whether the optima are too many to count, as when most descents find a new one."""
        return len(self.census()) > min(max(NOVELTY * len(self.descents), FEW_OPTIMA), MAX_OPTIMA)

    def counted(self) -> bool:
        """Whether the descents have found the same few optima so often that another is unlikely.

        Boender and Rinnooy Kan's rule asks for 2w² + 3w + 2 descents to w optima. We ask for more,
        unless the best optimum draws most of them.
        """
        counts, total = self.census(), len(self.descents)
        w = len(counts)
        return total >= 2 * w * w + 8 * w + 10 or counts[0] >= max(DOMINANT, 2 * total / 3)

    def verdict(self, best: float) -> Ending | None:
        """Why the search may end at this value, if it may."""
        if self.agreeing(self.restarts, best) >= AGREEING:
            return Ending.RESTARTS
        enough = self.agreeing(self.descents, best) >= AGREEING and self.counted()
        return Ending.DESCENTS if enough and not self.on_plateau(best) else None

    def message(self, ending: Ending, best: float) -> str:
        within, tolerance = "", self.tolerance
        if tolerance.uncertainty(best) > tolerance.precision(best):
            within = f" to within the {'noise' if tolerance.noise else 'rounding'} of the functions"
        return ending.value.format(starts=len(self.descents), within=within)
