"""Ten small test problems for `benchmarks.rough`, which makes their outputs rounded or noisy.

These problems are held out from the tuning of `psga.minimize`, so that the reported results are
fair. Do not tune on them.

Each function returns f, followed by its constraints. A constraint is a ratio, such as a load over
its limit, that must not exceed 1. The numbers in a formula are those of the well-known problem.
"""

import numpy as np

from benchmarks.simulators import Simulator
from psga.core.jit import Floats


def welded_beam(x: Floats) -> list[float]:
    """The cheapest beam that carries 6,000 lb at 14 in."""
    weld, seam, height, width = x
    radius = np.hypot(seam, weld + height) / 2
    inertia = 8**0.5 * weld * seam * (seam**2 / 12 + (weld + height) ** 2 / 4)
    direct = 6000 / (2**0.5 * weld * seam)
    torsion = 6000 * (14 + seam / 2) * radius / inertia
    shear = np.sqrt(direct**2 + direct * torsion * seam / radius + torsion**2)
    bending = 504_000 / (width * height**2)
    deflection = 2.1952 / (width * height**3)
    buckling = 102_372.45 * (1 - 0.0282346 * height) * height * width**3
    cost = 1.10471 * weld**2 * seam + 0.04811 * height * width * (14 + seam)
    ratios = [shear / 13_600, bending / 30_000, weld / width, deflection / 0.25, 6000 / buckling]
    return [cost, *ratios]


def vessel(x: Floats) -> list[float]:
    """The cheapest pressure vessel, with plates of any thickness."""
    shell, head, radius, length = x
    plates = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    welds = shell**2 * (3.1661 * length + 19.84 * radius)
    volume = np.pi * radius**2 * (length + 4 / 3 * radius)
    return [plates + welds, 0.0193 * radius / shell, 0.00954 * radius / head, 1_296_000 / volume]


def column(x: Floats) -> list[float]:
    """The cheapest tube that neither yields nor buckles."""
    diameter, wall = x
    stress = 2500 / (np.pi * diameter * wall)
    critical = np.pi**2 * 850_000 * (diameter**2 + wall**2) / (8 * 250**2)
    cost = 9.82 * diameter * wall + 2 * diameter
    return [cost, stress / 500, stress / critical]


def girder(x: Floats) -> list[float]:
    """The stiffest I-beam whose cross-section has an area of at most 300."""
    height, width, web, flange = x
    inner = height - 2 * flange
    flanges = width * flange**3 / 6 + width * flange * (height - flange) ** 2 / 2
    deflection = 5000 / (web * inner**3 / 12 + flanges)
    area = 2 * width * flange + web * inner
    return [deflection, area / 300]


def entropy(x: Floats) -> list[float]:
    """Minus the entropy of nine shares that sum to at most 1."""
    return [float(x @ np.log(x)), x.sum()]


def camel(x: Floats) -> list[float]:
    """The six-hump camel function."""
    a, b = x
    return [(4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + 4 * (b**2 - 1) * b**2]


def tang(x: Floats) -> list[float]:
    """Styblinski and Tang's function, with two wells along each variable."""
    return [(x**4 - 16 * x**2 + 5 * x).sum() / 2]


def powell(x: Floats) -> list[float]:
    """Powell's singular function, plus 1."""
    a, b, c, d = x.reshape(4, -1)  # Each of these is a quarter of the variables.
    return [1 + ((a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4).sum()]


def zakharov(x: Floats) -> list[float]:
    """Zakharov's function, plus 1."""
    tilt = np.arange(1, len(x) + 1) @ x / 2
    return [float(1 + x @ x + tilt**2 + tilt**4)]


def rosenbrock(x: Floats) -> list[float]:
    """Rosenbrock's valley, plus 1."""
    return [1 + (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum()]


# Each simulator has a function, its bounds, and the optimal value of f.
HELD_OUT = {
    "welded beam": Simulator(welded_beam, [(0.125, 2), (0.1, 10), (0.1, 10), (0.1, 2)], 1.724852),
    "vessel": Simulator(vessel, [(0.1, 10)] * 2 + [(10, 200)] * 2, 5885.333),
    "column": Simulator(column, [(2, 14), (0.2, 0.8)], 26.5313),
    "girder": Simulator(girder, [(10, 80), (10, 50), (0.9, 5), (0.9, 5)], 0.01307412),
    "entropy": Simulator(entropy, [(0.001, 0.5)] * 9, -np.log(9)),
    "camel": Simulator(camel, [(-5, 5)] * 2, -1.0316285),
    "Styblinski-Tang": Simulator(tang, [(-5, 5)] * 6, -234.997),
    "Powell": Simulator(powell, [(-4, 5)] * 8, 1),
    "Zakharov": Simulator(zakharov, [(-5, 10)] * 10, 1),
    "Rosenbrock": Simulator(rosenbrock, [(-5, 10)] * 6, 1),
}
