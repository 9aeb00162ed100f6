"""When two values of f count as the same. No rule here depends on the units of f.

A descent is a local search. A coarse descent stops once it has found about four digits of f, so
its final value gets wider tolerances. Only a descent that ends near the best value is continued to
the last digit.
"""

from dataclasses import dataclass

import numpy as np

# Values without noise must agree to seven digits of f, or of f's range if that is smaller. The
# range is how much f varies around the best point.
DIGITS = 1e-7
# Where f is about 0 it has no digits to share. Values then agree within this share of f's range.
AT_ZERO = 1e-11
# Doubles cannot be trusted to tell values apart that differ by less than this share of f.
DOUBLES = 1e-14
# A coarse descent is only asked to come within this many times `Tolerance.precision`.
COARSER = 1e3
# Where f is about 0, coarse descents end far apart relative to |f|, so they get this
# larger factor, which multiplies `Tolerance.zero`.
COARSER_AT_ZERO = 1e5
# Noisy values agree within this many standard deviations. The band is wide, because the best value
# is the luckiest of many.
NOISE_BAND = 10
# The band for coarse descents is wider still, because noise stops them early in a flat valley.
COARSE_NOISE_BAND = 100
# Rounding can excuse at most this share of f. Larger errors that are the same at every call are
# treated as real local optima.
MOST_ROUNDING = 1e-3


@dataclass(frozen=True)
class Tolerance:
    """The user's `tol` and `atol`, and what `Gauge` has measured at the best point.

    f_range : how much f varies around that point.
    zero : a difference in f that is negligible, however small f is.
    noise : the standard deviation of f, with what noisy constraints add to it.
    rounding : like `noise`, but for errors that repeat whenever the same point is evaluated.
    """

    tol: float | None = None
    atol: float | None = None
    f_range: float = np.inf
    zero: float = 0.0
    noise: float = 0.0
    rounding: float = 0.0

    def precision(self, f: float) -> float:
        """The least difference from f that would matter if the functions were exact."""
        return max(DIGITS * self._magnitude(f), DOUBLES * abs(f), self.zero)

    def uncertainty(self, f: float) -> float:
        """The difference from f that noise and rounding can explain."""
        by_noise = NOISE_BAND * self.noise
        by_rounding = min(NOISE_BAND * self.rounding, MOST_ROUNDING * self._magnitude(f))
        return by_noise + by_rounding

    def agreement(self, f: float, share: float = 1.0) -> float:
        """The difference within which a value agrees with f.

        By default it is `share` times the precision. It is never less than what the user's `tol`
        and `atol` allow, or than what noise and rounding can explain.
        """
        asked = (self.atol or 0) + (self.tol or 0) * abs(f)
        if self.tol is not None:
            # The user's `tol` takes the place of our precision. We keep only a tiny share of the
            # precision, as a floor in case `tol` × |f| is 0. `DIGITS` serves here as that share.
            share = DIGITS
        return max(asked, share * self.precision(f), DOUBLES * abs(f), self.uncertainty(f))

    def coarse(self, f: float) -> float:
        """The least difference from f that matters to a coarse descent."""
        return max(self.agreement(f), COARSER * self.precision(f))

    def same_optimum(self, f: float) -> float:
        """How far above f another coarse descent to the same optimum may end."""
        # Near f = 0 the allowance is a multiple of `zero`, but only a tiny part of f's range.
        at_zero = min(COARSER_AT_ZERO * self.zero, DIGITS * self.f_range)
        if_rough = COARSE_NOISE_BAND * (self.noise + self.rounding)
        return max(self.coarse(f), at_zero, if_rough)

    def _magnitude(self, f: float) -> float:
        """The size of f, or its range if that is less, so that a large offset hides no digits."""
        return min(abs(f), self.f_range)
