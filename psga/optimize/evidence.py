"""What the search has seen of the landscape, and whether that is enough to stop."""

from dataclasses import dataclass, field

import numpy as np

from psga.core.jit import Floats

AGREEING = 3  # independent searches that must reach the best value
AGREEMENT = 1e-7  # relative to that value, or to the range of f if that is smaller
ROUGHLY = 1e3  # times the resolution: within this, two rough descents found the same optimum
NOISE_BAND = 6  # standard deviations, within which two noisy values are the same
DOMINANT = 30  # descents to the best value, which outweigh half as many to others
MAX_OPTIMA = 8  # with more than these, counting them all is hopeless


@dataclass
class Evidence:
    """The values at which independent searches ended. An infeasible end has the value inf."""

    tol: float | None = None
    atol: float | None = None
    f_range: float = np.inf  # over the first random points
    noise: float = 0.0  # the standard deviation of f near the best point
    restarts: list[float] = field(default_factory=list)  # the evolutions that were long enough
    descents: list[float] = field(default_factory=list)  # from random points, or short evolutions

    def precision(self, f: float) -> float:
        """The least difference from f that matters, whatever the units and the offset of f."""
        return max(AGREEMENT * min(max(abs(f), 1e-3), self.f_range), 1e-14 * abs(f))

    def resolution(self, f: float, finer: float = 1.0) -> float:
        """The difference from f within which a value agrees with it."""
        asked = (self.atol or 0) + (self.tol or 0) * abs(f)
        least = (finer if self.tol is None else 1e-7) * self.precision(f)
        return max(asked, least, 1e-14 * abs(f), NOISE_BAND * self.noise)

    def rough(self, f: float) -> float:
        return max(self.resolution(f), ROUGHLY * self.precision(f))

    def noisy(self, f: float) -> bool:
        return NOISE_BAND * self.noise > self.precision(f)

    def see_sample(self, f: Floats) -> None:
        """Take the range of f from random points. Its upper half may be astronomical."""
        if len(f := f[f < 1e299]) > 1:
            self.f_range = 2 * float(np.median(f) - f.min()) or float(np.ptp(f))

    def see_line(self, f: Floats) -> None:
        """Take the noise from f at close and evenly spaced points.

        Their third differences leave nothing of a smooth function, and √20 deviations of noise.
        The median of their sizes, which ignores a kink or a step, is 0.67 of that.
        """
        if (f < 1e299).all():
            noise = float(np.median(abs(np.diff(f, 3)))) / 3
            self.noise = noise if noise > 1e-12 * abs(f[0]) else 0.0  # rounding shrinks with f

    def agreeing(self, values: list[float], best: float) -> int:
        return sum(best < np.inf and value - best <= self.resolution(best) for value in values)

    def census(self) -> list[int]:
        """How many descents have ended at each different value, the best first."""
        counts, level = [], -np.inf
        for value in sorted(self.descents):
            if value > level:  # rough descents to f = 0 end far apart, for the size of f
                level = value + max(self.rough(value), min(1e-5, 1e-7 * self.f_range))
                counts.append(0)
            counts[-1] += 1
        return counts

    def rugged(self) -> bool:
        """Whether the optima are too many to count, as when most descents find a new one."""
        return len(self.census()) > min(max(0.7 * len(self.descents), 2), MAX_OPTIMA)

    def counted(self) -> bool:
        """Whether the descents have found the same few optima so often that another is unlikely.

        Boender and Rinnooy Kan's rule asks for 2w² + 3w + 2 descents to w optima. We ask for more,
        unless the best optimum draws most of them.
        """
        counts, total = self.census(), len(self.descents)
        w = len(counts)
        return total >= 2 * w * w + 8 * w + 10 or counts[0] >= max(DOMINANT, 2 * total / 3)

    def verdict(self, best: float) -> str | None:
        """Why the search may end at this value, if it may."""
        within = " to within the noise of fun" if self.noisy(best) else ""
        if self.agreeing(self.restarts, best) >= AGREEING:
            return f"{AGREEING} restarts agree on the best value{within}."
        if self.agreeing(self.descents, best) >= AGREEING and self.counted():
            return f"Descents from {len(self.descents)} starts find no better value{within}."
        return None
