"""Ten engineering designs and ten smooth problems, written after the adaptive form was fixed.

Each function takes points as columns, and returns f, the inequalities and the equalities.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import cos, exp, log, pi, sin, sqrt

from psga import Problem
from psga.core.jit import Floats

Function = Callable[[Floats], Any]
DESIGNS: list[Problem] = []
SMOOTH: list[Problem] = []


def entered(group: list[Problem], bounds: list[tuple[float, float]]) -> Callable[[Function], None]:
    return lambda function: group.append(Problem.from_function(function, bounds, vectorized=True))


def indices(x: Floats) -> Floats:
    """1 to n, as a column."""
    return np.arange(1.0, len(x) + 1)[:, None]


@entered(DESIGNS, [(0.5, 6), (0.5, 15), (0.1, 5)])
def silo(x: Floats) -> Any:
    """The least sheet for a silo of 200 m³ with a conical roof, whose sheet costs double."""
    radius, wall, roof = x
    cost = 2 * pi * radius * wall + 2 * pi * radius * np.hypot(radius, roof)
    return cost, [0.3 * radius - roof], [pi * radius**2 * (wall + roof / 3) - 200]


@entered(DESIGNS, [(0.2, 10), (0.2, 5), (0.3, 1.5)])
def canal(x: Floats) -> Any:
    """The least lining for a trapezoidal canal that carries 30 m³/s, by Manning's formula."""
    bed, depth, angle = x
    area = depth * (bed + depth * cos(angle) / sin(angle))
    wetted = bed + 2 * depth / sin(angle)
    flow = area * (area / wetted) ** (2 / 3) * sqrt(0.001) / 0.014
    return wetted, [depth - 2.5], [flow - 30]


@entered(DESIGNS, [(0.01, 0.2), (0.001, 0.02)])
def shaft(x: Floats) -> Any:
    """The lightest hollow shaft that neither yields, twists too far nor buckles."""
    radius, wall = x
    polar = 2 * pi * radius**3 * wall
    stress = 5000 * radius / polar
    buckling = 0.25 * 200e9 * (wall / radius) ** 1.5
    twist = 5000 * 2 / (80e9 * polar)
    return 7850 * 2 * pi * radius * wall * 2, [stress - 90e6, twist - 0.02, 3 * stress - buckling]


@entered(DESIGNS, [(0.05, 1)] * 6)
def pipeline(x: Floats) -> Any:
    """The cheapest six pipes in series, with falling flows, that lose exactly 40 m of head."""
    flows = 0.35 - 0.05 * indices(x)
    loss = (10.7 * 1000 * flows**1.85 / (130**1.85 * x**4.87)).sum(axis=0)
    return (1000 * 400 * x**1.5).sum(axis=0), [], [loss - 40]


@entered(DESIGNS, [(1, 100)] * 3)
def compressor(x: Floats) -> Any:
    """The least work for four cooled stages from 1 to 100 bar, of which the first is limited."""
    pressures = np.vstack([np.ones_like(x[0]), x, np.full_like(x[0], 100)])
    ratios = pressures[1:] / pressures[:-1]
    return (ratios**0.286 - 1).sum(axis=0), [ratios[0] - 2.5, *(1 - ratios)]


@entered(DESIGNS, [(50, 400)] * 8)
def dispatch(x: Floats) -> Any:
    """The cheapest way for eight generators to meet 2,000 MW and their own losses."""
    i = indices(x)
    cost = ((7 + 0.3 * i) * x + 0.002 * (9 - i) * x**2).sum(axis=0)
    return cost, [], [(x - 3e-5 * i * x**2).sum(axis=0) - 2000]


@entered(DESIGNS, [(0.01, 0.1)] * 5 + [(0.05, 0.8)] * 5)
def stepped_beam(x: Floats) -> Any:
    """The lightest cantilever of five rectangular steps, under limits on stress and sag."""
    width, height = x[:5], x[5:]
    arm = indices(width)
    stress = 6 * 20e3 * arm / (width * height**2)
    sag = (4 * 20e3 * (arm**3 - (arm - 1) ** 3) / (200e9 * width * height**3)).sum(axis=0)
    return (width * height).sum(axis=0), [*(stress - 160e6), *(height - 15 * width), sag - 0.02]


