"""The suite's 13 problems that have only inequalities, in the notation and order of its report."""

import math
from typing import Any

import numpy as np

from psga.cec2006.register import bounds_of, register, share
from psga.core.formulas import jitable
from psga.core.jit import inline
from psga.core.portable import cos, sin
from psga.problems import G3, G4, G5, Values

share(G3, optimum=680.6300573745)  # g09
share(G4, optimum=7049.2480205286)  # g10


@register(bounds=[(0, 1)] * 9 + [(0, 100)] * 3 + [(0, 1)], optimum=-15.0)
def g01(x: Any) -> Values:
    x1, x2, x3, x4, x5, x6, x7 = x[0], x[1], x[2], x[3], x[4], x[5], x[6]
    x8, x9, x10, x11, x12, x13 = x[7], x[8], x[9], x[10], x[11], x[12]
    f = (
        5 * (x1 + x2 + x3 + x4)
        - 5 * (x1**2 + x2**2 + x3**2 + x4**2)
        - (x5 + x6 + x7 + x8 + x9 + x10 + x11 + x12 + x13)
    )
    g = (
        2 * x1 + 2 * x2 + x10 + x11 - 10,
        2 * x1 + 2 * x3 + x10 + x12 - 10,
        2 * x2 + 2 * x3 + x11 + x12 - 10,
        -8 * x1 + x10,
        -8 * x2 + x11,
        -8 * x3 + x12,
        -2 * x4 - x5 + x10,
        -2 * x6 - x7 + x11,
        -2 * x8 - x9 + x12,
    )
    return f, g, ()


@register(bounds=[(0, 10)] * 20, optimum=-0.8036191042)
def g02(x: Any) -> Values:
    sum_of_cos4 = 0.0
    product_of_cos2 = 1.0
    weighted_squares = 0.0
    total = 0.0
    product = 1.0
    for i in range(20):
        cos2 = cos(x[i]) ** 2
        sum_of_cos4 += cos2**2
        product_of_cos2 *= cos2
        weighted_squares += (i + 1) * x[i] ** 2
        total += x[i]
        product *= x[i]
    f = -abs((sum_of_cos4 - 2 * product_of_cos2) / math.sqrt(weighted_squares))
    return f, (0.75 - product, total - 7.5 * 20), ()


@register(bounds=[(78, 102), (33, 45)] + [(27, 45)] * 3, optimum=-30665.5386717834)
def g04(x: Any) -> Values:
    x1, x2, x3, x4, x5 = x[0], x[1], x[2], x[3], x[4]
    f = 5.3578547 * x3**2 + 0.8356891 * x1 * x5 + 37.293239 * x1 - 40792.141
    u = 85.334407 + 0.0056858 * x2 * x5 + 0.0006262 * x1 * x4 - 0.0022053 * x3 * x5
    v = 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * x3**2
    w = 9.300961 + 0.0047026 * x3 * x5 + 0.0012547 * x1 * x3 + 0.0019085 * x3 * x4
    return f, (u - 92, -u, v - 110, 90 - v, w - 25, 20 - w), ()


@register(bounds=[(13, 100), (0, 100)], optimum=-6961.8138755802)
def g06(x: Any) -> Values:
    x1, x2 = x[0], x[1]
    f = (x1 - 10) ** 3 + (x2 - 20) ** 3
    g = (
        -((x1 - 5) ** 2) - (x2 - 5) ** 2 + 100,
        (x1 - 6) ** 2 + (x2 - 5) ** 2 - 82.81,
    )
    return f, g, ()


_the_papers_g5 = jitable(G5.formulas)


@register(bounds=bounds_of(G5), optimum=24.3062090681)
def g07(x: Any) -> Values:
    """The paper's G5, whose constraints the report lists in another order."""
    f, g, _ = _the_papers_g5(x)
    return f, (g[0], g[2], g[4], g[1], g[5], g[3], g[7], g[6]), ()


@register(bounds=[(0, 10)] * 2, optimum=-0.0958250415)
def g08(x: Any) -> Values:
    x1, x2 = x[0], x[1]
    f = -(sin(2 * math.pi * x1) ** 3) * sin(2 * math.pi * x2) / (x1**3 * (x1 + x2))
    return f, (x1**2 - x2 + 1, 1 - x1 + (x2 - 4) ** 2), ()


