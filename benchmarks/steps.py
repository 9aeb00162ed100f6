"""Five problems whose functions round some of their own variables, and so rise in steps."""

from itertools import product

import numpy as np

from benchmarks.held_out import vessel
from benchmarks.simulators import Simulator
from psga.core.jit import Floats

SPEEDS = np.array([3.17, 1.83, 0.71])  # the gearbox's ratios, as they should be
DEMANDS, VOLUMES, STORE = np.array([90, 40, 150, 20, 65]), np.array([2, 5, 1, 7, 3]), 100


def gearbox(x: Floats) -> list[float]:
    """One more than the worst error of three speeds. Eight counts of teeth, and their size."""
    teeth, size = x[:8].round(), x[8].round()
    driving, driven = teeth[:4], teeth[4:]
    ratios = driven[0] / driving[0] * driven[1:] / driving[1:]
    return [
        1 + abs(ratios - SPEEDS).max(),
        *(size * (driving + driven) / 240),
        *(48 / size / driving),
    ]


def plated_vessel(x: Floats) -> list[float]:
    """The pressure vessel, with plates in sixteenths of an inch."""
    return vessel(np.r_[x[:2].round() / 16, x[2:]])


def lots(x: Floats) -> list[float]:
    """The cheapest whole lots of five goods that share a store."""
    sizes = x.round()
    return [(DEMANDS / sizes + sizes / 2).sum(), VOLUMES @ sizes / STORE]


def boilers(x: Floats) -> list[float]:
    """Three boilers meet a demand. Each is on or off, and costs something to keep on."""
    on, load = x[:3].round(), x[3:]
    cost = on @ [9, 6, 4] + load @ [1, 1.5, 2] + load**2 @ [0.05, 0.1, 0.1]
    return [float(cost), 12 / (load.sum() + 1), *(1 + load / [9, 7, 6] - on)]


def terraces(x: Floats) -> list[float]:
    """A slanting bowl, plus 1, in which every second variable is rounded."""
    z = np.where(np.arange(len(x)) % 2, x, x.round()) - np.arange(len(x))
    return [1 + z @ z + (np.diff(z) ** 2).sum()]


def best_gearbox() -> float:
    """Given the size and the first pair of gears, each speed has its own best pair."""
    pairs, errors = np.array([*product(range(12, 61), repeat=2)]), []
    for size in range(1, 6):
        driving, driven = pairs[(size * pairs.sum(axis=1) <= 240) & (size * pairs[:, 0] >= 48)].T
        ratios = np.unique(driven / driving)
        misses = [abs(np.outer(ratios, ratios) - speed).min(axis=1) for speed in SPEEDS]
        errors.append(np.max(misses, axis=0).min())
    return 1 + min(errors)


def best_lots() -> float:
    sizes = np.indices([18] * 5).reshape(5, -1).T + 1  # a larger lot would cost more, even alone
    return (DEMANDS / sizes + sizes / 2).sum(axis=1)[sizes @ VOLUMES <= STORE].min()


STEPS = {
    "gearbox": Simulator(gearbox, [(11.51, 60.49)] * 8 + [(0.51, 5.49)], best_gearbox()),
    "vessel": Simulator(plated_vessel, [(0.51, 99.49)] * 2 + [(10, 200)] * 2, 6059.714),
    "lots": Simulator(lots, [(0.51, 40.49)] * 5, best_lots()),
    # The first and the third are on, at loads of 9 and 2.
    "boilers": Simulator(boilers, [(-0.49, 1.49)] * 3 + [(0, 9)] * 3, 30.45),
    "terraces": Simulator(terraces, [(-20, 20)] * 8, 1),
}
