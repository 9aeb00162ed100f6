"""The suite's 11 problems that have equalities, in the notation and order of its report."""

from typing import Any

import numpy as np

from psga.cec2006.register import register, share
from psga.core.portable import cos, log, power, sin
from psga.problems import G1, G2, Values

# The slack lowers these two optima a little.
share(G1, optimum=5126.4967140071)  # g05
share(G2, optimum=0.0539415140)  # g13


@register(bounds=[(0, 1)] * 10, optimum=-1.0005001000)
def g03(x: Any) -> Values:
    product = 1.0
    squares = 0.0
    for i in range(10):
        product *= x[i]
        squares += x[i] ** 2
    return -1e5 * product, (), (squares - 1,)  # The factor is (√n)ⁿ.


@register(bounds=[(-1, 1)] * 2, optimum=0.7499)
def g11(x: Any) -> Values:
    x1, x2 = x[0], x[1]
    return x1**2 + (x2 - 1) ** 2, (), (x2 - x1**2,)


C14 = np.array(
    [-6.089, -17.164, -34.054, -5.914, -24.721, -14.986, -24.1, -10.708, -26.662, -22.179]
)


@register(bounds=[(0, 10)] * 10, optimum=-47.7648884595)
def g14(x: Any) -> Values:
    """Where a variable is 0, its term of f takes its limit, 0."""
    x1, x2, x3, x4, x5 = x[0], x[1], x[2], x[3], x[4]
    x6, x7, x8, x9, x10 = x[5], x[6], x[7], x[8], x[9]
    total = x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10
    f = 0.0
    for i in range(10):
        f += x[i] * (C14[i] + log(x[i] / total))
    h = (
        x1 + 2 * x2 + 2 * x3 + x6 + x10 - 2,
        x4 + 2 * x5 + x6 + x7 - 1,
        x3 + x7 + x8 + 2 * x9 + x10 - 1,
    )
    return f, (), h


@register(bounds=[(0, 10)] * 3, optimum=961.7150222899)
def g15(x: Any) -> Values:
    x1, x2, x3 = x[0], x[1], x[2]
    f = 1000 - x1**2 - 2 * x2**2 - x3**2 - x1 * x2 - x1 * x3
    return f, (), (x1**2 + x2**2 + x3**2 - 25, 8 * x1 + 14 * x2 + 7 * x3 - 56)


@register(
    bounds=[(0, 400), (0, 1000), (340, 420), (340, 420), (-1000, 1000), (0, 0.5236)],
    optimum=8853.5396748064,
)
def g17(x: Any) -> Values:
    """The report prices x1 and x2. The official code prices x1 + h1 and x2 + h2, as we do.

    The best-known value belongs to the official code.
    """
    x1, x2, x3, x4, x5, x6 = x[0], x[1], x[2], x[3], x[4], x[5]
    a = x3 * x4 / 131.078
    b3 = 0.90798 * x3**2 / 131.078
    b4 = 0.90798 * x4**2 / 131.078
    h1 = -x1 + 300 - a * cos(1.48477 - x6) + b3 * cos(1.47588)
    h2 = -x2 - a * cos(1.48477 + x6) + b4 * cos(1.47588)
    h3 = -x5 - a * sin(1.48477 + x6) + b4 * sin(1.47588)
    h4 = 200 - a * sin(1.48477 - x6) + b3 * sin(1.47588)
    price1 = 30 if x1 < 300 else 31
    price2 = 28 if x2 < 100 else 29 if x2 < 200 else 30
    return price1 * (x1 + h1) + price2 * (x2 + h2), (), (h1, h2, h3, h4)


# The report's table of data for g20. Its columns a and b repeat these rows for x13 to x24.
A20, B20, C20, D20 = np.array(
    [
        [0.0693, 44.094, 123.7, 31.244],
        [0.0577, 58.12, 31.7, 36.12],
        [0.05, 58.12, 45.7, 34.784],
        [0.2, 137.4, 14.7, 92.7],
        [0.26, 120.9, 84.7, 82.7],
        [0.55, 170.9, 27.7, 91.6],
        [0.06, 62.501, 49.7, 56.708],
        [0.1, 84.94, 7.1, 82.7],
        [0.12, 133.425, 2.1, 80.8],
        [0.18, 82.507, 17.7, 64.517],
        [0.1, 46.07, 0.85, 49.4],
        [0.09, 60.097, 0.64, 49.1],
    ]
).T.copy()
K20 = 0.7302 * 530 * 14.7 / 40


