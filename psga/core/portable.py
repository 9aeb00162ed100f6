"""sin, exp, log and their kin from arithmetic alone, good to a few units in the last place.

NumPy and the C library choose their versions by CPU, and one differing bit changes a whole run.
Our versions give the same bits everywhere, and vectorise. They take a number or an array.
"""

import math
from typing import Any

import numpy as np

from psga.core.jit import inline

# π and ln 2 are each split into head + tail. The head has few enough bits that its product with a
# small integer is exact.
_PI_HEAD, _PI_TAIL = 3.1415926534682512, 1.2154201013012384e-10
_LN2_HEAD, _LN2_TAIL = 0.6931471803691238, 1.9082149292705877e-10

# Taylor coefficients, highest power first
# (sin(r) − r) / r³, in powers of r²
_SIN = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(10, 0, -1))
# exp(r), in powers of r
_EXP = tuple(1 / math.factorial(k) for k in range(13, -1, -1))
# atanh(r) / r, in powers of r²
_ATANH = tuple(1 / (2 * k + 1) for k in range(10, -1, -1))


@inline
def _polynomial(coefficients: tuple[float, ...], x: Any) -> Any:
    total = coefficients[0]
    for k in range(1, len(coefficients)):
        total = total * x + coefficients[k]
    return total


@inline
def sin(x: Any) -> Any:
    """The sine, for |x| up to a million."""
    # Write x = kπ + r, with |r| ≤ π/2. Then sin(x) = (−1)ᵏ sin(r).
    k = np.rint(x * (1 / math.pi))
    r = x - k * _PI_HEAD - k * _PI_TAIL
    sign = 1 - 2 * (k - 2 * np.floor(0.5 * k))  # This is 1 for an even k, and −1 for an odd k.
    return sign * (r + r * (r * r) * _polynomial(_SIN, r * r))


@inline
def exp(x: Any) -> Any:
    """The exponential. It levels off beyond |x| = 708, so it never overflows."""
    x = np.minimum(np.maximum(x, -708.0), 708.0)
    # Write x = k·ln 2 + r, with |r| ≤ (ln 2)/2. Then exp(x) = 2ᵏ exp(r).
    k = np.rint(x * 1.4426950408889634)  # The factor is 1 / ln 2.
    # A float64 stores its exponent plus 1023, above its 52 bits of fraction.
    two_to_k = np.int64((np.int64(k) + 1023) << 52).view(np.float64)
    return two_to_k * _polynomial(_EXP, x - k * _LN2_HEAD - k * _LN2_TAIL)


@inline
def log(x: Any) -> Any:
    """The natural logarithm, for x from 1e-300 to 1e300."""
    # Write x = m·2ᵏ, with m between 1/√2 and √2. Then k = floor(log₂(x·√2)), and m = x·2⁻ᵏ.
    # A float64 stores its exponent plus 1023, above its 52 bits of fraction.
    k = (np.float64(x * 1.4142135623730951).view(np.int64) >> 52) - 1023
    m = x * np.int64((1023 - k) << 52).view(np.float64)
    s = (m - 1) / (m + 1)  # With this s, log(m) = 2 atanh(s).
    return k * _LN2_HEAD + (k * _LN2_TAIL + 2 * s * _polynomial(_ATANH, s * s))


@inline
def cos(x: Any) -> Any:
    return sin(x + math.pi / 2)


@inline
def power(x: Any, exponent: float) -> Any:
    """x to a positive power, for x from 0."""
    return (x > 0) * exp(exponent * log(x))
