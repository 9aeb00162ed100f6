"""A restart (one run of the genetic algorithm) on a problem with integer variables.

The paper's simplex crossover gives real numbers. So here an offspring inherits its integers from
its parents, and may then step one of them by ±1. Selection is the paper's. A group is a set of
integers that share an equality. The constants were tuned by trial.
"""

import numpy as np

from psga.core.adaptive import spread
from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.core.random import Stream
from psga.optimize.restart import Restart

STEPPING = 0.7  # This share of the offspring step one integer.
# Some of those offspring trade: they step a second integer the opposite way, which keeps the sum.
# The chance of a trade depends on the first integer, and is part of the `STEPPING` share.
TRADING_IN_GROUP = 0.6
TRADING_ALONE = 0.3


class IntegerRestart(Restart):
    """A restart that breeds integers as well.

    integer : a mask that is true for the integer variables.
    groups : the label of each variable's group. A variable that is alone has a label of its own.
    """

    def __init__(
        self,
        problem: Problem,
        first: Points,
        generations: int,
        depth: float,
        stream: Stream,
        *,
        integer: np.ndarray,
        groups: np.ndarray,
        random: np.random.Generator,
    ) -> None:
        super().__init__(problem, first, generations, depth, stream)
        self.integer = integer
        self.random = random
        # These three have an entry for each integer, and none for the continuous variables.
        self.groups = groups[integer]
        self.lowest = problem.lower[integer]
        self.highest = problem.upper[integer]

    def breed(self) -> None:
        super().breed()
        integers = self._inherited()
        self._step_some(integers)
        self.offspring.x[self.integer] = integers.clip(self.lowest[:, None], self.highest[:, None])

    @property
    def spread(self) -> float:
        """The width of the population, in the continuous variables if there are any."""
        rows = self.integer if self.integer.all() else ~self.integer
        return spread(self.population.x[rows], self.problem.lower[rows], self.problem.upper[rows])

    def _inherited(self) -> Floats:
        """The offspring's integers, with a column for each offspring.

        As a rule, each group comes whole from one of two parents, so that its equality stays met.
        But half of the offspring inherit only their binary integers in that way. For the other
        integers they keep the crossover's values, rounded at random: 2.3 becomes 3 with
        probability 0.3, and otherwise 2.
        """
        random = self.random
        from_simplex = self.offspring.x[self.integer]
        offspring_count = from_simplex.shape[1]

        members = self.population.x[self.integer]
        # `parents` has a row for each mating, and a mating has `brood` consecutive offspring.
        mothers = members[:, self.parents[:, 0].repeat(self.brood)]
        fathers = members[:, self.parents[:, 1].repeat(self.brood)]
        group_from_mother = random.random((self.groups.max() + 1, offspring_count)) < 0.5
        from_parents = np.where(group_from_mother[self.groups], mothers, fathers)

        not_binary = self.highest - self.lowest > 1
        keeps_simplex = random.random(offspring_count) < 0.5
        rounded = np.floor(from_simplex + random.random(from_simplex.shape))
        return np.where(not_binary[:, None] & keeps_simplex, rounded, from_parents)

    def _step_some(self, integers: Floats) -> None:
        """Let most offspring step or trade, in place. The vectors here run over the offspring."""
        random, groups = self.random, self.groups
        integer_count, offspring_count = integers.shape
        offspring = np.arange(offspring_count)
        stepper = random.integers(integer_count, size=offspring_count)
        value = integers[stepper, offspring]

        # The stepper's partner in a trade must have a different value.
        # The partner comes from the same group, or from any group if the stepper is alone.
        group_sizes = np.bincount(groups)
        alone = group_sizes[groups[stepper]] == 1
        same_group = groups[:, None] == groups[stepper]
        eligible = (same_group | alone) & (integers != value)
        lots = np.where(eligible, random.random(integers.shape), 0.0)
        partner = lots.argmax(axis=0)  # The highest lot picks an eligible partner at random.

        # One draw decides whether an offspring trades, only steps, or stays as it is.
        draw = random.random(offspring_count)
        has_partner = eligible.any(axis=0)
        trading_share = np.where(alone, TRADING_ALONE, TRADING_IN_GROUP)
        trades = has_partner & (draw < trading_share)

        direction = random.choice([-1, 1], offspring_count)
        direction[value == self.highest[stepper]] = -1
        direction[value == self.lowest[stepper]] = 1
        single_step = np.where(draw < STEPPING, direction, 0)
        towards_partner = np.sign(integers[partner, offspring] - value)
        integers[stepper, offspring] += np.where(trades, towards_partner, single_step)
        integers[partner, offspring] -= np.where(trades, towards_partner, 0)