@inline
def _nearest_centre(coordinate: float) -> float:
    return min(max(np.rint(coordinate), 1.0), 9.0)


@register(bounds=[(0, 10)] * 3, optimum=-1.0)
def g12(x: Any) -> Values:
    """A point must lie in one of 9³ balls, whose centres have whole coordinates from 1 to 9."""
    x1, x2, x3 = x[0], x[1], x[2]
    f = -(100 - (x1 - 5) ** 2 - (x2 - 5) ** 2 - (x3 - 5) ** 2) / 100
    p, q, r = _nearest_centre(x1), _nearest_centre(x2), _nearest_centre(x3)
    return f, ((x1 - p) ** 2 + (x2 - q) ** 2 + (x3 - r) ** 2 - 0.0625,), ()


@register(
    bounds=[(704.4148, 906.3855), (68.6, 288.88), (0, 134.75), (193, 287.0966), (25, 84.1988)],
    optimum=-1.9051552586,
)
def g16(x: Any) -> Values:
    x1, x2, x3, x4, x5 = x[0], x[1], x[2], x[3], x[4]
    y1 = x2 + x3 + 41.6
    c1 = 0.024 * x4 - 4.62
    y2 = 12.5 / c1 + 12
    c2 = 0.0003535 * x1**2 + 0.5311 * x1 + 0.08705 * y2 * x1
    c3 = 0.052 * x1 + 78 + 0.002377 * y2 * x1
    y3 = c2 / c3
    y4 = 19 * y3
    c4 = 0.04782 * (x1 - y3) + 0.1956 * (x1 - y3) ** 2 / x2 + 0.6376 * y4 + 1.594 * y3
    c5 = 100 * x2
    c6 = x1 - y3 - y4
    c7 = 0.950 - c4 / c5
    y5 = c6 * c7
    y6 = x1 - y5 - y4 - y3
    c8 = (y5 + y4) * 0.995
    y7 = c8 / y1
    y8 = c8 / 3798
    c9 = y7 - 0.0663 * y7 / y8 - 0.3153
    y9 = 96.82 / c9 + 0.321 * y1
    y10 = 1.29 * y5 + 1.258 * y4 + 2.29 * y3 + 1.71 * y6
    y11 = 1.71 * x1 - 0.452 * y4 + 0.580 * y3
    c10 = 12.3 / 752.3
    c11 = 1.75 * y2 * 0.995 * x1
    c12 = 0.995 * y10 + 1998
    y12 = c10 * x1 + c11 / c12
    y13 = c12 - 1.75 * y2
    y14 = 3623 + 64.4 * x2 + 58.4 * x3 + 146312 / (y9 + x5)
    c13 = 0.995 * y10 + 60.8 * x2 + 48 * x4 - 0.1121 * y14 - 5095
    y15 = y13 / c13
    y16 = 148000 - 331000 * y15 + 40 * y13 - 61 * y15 * y13
    c14 = 2324 * y10 - 28740000 * y2
    y17 = 14130000 - 1328 * y10 - 531 * y11 + c14 / c12
    c15 = y13 / y15 - y13 / 0.52
    c16 = 1.104 - 0.72 * y15
    c17 = y9 + x5
    f = (
        0.000117 * y14 + 0.1365 + 0.00002358 * y13 + 0.000001502 * y16 + 0.0321 * y12
        + 0.004324 * y5 + 0.0001 * c15 / c16 + 37.48 * y2 / c12 - 0.0000005843 * y17
    )  # fmt: skip
    g = (
        0.28 / 0.72 * y5 - y4,
        x3 - 1.5 * x2,
        3496 * y2 / c12 - 21,
        110.6 + y1 - 62212 / c17,
        # Each y has a lower and an upper limit.
        213.1 - y1, y1 - 405.23,
        17.505 - y2, y2 - 1053.6667,
        11.275 - y3, y3 - 35.03,
        214.228 - y4, y4 - 665.585,
        7.458 - y5, y5 - 584.463,
        0.961 - y6, y6 - 265.916,
        1.612 - y7, y7 - 7.046,
        0.146 - y8, y8 - 0.222,
        107.99 - y9, y9 - 273.366,
        922.693 - y10, y10 - 1286.105,
        926.832 - y11, y11 - 1444.046,
        18.766 - y12, y12 - 537.141,
        1072.163 - y13, y13 - 3247.039,
        8961.448 - y14, y14 - 26844.086,
        0.063 - y15, y15 - 0.386,
        71084.33 - y16, y16 - 140000,
        2802713 - y17, y17 - 12146108,
    )  # fmt: skip
    return f, g, ()