@entered(DESIGNS, [(1e2, 1e6), (1e-10, 1e-6)])
def filter_stage(x: Floats) -> Any:
    """The cheapest RC filter with a time constant of 0.1 ms. Its units are far from 1."""
    resistance, capacitance = x
    return 1e-5 * resistance + 1e8 * capacitance, [], [resistance * capacitance - 1e-4]


@entered(DESIGNS, [(1e3, 5e5)] * 3)
def rocket(x: Floats) -> Any:
    """The lightest three stages that give a payload of one tonne 9 km/s."""
    above = 1000 + np.vstack([x[1] + x[2], x[2], 0 * x[2]])
    exhaust = np.array([[2800], [3200], [4200]])
    speed = (exhaust * log((above + x) / (above + 0.11 * x))).sum(axis=0)
    return x.sum(axis=0), [9000 - speed]


@entered(DESIGNS, [(-3, 0)] * 11)
def cable(x: Floats) -> Any:
    """The heights of a hanging cable of length 13.5, at 11 points between supports 12 apart."""
    heights = np.pad(x, ((1, 1), (0, 0)))
    lengths = np.hypot(1, np.diff(heights, axis=0))
    energy = (lengths * (heights[1:] + heights[:-1]) / 2).sum(axis=0)
    return energy, [], [lengths.sum(axis=0) - 13.5]


@entered(SMOOTH, [(-4, 4)] * 12)
def plane_on_a_ball(x: Floats) -> Any:
    return (indices(x) * x).sum(axis=0), [(x**2).sum(axis=0) - 4]


@entered(SMOOTH, [(1e-6, 1)] * 8)
def entropy_with_a_mean(x: Floats) -> Any:
    return (x * log(x)).sum(axis=0), [], [x.sum(axis=0) - 1, (indices(x) * x).sum(axis=0) - 3]


@entered(SMOOTH, [(-5, 5)] * 10)
def soft_maximum(x: Floats) -> Any:
    return log(exp(indices(x) * x / 3).sum(axis=0)), [2 - x.sum(axis=0)]


@entered(SMOOTH, [(0, 10)] * 16)
def rising_fit(x: Floats) -> Any:
    data = indices(x) / 2 + 2 * sin(2 * indices(x))
    return ((x - data) ** 2).sum(axis=0), list(x[:-1] - x[1:])


@entered(SMOOTH, [(-2, 2)] * 6)
def least_eigenvalue(x: Floats) -> Any:
    bending = (np.diff(np.pad(x, ((1, 1), (0, 0))), axis=0) ** 2).sum(axis=0)
    return bending, [], [(x**2).sum(axis=0) - 1]


@entered(SMOOTH, [(-10, 10)] * 4)
def between_two_ellipses(x: Floats) -> Any:
    a, b, c, d = x
    return (a - c) ** 2 + (b - d) ** 2, [a**2 / 9 + b**2 - 1, (c - 5) ** 2 + (d - 6) ** 2 / 4 - 1]


@entered(SMOOTH, [(0, 10), (0, 5), (0, 10), (0, 5)])
def two_decays(x: Floats) -> Any:
    t = np.linspace(0, 4, 20)[:, None]
    data = 3 * exp(-0.4 * t) + 2 * exp(-2.5 * t) + 0.02 * cos(9 * t)
    model = x[0] * exp(-x[1] * t) + x[2] * exp(-x[3] * t)
    return ((model - data) ** 2).sum(axis=0), [x[1] - x[3]]


@entered(SMOOTH, [(-3, 3)] * 25)
def string_over_a_hill(x: Floats) -> Any:
    hill = 1 - ((indices(x) - 9) / 5) ** 2
    return (np.diff(np.pad(x, ((1, 1), (0, 0))), axis=0) ** 2).sum(axis=0), list(hill - x)


@entered(SMOOTH, [(0.01, 100)] * 7)
def sum_with_a_fixed_product(x: Floats) -> Any:
    return (indices(x) * x).sum(axis=0), [], [x.prod(axis=0) - 50]


@entered(SMOOTH, [(-20, 20)] * 9)
def quartic_on_three_planes(x: Floats) -> Any:
    h = [(cos(k * indices(x)) * x).sum(axis=0) - k for k in (1, 2, 3)]
    return ((x - indices(x) / 3) ** 4 + x**2).sum(axis=0), [], h
