"""Five problems whose functions round some of their own variables, and so rise in steps.

Each function returns f, followed by its constraints, which are ratios that must not exceed 1.

Except in `terraces`, a rounded variable's bounds lie 0.49 beyond its least and greatest whole
values. A random point then rounds to those two values about as often as to any other.
"""

from itertools import product

import numpy as np

from benchmarks.held_out import vessel
from benchmarks.simulators import Simulator
from psga.core.jit import Floats

# A gearbox has one pair of gears that is always engaged, and one more for each of three speeds.
SPEEDS = np.array([3.17, 1.83, 0.71])  # These are the three overall gear ratios that we want.
TEETH = range(12, 61)
TOOTH_SIZES = range(1, 6)  # A gear's diameter is its number of teeth times the size of a tooth.
WIDEST_PAIR = 240  # The diameters of a pair may sum to at most this.
SMALLEST_DRIVER = 48  # A driving gear needs at least this diameter.

# Five goods are bought in lots, and share one store.
DEMANDS = np.array([90, 40, 150, 20, 65])
VOLUMES = np.array([2, 5, 1, 7, 3])
STORE = 100  # its volume
LARGEST_USEFUL_LOT = 18  # Above this size, every good's lot costs more and takes more room.

# Three boilers share a demand. Each has a fixed cost while it is on, and one that grows with load.
FIXED_COSTS = np.array([9, 6, 4])
LINEAR_COSTS = np.array([1, 1.5, 2])
QUADRATIC_COSTS = np.array([0.05, 0.1, 0.1])
CAPACITIES = np.array([9, 7, 6])
HEAT_DEMAND = 11


def gearbox(x: Floats) -> list[float]:
    """f is 1 plus the largest gap between an overall gear ratio and its wanted value in `SPEEDS`.

    x holds the teeth of the four driving gears, the teeth of the four driven gears, and the size of
    a tooth. The first pair of gears is the one that is always engaged.
    """
    whole = x.round()
    driving, driven, size = whole[:4], whole[4:8], whole[8]
    first_ratio = driven[0] / driving[0]
    speeds = first_ratio * driven[1:] / driving[1:]
    too_wide = size * (driving + driven) / WIDEST_PAIR
    too_small = SMALLEST_DRIVER / size / driving
    return [1 + abs(speeds - SPEEDS).max(), *too_wide, *too_small]


def plated_vessel(x: Floats) -> list[float]:
    """The pressure vessel, with plates in sixteenths of an inch."""
    plates = x[:2].round() / 16
    return vessel(np.concatenate([plates, x[2:]]))


def lots(x: Floats) -> list[float]:
    """The cost of ordering and of holding whole lots, and the share of the store that they fill."""
    sizes = x.round()
    return [float(_lot_cost(sizes)), VOLUMES @ sizes / STORE]


def _lot_cost(sizes: Floats) -> Floats:
    """The cost of ordering and holding. The last axis of `sizes` has a lot size for each good."""
    return (DEMANDS / sizes + sizes / 2).sum(axis=-1)


def boilers(x: Floats) -> list[float]:
    """x holds an on/off switch for each of the three boilers, and then the three loads."""
    on = x[:3].round()
    load = x[3:]
    cost = on @ FIXED_COSTS + load @ LINEAR_COSTS + load**2 @ QUADRATIC_COSTS
    shortfall = (HEAT_DEMAND + 1) / (load.sum() + 1)  # Adding 1 avoids a division by 0.
    # Each of these must not exceed 1. For a boiler that is on, that means load ≤ capacity. For one
    # that is off, it means load ≤ 0.
    overloads = 1 + load / CAPACITIES - on
    return [float(cost), shortfall, *overloads]


def terraces(x: Floats) -> list[float]:
    """A slanting bowl, plus 1, in which every second variable is rounded."""
    stepped = x.copy()
    stepped[::2] = x[::2].round()
    z = stepped - np.arange(len(x))
    return [1 + z @ z + (np.diff(z) ** 2).sum()]


def best_gearbox() -> float:
    """The optimum, by enumeration.

    Once the size of a tooth and the first pair of gears are fixed, the three speeds are
    independent. So we choose the best second pair for each speed separately.
    """
    every_pair = np.array(list(product(TEETH, TEETH)))
    driving, driven = every_pair.T
    errors = []
    for size in TOOTH_SIZES:
        allowed = (size * (driving + driven) <= WIDEST_PAIR) & (size * driving >= SMALLEST_DRIVER)
        ratios = np.unique(driven[allowed] / driving[allowed])
        # `speeds[i, j]` is the overall ratio of a first pair with `ratios[i]` and a second pair
        # with `ratios[j]`.
        speeds = np.outer(ratios, ratios)
        least_errors = [abs(speeds - wanted).min(axis=1) for wanted in SPEEDS]
        worst_of_three = np.max(least_errors, axis=0)
        errors.append(worst_of_three.min())
    return 1 + min(errors)


def best_lots() -> float:
    """The optimum, by enumeration."""
    goods = len(DEMANDS)
    # Each row of `all_sizes` is one combination of lot sizes, from 1 to the largest useful size.
    grid = 1 + np.indices([LARGEST_USEFUL_LOT] * goods)
    all_sizes = grid.reshape(goods, -1).T
    fitting = all_sizes[all_sizes @ VOLUMES <= STORE]
    return _lot_cost(fitting).min()


STEPS = {
    "gearbox": Simulator(gearbox, [(11.51, 60.49)] * 8 + [(0.51, 5.49)], best_gearbox()),
    "vessel": Simulator(plated_vessel, [(0.51, 99.49)] * 2 + [(10, 200)] * 2, 6059.714),
    "lots": Simulator(lots, [(0.51, 40.49)] * 5, best_lots()),
    # At the optimum the first and third boilers are on, at loads of 9 and 2.
    "boilers": Simulator(boilers, [(-0.49, 1.49)] * 3 + [(0, 9)] * 3, 30.45),
    "terraces": Simulator(terraces, [(-20, 20)] * 8, 1),
}
