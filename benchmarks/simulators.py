"""Small design problems, in the form that an engineering simulator would give them.

Each constraint is a ratio, such as a load divided by its limit, that must not exceed 1.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from psga.core.jit import Floats
from psga.problems import G3, G4, G5, Benchmark


class Simulator(NamedTuple):
    """A problem whose `outputs(x)` gives the objective f, and then each constraint's ratio.

    `bounds` has a (lower, upper) pair for each variable. `optimum` is the least feasible f. It
    serves only to judge a run, and no optimiser sees it.
    """

    outputs: Callable[[Floats], Any]
    bounds: Any
    optimum: float

    def is_constrained(self) -> bool:
        middle = np.mean(self.bounds, axis=1)
        _f, *ratios = self.outputs(middle)
        return len(ratios) > 0


def truss(x: Floats) -> list[float]:
    """The lightest truss of three bars."""
    a, b = x
    stiffness = 2**0.5 * a * a + 2 * a * b
    stresses = (2**0.5 * a + b) / stiffness, b / stiffness, 1 / (a + 2**0.5 * b)
    weight = 100 * (8**0.5 * a + b)
    return [weight, *stresses]


def spring(x: Floats) -> list[float]:
    """The lightest coil spring. x is the wire's diameter, the coil's diameter and the turns."""
    wire, coil, turns = x
    shear = (4 * coil**2 - wire * coil) / (12_566 * wire**3 * (coil - wire)) + 1 / (5108 * wire**2)
    stiffness = 71_785 * wire**4 / (coil**3 * turns)
    surge = coil**2 * turns / (140.45 * wire)
    diameter = (wire + coil) / 1.5
    weight = (turns + 2) * coil * wire**2
    return [weight, stiffness, shear, surge, diameter]


def cantilever(x: Floats) -> list[float]:
    """The lightest beam of five hollow sections whose tip does not sag too far."""
    weight = 0.0624 * x.sum()
    sag = (np.array([61, 37, 19, 7, 1]) / x**3).sum()
    return [weight, sag]


def branin(x: Floats) -> list[float]:
    """Branin's function, with three equal optima."""
    valley = x[1] - 5.1 / (4 * np.pi**2) * x[0] ** 2 + 5 / np.pi * x[0] - 6
    return [valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(x[0]) + 10]


def wood(x: Floats) -> list[float]:
    """Wood's function, plus 1."""
    a, b, c, d = x
    valleys = 100 * (a * a - b) ** 2 + (a - 1) ** 2 + 90 * (c * c - d) ** 2 + (c - 1) ** 2
    return [1 + valleys + 10.1 * ((b - 1) ** 2 + (d - 1) ** 2) + 19.8 * (b - 1) * (d - 1)]


def trid(x: Floats) -> list[float]:
    """The Trid function, a bowl in which each variable is coupled to the next."""
    return [((x - 1) ** 2).sum() - (x[1:] * x[:-1]).sum()]


def ellipsoid(x: Floats) -> list[float]:
    """A slanting ellipsoid, plus 1, with weights from 1 to 1,000."""
    weights = np.geomspace(1, 1000, len(x))
    slanted = np.cumsum(x - 1)
    return [1 + (weights * slanted**2).sum()]


def of_the_paper(problem: Benchmark, limits: Any) -> Simulator:
    """A problem of the paper, with each g ≤ 0 written as the ratio 1 + g / limit.

    Each of the `limits` is roughly the magnitude of the constant term in its constraint.
    """

    def outputs(x: Floats) -> Floats:
        f, g, _ = problem.formulas(x)
        ratios = 1 + np.array(g) / limits
        return np.array([f, *ratios])

    bounds = np.column_stack([problem.lower, problem.upper])
    return Simulator(outputs, bounds, float(problem.paper_optimum))


# Each simulator has a function, its bounds, and the optimal value of f.
SIMULATORS = {
    "truss": Simulator(truss, [(0.01, 1)] * 2, 263.8958),
    "spring": Simulator(spring, [(0.05, 0.2), (0.25, 1.3), (2, 15)], 0.01266523),
    "cantilever": Simulator(cantilever, [(0.01, 100)] * 5, 1.339956),
    "G3": of_the_paper(G3, limits=[127, 282, 196, 1]),
    "G4": of_the_paper(G4, limits=[1, 1, 1, 83_333, 1e6, 1.25e6]),
    "G5": of_the_paper(G5, limits=100),
    "Branin": Simulator(branin, [(-5, 10), (0, 15)], 0.3978874),
    "Wood": Simulator(wood, [(-10, 10)] * 4, 1),
    "Trid": Simulator(trid, [(-100, 100)] * 10, -210),
    "ellipsoid": Simulator(ellipsoid, [(-5, 5)] * 8, 1),
}