@register(bounds=[(-10, 10)] * 8 + [(0, 20)], optimum=-0.8660254038)
def g18(x: Any) -> Values:
    x1, x2, x3, x4, x5 = x[0], x[1], x[2], x[3], x[4]
    x6, x7, x8, x9 = x[5], x[6], x[7], x[8]
    f = -0.5 * (x1 * x4 - x2 * x3 + x3 * x9 - x5 * x9 + x5 * x8 - x6 * x7)
    g = (
        x3**2 + x4**2 - 1,
        x9**2 - 1,
        x5**2 + x6**2 - 1,
        x1**2 + (x2 - x9) ** 2 - 1,
        (x1 - x5) ** 2 + (x2 - x6) ** 2 - 1,
        (x1 - x7) ** 2 + (x2 - x8) ** 2 - 1,
        (x3 - x5) ** 2 + (x4 - x6) ** 2 - 1,
        (x3 - x7) ** 2 + (x4 - x8) ** 2 - 1,
        x7**2 + (x8 - x9) ** 2 - 1,
        x2 * x3 - x1 * x4,
        -x3 * x9,
        x5 * x9,
        x6 * x7 - x5 * x8,
    )
    return f, g, ()


# The report's table of data for g19.
A19 = np.array(
    [
        [-16, 2, 0, 1, 0],
        [0, -2, 0, 0.4, 2],
        [-3.5, 0, 2, 0, 0],
        [0, -2, 0, -4, -1],
        [0, -9, -2, 1, -2.8],
        [2, 0, -4, 0, 0],
        [-1, -1, -1, -1, -1],
        [-1, -2, -3, -2, -1],
        [1, 2, 3, 4, 5],
        [1, 1, 1, 1, 1],
    ]
)
B19 = np.array([-40, -2, -0.25, -4, -4, -1, -40, -60, 5, 1])
C19 = np.array(
    [
        [30, -20, -10, 32, -10],
        [-20, 39, -6, -31, 32],
        [-10, -6, 10, -6, -10],
        [32, -31, -6, 39, -20],
        [-10, 32, -10, -20, 30],
    ]
)
D19 = np.array([4, 8, 10, 6, 2])
E19 = np.array([-15, -27, -36, -18, -12])


@inline
def _g19_g(x: Any, j: int) -> float:
    g = -3 * D19[j] * x[10 + j] ** 2 - E19[j]
    for i in range(5):
        g -= 2 * C19[i, j] * x[10 + i]
    for i in range(10):
        g += A19[i, j] * x[i]
    return g


@register(bounds=[(0, 10)] * 15, optimum=32.6555929502)
def g19(x: Any) -> Values:
    f = 0.0
    for j in range(5):
        for i in range(5):
            f += C19[i, j] * x[10 + i] * x[10 + j]
        f += 2 * D19[j] * x[10 + j] ** 3
    for i in range(10):
        f -= B19[i] * x[i]
    return f, (_g19_g(x, 0), _g19_g(x, 1), _g19_g(x, 2), _g19_g(x, 3), _g19_g(x, 4)), ()


@register(bounds=[(0, 3), (0, 4)], optimum=-5.5080132716)
def g24(x: Any) -> Values:
    x1, x2 = x[0], x[1]
    g = (
        -2 * x1**4 + 8 * x1**3 - 8 * x1**2 + x2 - 2,
        -4 * x1**4 + 32 * x1**3 - 88 * x1**2 + 96 * x1 + x2 - 36,
    )
    return -x1 - x2, g, ()