@register(bounds=[(0, 10)] * 24, optimum=0.2049794002)
def g20(x: Any) -> Values:
    """No feasible point is known. The best-known one misses a constraint slightly."""
    f = 0.0
    total = 0.0
    first_over_b = 0.0
    second_over_b = 0.0
    first_over_d = 0.0
    for i in range(12):
        f += A20[i] * (x[i] + x[i + 12])
        total += x[i] + x[i + 12]
        first_over_b += x[i] / B20[i]
        second_over_b += x[i + 12] / B20[i]
        first_over_d += x[i] / D20[i]

    def balance(i: int) -> float:
        return x[i + 12] / (B20[i] * second_over_b) - C20[i] * x[i] / (40 * B20[i] * first_over_b)

    g = (
        (x[0] + x[12]) / (total + 0.1),
        (x[1] + x[13]) / (total + 0.3),
        (x[2] + x[14]) / (total + 0.4),
        (x[6] + x[18]) / (total + 0.3),
        (x[7] + x[19]) / (total + 0.6),
        (x[8] + x[20]) / (total + 0.3),
    )
    h = (
        balance(0), balance(1), balance(2), balance(3), balance(4), balance(5),
        balance(6), balance(7), balance(8), balance(9), balance(10), balance(11),
        total - 1,
        first_over_d + K20 * second_over_b - 1.671,
    )  # fmt: skip
    return f, g, h


@register(
    bounds=[(0, 1000), (0, 40), (0, 40), (100, 300), (6.3, 6.7), (5.9, 6.4), (4.5, 6.25)],
    optimum=193.7245100700,
)
def g21(x: Any) -> Values:
    x1, x2, x3, x4, x5, x6, x7 = x[0], x[1], x[2], x[3], x[4], x[5], x[6]
    g = -x1 + 35 * power(x2, 0.6) + 35 * power(x3, 0.6)
    h = (
        -300 * x3 + 7500 * x5 - 7500 * x6 - 25 * x4 * x5 + 25 * x4 * x6 + x3 * x4,
        100 * x2 + 155.365 * x4 + 2500 * x7 - x2 * x4 - 25 * x4 * x7 - 15536.5,
        -x5 + log(-x4 + 900),
        -x6 + log(x4 + 300),
        -x7 + log(-2 * x4 + 700),
    )
    return x1, (g,), h


@register(
    bounds=[(0, 20000)] + [(0, 1e6)] * 3 + [(0, 4e7)] * 3
    + [(100, 299.99), (100, 399.99), (100.01, 300), (100, 400), (100, 600)]
    + [(0, 500)] * 3 + [(0.01, 300), (0.01, 400)] + [(-4.7, 6.25)] * 5,
    optimum=236.4309755040,
)  # fmt: skip
def g22(x: Any) -> Values:
    x1, x2, x3, x4, x5, x6, x7, x8 = x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]
    x9, x10, x11, x12, x13, x14, x15, x16 = x[8], x[9], x[10], x[11], x[12], x[13], x[14], x[15]
    x17, x18, x19, x20, x21, x22 = x[16], x[17], x[18], x[19], x[20], x[21]
    g = -x1 + power(x2, 0.6) + power(x3, 0.6) + power(x4, 0.6)
    h = (
        x5 - 100000 * x8 + 1e7,
        x6 + 100000 * x8 - 100000 * x9,
        x7 + 100000 * x9 - 5e7,
        x5 + 100000 * x10 - 3.3e7,
        x6 + 100000 * x11 - 4.4e7,
        x7 + 100000 * x12 - 6.6e7,
        x5 - 120 * x2 * x13,
        x6 - 80 * x3 * x14,
        x7 - 40 * x4 * x15,
        x8 - x11 + x16,
        x9 - x12 + x17,
        -x18 + log(x10 - 100),
        -x19 + log(-x8 + 300),
        -x20 + log(x16),
        -x21 + log(-x9 + 400),
        -x22 + log(x17),
        -x8 - x10 + x13 * x18 - x13 * x19 + 400,
        x8 - x9 - x11 + x14 * x20 - x14 * x21 + 400,
        x9 - x12 - 4.60517 * x15 + x15 * x22 + 100,
    )
    return x1, (g,), h


@register(
    bounds=[(0, upper) for upper in (300, 300, 100, 200, 100, 300, 100, 200)] + [(0.01, 0.03)],
    optimum=-400.0551,
)
def g23(x: Any) -> Values:
    x1, x2, x3, x4, x5 = x[0], x[1], x[2], x[3], x[4]
    x6, x7, x8, x9 = x[5], x[6], x[7], x[8]
    f = -9 * x5 - 15 * x8 + 6 * x1 + 16 * x2 + 10 * (x6 + x7)
    g = (
        x9 * x3 + 0.02 * x6 - 0.025 * x5,
        x9 * x4 + 0.02 * x7 - 0.015 * x8,
    )
    h = (
        x1 + x2 - x3 - x4,
        0.03 * x1 + 0.01 * x2 - x9 * (x3 + x4),
        x3 + x6 - x5,
        x4 + x7 - x8,
    )
    return f, g, h
