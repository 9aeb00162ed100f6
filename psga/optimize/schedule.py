"""The order of the whole search. Read this file first.

1. Survey: descend from some random points. An easy problem ends here.
2. Restart: evolve a new population, and descend from its best point.
3. Explore: descend from more starts. Then go to 2, with a longer restart.

A descent is a local search. It is coarse (good to about four digits) at first, and is finished to
the last digit only if its value is among the best. The value at which it ends is evidence if its
start did not depend on the best point. The run ends when enough evidence agrees, and an audit (a
last search around the best point) finds nothing better. The constants were tuned by trial.
"""

from typing import NamedTuple

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points
from psga.core.random import new_stream
from psga.core.record import Record
from psga.optimize.audit import audit
from psga.optimize.descent import Descent
from psga.optimize.ending import AGREEING, Ending
from psga.optimize.evaluations import Budget
from psga.optimize.evidence import Evidence
from psga.optimize.gauge import Gauge
from psga.optimize.integer_restart import IntegerRestart
from psga.optimize.integers import IntegerDescent
from psga.optimize.moves import Moves
from psga.optimize.progress import Progress, feasible_value
from psga.optimize.restart import Restart
from psga.optimize.tolerance import Tolerance


class Pace(NamedTuple):
    """How long the restarts are.

    generations : the length of the first restart.
    growth : the factor by which each restart is longer than the one before.
    growth_if_agreed : that factor while every restart has reached the best value.
    depth : a restart must make its population at least e**depth times narrower.
    last_share : the share of the remaining budget that the final restart may take.
    settled : a restart ends early if its members' values of f agree within this share of the usual
        tolerance.
    """

    generations: int
    growth: float
    growth_if_agreed: float
    depth: float
    last_share: float
    settled: float


# With descents, a short restart only has to find a good start for a descent.
POLISHED = Pace(generations=6, growth=3, growth_if_agreed=3, depth=3, last_share=0.6, settled=1)
# Without descents, the longest restart must do all the work, and reach the last digits itself.
UNPOLISHED = Pace(
    generations=40, growth=4, growth_if_agreed=1.5, depth=20, last_share=1, settled=1e-4
)

SURVEY_DESCENTS = 50  # At most this many random starts come before the first restart.
LONG_RESTART = 16  # A restart is evidence only if it is given at least this many generations.
SETTLED_CHECK = 4  # A restart checks whether it has settled at intervals of this many generations.

# Exploring gets a multiple of the evaluations of the restart before it. The multiple starts at 1.
EXPLORING_LIMITS = (0.05, 2)  # It stays within these limits if no variable is an integer.
EXPLORING_LIMITS_WITH_INTEGERS = (3, 6)
# The multiple grows by this factor after a round in which exploring helped, and otherwise shrinks.
EXPLORING_FACTOR = 3

# A coarse descent has found a new best value if it is lower by this share of the coarse tolerance.
NEW_BEST = 0.1

SMALL_SPACE = 2000  # A space of integers with no more points than this is enumerated at once.
ENUMERATION_BATCH = 200  # About this many of its points are evaluated at a time.


class Schedule:
    """The whole search. A limit breaks it off by raising `Stop`, and `progress` has its best point.

    `polishing` says whether there are descents at all.
    """

    def __init__(
        self, progress: Progress, budget: Budget, tolerance: Tolerance, seed: int, polishing: bool
    ) -> None:
        self.progress = progress
        self.space = progress.space
        self.budget = budget
        self.polishing = polishing
        self.pace = POLISHED if polishing else UNPOLISHED
        self.stream = new_stream(seed)  # The restarts' compiled code draws random numbers here.
        # The rest of the search draws from `random`. The first population used the seed [seed, 1].
        self.random = np.random.default_rng([seed, 2])
        self.evidence = Evidence(tolerance)
        self.gauge = Gauge(progress.problem, self.space, progress.evaluate)
        self.moves = Moves(progress, self.random, budget.maxfev)
        self.descent = Descent(self.gauge)
        self.integer_descent = IntegerDescent(progress, self.gauge, budget, self.random)

        self.exploring_multiple = 1.0
        self.used_starts: set[bytes] = set()
        # These three describe the latest descent that improved the best value.
        self.unfinished = False
        self.gradient: Floats | None = None
        self.gradient_at: Floats | None = None

    def run(self, x: Floats, guess: Floats | None, size: int, stored: Points | None) -> Ending:
        """Search until there is a reason to stop, and return that reason.

        x : the first population. The later ones have `size` random members.
        guess : the user's x0, if any.
        stored : a checkpoint's best point. It does not steer the search, but the answer must be at
            least as good.
        """
        progress = self.progress
        population = progress.evaluate(x)
        progress.population = population
        progress.report(0)
        self.gauge.see_sample(population.values)
        self.measure()
        if self.polishing:
            self.survey(guess)

        generations = self.pace.generations
        rounds = 0
        while True:
            ending = self.conclude(stored)
            if ending is not None:
                return ending
            if rounds > 0:  # The first restart evolves the first population.
                population = progress.evaluate(self.space.sample(size, self.random))
            self.gauge.see_sample(population.values)
            cost = self.restart(population, generations)
            if self.polishing:
                self.explore_after_restart(cost)
            generations = self.next_length(generations)
            rounds += 1

    def survey(self, guess: Floats | None) -> None:
        """Descend from the best point, and then from random ones while the optima seem few."""
        evidence = self.evidence
        best = self.progress.record.x
        if guess is not None and (guess != best).any():
            self.descend(guess)
        self.descend(best, independent=True)
        for _ in range(SURVEY_DESCENTS):
            found_no_slope = len(evidence.descents) == 0  # Descents on level f are not recorded.
            if self.may_end() or found_no_slope or evidence.rugged():
                break
            self.descend(self.moves.random_start(), independent=True)
        if evidence.rugged():
            self.explore(allowance=1)  # A move is never cut short, so this makes one move.

    def restart(self, population: Points, generations: int) -> int:
        """Evolve a population, and descend from its best point. Return the evolution's cost."""
        progress, pace = self.progress, self.pace
        depth = pace.depth
        # A restart narrows its population over a planned number of generations, so the final
        # restart is planned to fit the remaining budget. Whatever the pace, it is asked for only
        # the small depth of `POLISHED`, because a problem that is still unsolved by then is too
        # hard for fast narrowing. `affordable` is a number of generations.
        affordable = pace.last_share * self.budget.left / progress.generation_cost
        is_last = affordable < (pace.growth - 1) * generations
        if is_last:
            generations = max(int(affordable), 1)
            depth = POLISHED.depth

        spent_before = progress.spent
        best = self.evolve(population, generations, depth)
        cost = progress.spent - spent_before
        value = feasible_value(best)
        self.measure()
        if self.polishing and best.x.tobytes() not in self.used_starts:
            descended = self.descend(best.x, independent=True, finish_ties=True)
            value = min(value, descended)
        if generations >= LONG_RESTART:
            self.evidence.restarts.append(value)
        return cost

    def evolve(self, population: Points, generations: int, depth: float) -> Record:
        """Run one evolution, to its end or until it has settled, and return its record."""
        evolution = self.new_evolution(population, generations, depth)
        for _ in evolution:
            if evolution.generation == 0:
                continue  # `progress` has already seen the first population.
            self.progress.add_generation(evolution.offspring, evolution.population)
            if evolution.generation % SETTLED_CHECK == 0 and self.settled(evolution.population):
                break
        return evolution.record

    def new_evolution(self, population: Points, generations: int, depth: float) -> Restart:
        problem = self.progress.problem
        if not self.space.has_integers:
            return Restart(problem, population, generations, depth, self.stream)
        self.integer_descent.renew_credit()
        return IntegerRestart(
            problem,
            population,
            generations,
            depth,
            self.stream,
            integer=self.space.integer,
            groups=self.integer_descent.groups(),
            random=self.random,
        )

    def settled(self, population: Points) -> bool:
        """Whether all members are feasible and their values agree.

        Exactly equal values do not count, because the population may be on a plateau.
        """
        if population.violation.any():
            return False
        lowest = float(population.f.min())
        highest = float(population.f.max())
        within = self.evidence.tolerance.agreement(lowest, share=self.pace.settled)
        return 0 < highest - lowest < within

    def next_length(self, generations: int) -> int:
        """The number of generations of the restart that follows one of this length."""
        restarts = self.evidence.restarts
        all_agree = self.evidence.agreeing(restarts, self.progress.value) == len(restarts)
        growth = self.pace.growth_if_agreed if all_agree else self.pace.growth
        return min(int(generations * growth), self.budget.maxfev)

    def explore_after_restart(self, restart_cost: int) -> None:
        """Explore for a multiple of a restart's cost, and adapt the multiple to the success."""
        before = self.progress.value
        self.explore(self.exploring_multiple * restart_cost)
        nothing_feasible = self.progress.value == np.inf
        if nothing_feasible or self.improved_on(before):
            multiple = self.exploring_multiple * EXPLORING_FACTOR
        else:
            multiple = self.exploring_multiple / EXPLORING_FACTOR
        least, most = (
            EXPLORING_LIMITS_WITH_INTEGERS if self.space.has_integers else EXPLORING_LIMITS
        )
        self.exploring_multiple = np.clip(multiple, least, most)

    def explore(self, allowance: float) -> None:
        """Make moves until `allowance` evaluations are spent.

        A move is one way to choose the start of a descent. Random starts serve to count the optima.
        Hops, which start near the best point, serve to improve that point. To resume is to continue
        the descent that found the best point, if it was cut off while still improving.
        """
        progress = self.progress
        limit = progress.spent + allowance
        while progress.spent < limit and not self.may_end():
            spent_before = progress.spent
            value_before = progress.value
            move = self.moves.choose(self.evidence, self.unfinished)
            if move == "random":
                self.descend(self.moves.random_start(), independent=True)
            elif move == "resume":
                self.unfinished = False
                self.descend(progress.record.x, finish_ties=True)
            else:
                for x in self.moves.starts_near_best(move):
                    self.descend(x, hop=True)
            self.moves.account(move, progress.spent - spent_before, self.improved_on(value_before))

    def descend(
        self, x: Floats, independent: bool = False, finish_ties: bool = False, hop: bool = False
    ) -> float:
        """Descend from x, and return the value at which that ends.

        independent : x does not depend on the best point, so the end is evidence.
        finish_ties : go on to the last digit even if the coarse descent only equals the best value.
        hop : x is one of many tries near the best point, so give up soon if it lags behind.
        """
        evidence = self.evidence
        best_before = self.progress.value
        if independent and evidence.agreeing(evidence.descents, best_before) < AGREEING:
            finish_ties = True  # Only a finished descent can confirm the best value.
        beat = self.worth_finishing_below(finish_ties)

        self.used_starts.add(x.tobytes())
        solver = self.integer_descent if self.space.has_integers else self.descent
        found = solver.run(x, evidence.tolerance, beat, hop)

        if independent and not found.flat:
            evidence.descents.append(found.end)
        is_new_best = self.progress.value < best_before and found.end < beat
        if is_new_best and not self.space.has_integers:
            self.unfinished = found.unfinished
            self.gradient = found.slopes[0] / self.space.width
            self.gradient_at = found.point.x[:, 0]
        if self.improved_on(best_before):
            self.measure()
        return found.end

    def worth_finishing_below(self, finish_ties: bool) -> float:
        """The value that a coarse descent must beat for its last digits to be worth having."""
        best = self.progress.value
        if best == np.inf:
            return np.inf
        coarse = self.evidence.tolerance.coarse(best)
        return best + coarse if finish_ties else best - NEW_BEST * coarse

    def polish(self) -> None:
        """Descend from the best point."""
        self.measure()
        self.descend(self.progress.record.x)

    def measure(self) -> None:
        """Fit the tolerance to the functions as they are at the best point."""
        self.evidence.tolerance = self.descent.measured(self.progress.best, self.evidence.tolerance)

    def improved_on(self, before: float) -> bool:
        """Whether the best value is now clearly lower than `before`."""
        now = self.progress.value
        return now < before - self.evidence.tolerance.coarse(now)

    def may_end(self) -> bool:
        """Whether it is time to call `conclude`."""
        return self.can_enumerate() or self.evidence.verdict(self.progress.value) is not None

    def can_enumerate(self) -> bool:
        """Whether to evaluate every point of a space of integers.

        The space must fit in `maxfev`. It must also be small, or have at most twice as many points
        as the search has already asked for.
        """
        worth_it = max(SMALL_SPACE, 2 * self.progress.spent)
        # `point_count` is inf if any variable is continuous.
        return self.space.point_count <= min(worth_it, self.budget.maxfev - self.budget.held_back)

    def enumerate_space(self) -> None:
        """Evaluate every point of a space of integers, in random order."""
        space = self.space
        values_per_variable = (space.width + 1).astype(int)
        order = self.random.permutation(int(space.point_count))
        for batch in np.array_split(order, len(order) // ENUMERATION_BATCH + 1):
            # Each point's number becomes its offsets from the lower bounds, one for each variable.
            steps = np.unravel_index(batch, values_per_variable)
            self.progress.evaluate(space.lower[:, None] + steps)

    def conclude(self, stored: Points | None) -> Ending | None:
        """The reason to end the run, or None if the evidence is too weak or an audit refutes it."""
        progress, evidence = self.progress, self.evidence
        if self.can_enumerate():
            self.enumerate_space()
            return Ending.ENUMERATED
        if evidence.verdict(progress.value) is None:
            return None

        self.try_to_refute()
        # The checkpoint's best point is added only now. Added earlier, it would change the search,
        # which would then no longer replay the stored run.
        if stored is not None and evidence.verdict(progress.value) is not None:
            progress.record.add(stored)
        ending = evidence.verdict(progress.value)
        if ending is not None and evidence.on_plateau(progress.value):
            return Ending.PLATEAU
        return ending

    def try_to_refute(self) -> None:
        """Audit the best point, and follow up what that finds."""
        before = self.progress.value
        findings = audit(self.progress, self.random, self.evidence.tolerance.uncertainty(before))
        if findings.on_plateau:
            self.evidence.plateau = before
        if findings.on_plateau and self.polishing:
            for x in findings.leads:
                self.descend(x)
        if self.polishing and self.improved_on(before):
            self.polish()
        self.measure()
