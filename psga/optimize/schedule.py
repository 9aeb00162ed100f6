"""The schedule: rounds of a restart and of descents, each round longer, until they agree."""

from typing import NamedTuple

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points
from psga.core.random import new_stream
from psga.core.record import Record
from psga.optimize.audit import audit
from psga.optimize.descent import Descent
from psga.optimize.evaluations import Budget
from psga.optimize.evidence import AGREEING, Ending, Evidence, Tolerance
from psga.optimize.gauge import Gauge
from psga.optimize.integers import IntegerDescent
from psga.optimize.moves import Moves
from psga.optimize.progress import Progress, feasible_value
from psga.optimize.restart import IntegerRestart, Restart


class Pace(NamedTuple):
    generations: int  # in the first restart
    growth: float  # from one restart to the next
    agreed_growth: float  # likewise, while every restart has reached the best value
    depth: float  # by how much each must narrow, at least
    room: float  # the share of what is left that the last one may take
    finer: float  # of the usual agreement: a population within this has settled


# A short restart only serves to start a descent. Without descents the longest must do all the
# work, and reach the last digits itself.
POLISHED = Pace(generations=6, growth=3, agreed_growth=3, depth=3, room=0.6, finer=1)
UNPOLISHED = Pace(generations=40, growth=4, agreed_growth=1.5, depth=20, room=1, finer=1e-4)
# The least and the most that descents spend, for each evaluation of a restart.
SHARES, INTEGER_SHARES = {"least": 0.05, "most": 2}, {"least": 3, "most": 6}
SURVEY = 50  # descents before the first restart, at most
VOTING = 16  # generations, from which a restart has a vote of its own
LOOK = 4  # generations between two looks at whether a population has settled
FAVOUR = 3  # the descents' share grows so after a round in which they helped, and else shrinks
NEW_BEST = 0.1  # of a coarse descent's error: one that comes so far below the best is finished
SMALL = 2000  # points: a space with no more, or no more than twice those tried, is enumerated
BATCH = 200  # of those, at a time


class Schedule:
    """The whole search. `Stop` breaks it off at a limit, and `progress` then has its best point."""

    def __init__(
        self, progress: Progress, budget: Budget, tolerance: Tolerance, seed: int, polishing: bool
    ) -> None:
        problem, space = progress.problem, progress.space
        self.progress, self.space, self.budget, self.polishing = progress, space, budget, polishing
        self.stream, self.random = new_stream(seed), np.random.default_rng([seed, 2])
        self.evidence = Evidence(tolerance)
        self.gauge = Gauge(problem, space, progress.evaluate)
        self.moves = Moves(progress, self.random, budget.maxfev)
        self.descent = Descent(self.gauge)
        self.integers = IntegerDescent(progress, self.gauge, budget, self.random)
        self.pace = POLISHED if polishing else UNPOLISHED
        self.shares = INTEGER_SHARES if space.has_integers else SHARES
        self.unfinished = False  # whether the descent to the best point could go further
        self.starts: set[bytes] = set()  # of the descents
        self.slope: tuple[Floats, Floats] | None = None  # a point near the best, and f's gradient

    def run(self, x: Floats, guess: Floats | None, size: int, stored: Points | None) -> Ending:
        """Search from a first population until there is a reason to stop, and give that.

        A `stored` point takes no part until the end, when the answer must be at least as good.
        """
        progress, pace, share, generations = self.progress, self.pace, 1.0, self.pace.generations
        progress.population = progress.evaluate(x)
        progress.report(0)
        first: Points | None = progress.population
        self.gauge.see_sample(progress.population.values)
        self.measure()
        if self.polishing:
            self.survey(guess)
        while not (verdict := self.conclude(stored)):
            first = first or progress.evaluate(self.space.sample(size, self.random))
            self.gauge.see_sample(first.values)
            cost, first = self.restart(first, generations), None
            if self.polishing:
                before = progress.value
                self.explore(share * cost)
                helped = progress.value == np.inf or self.improved_on(before)
                share = share * FAVOUR if helped else share / FAVOUR
                share = np.clip(share, self.shares["least"], self.shares["most"])
            restarts = self.evidence.restarts
            agreed = self.evidence.agreeing(restarts, progress.value) == len(restarts)
            growth = pace.agreed_growth if agreed else pace.growth
            generations = min(int(generations * growth), self.budget.maxfev)
        return verdict

    def survey(self, guess: Floats | None) -> None:
        """Descend at once, as that often finishes the problem, and again while that looks so."""
        evidence, best = self.evidence, self.progress.record.x
        if guess is not None and (guess != best).any():
            self.descend(guess)
        self.descend(best, independent=True)
        for _ in range(SURVEY):
            if self.may_end() or not evidence.descents or evidence.rugged():
                break
            self.descend(self.moves.random_start(), independent=True)
        if evidence.rugged():
            self.explore(1)

    def restart(self, first: Points, generations: int) -> int:
        """Evolve, and descend from the best point. Give what the evolution cost."""
        progress, pace, start = self.progress, self.pace, self.progress.spent
        # A restart narrows on a schedule, so the last one is fitted to what is left. It is spared
        # the last digits, as a problem that gets so far cannot be hurried.
        depth, room = pace.depth, pace.room * self.budget.left / progress.generation_cost
        if room < (pace.growth - 1) * generations:
            generations, depth = max(int(room), 1), POLISHED.depth
        best = self.evolve(first, generations, depth)
        cost, end = progress.spent - start, feasible_value(best)
        self.measure()
        if self.polishing and best.x.tobytes() not in self.starts:
            end = min(end, self.descend(best.x, independent=True, votes=True))
        if generations >= VOTING:
            self.evidence.restarts.append(end)
        return cost

    def evolve(self, first: Points, generations: int, depth: float) -> Record:
        """One evolution, which ends early if its population agrees, though not by being level."""
        plan = self.progress.problem, first, generations, depth, self.stream
        if self.space.has_integers:
            integer, groups = self.space.integer, self.integers.begin_round()
            run: Restart = IntegerRestart(*plan, integer=integer, groups=groups, random=self.random)
        else:
            run = Restart(*plan)
        for _ in run:
            if run.generation:
                self.progress.add_generation(run.offspring, run.population)
            if run.generation and run.generation % LOOK == 0 and not run.population.violation.any():
                low, high = float(run.population.f.min()), float(run.population.f.max())
                if 0 < high - low < self.evidence.tolerance.agreement(low, self.pace.finer):
                    break
        return run.record

    def explore(self, allowance: float) -> None:
        """Descend from random points to count the optima, and hop from the best to improve it."""
        progress, evidence, stop = self.progress, self.evidence, self.progress.spent + allowance
        while progress.spent < stop and not self.may_end():
            start, before = progress.spent, progress.value
            move = self.moves.choose(evidence, self.unfinished)
            if move == "random":
                self.descend(self.moves.random_start(), independent=True)
            elif move == "resume":
                self.unfinished = False
                self.descend(progress.record.x, votes=True)
            else:
                for x in self.moves.trend() if move == "trend" else [self.moves.hop(move)]:
                    self.descend(x, hop=True)
            self.moves.costs[move] += progress.spent - start + 1
            self.moves.gains[move] += self.improved_on(before)

    def descend(
        self, x: Floats, independent: bool = False, votes: bool = False, hop: bool = False
    ) -> float:
        """Where a descent from x ends. That is evidence if x is `independent` of the best point.

        The last digits are worth having for a new best value, or for a vote on the old one.
        """
        evidence, best, beat = self.evidence, self.progress.value, np.inf
        votes |= independent and evidence.agreeing(evidence.descents, best) < AGREEING
        if best < np.inf:
            beat = best + evidence.tolerance.coarse(best) * (1 if votes else -NEW_BEST)
        self.starts.add(x.tobytes())
        solver = self.integers if self.space.has_integers else self.descent
        found = solver.run(x, evidence.tolerance, beat, hop)
        if independent and not found.flat:
            evidence.descents.append(found.end)
        if self.progress.value < best and found.end < beat and not self.space.has_integers:
            self.slope = found.point.x[:, 0], found.slopes[0] / self.space.width
            self.unfinished = found.unfinished
        if self.improved_on(best):
            self.measure()
        return found.end

    def polish(self) -> None:
        self.measure()
        self.descend(self.progress.record.x)

    def measure(self) -> None:
        """Let the tolerance follow the functions, as they are at the best point."""
        self.evidence.tolerance = self.descent.measured(self.progress.best, self.evidence.tolerance)

    def improved_on(self, before: float) -> bool:
        return self.progress.value < before - self.evidence.tolerance.coarse(self.progress.value)

    def exhaustible(self) -> bool:
        return self.space.count <= min(max(SMALL, 2 * self.progress.spent), self.budget.maxfev)

    def may_end(self) -> bool:
        return self.exhaustible() or bool(self.evidence.verdict(self.progress.value))

    def conclude(self, stored: Points | None) -> Ending | None:
        """Why the search ends, if the evidence says so and still does after an audit."""
        progress, evidence, space = self.progress, self.evidence, self.space
        if self.exhaustible():
            order = self.random.permutation(int(space.count))
            for part in np.array_split(order, len(order) // BATCH + 1):
                steps = np.unravel_index(part, (space.width + 1).astype(int))
                progress.evaluate(space.lower[:, None] + steps)
            return Ending.ENUMERATED
        if not evidence.verdict(progress.value):
            return None
        before = progress.value
        plateau, leads = audit(progress, self.random, evidence.tolerance.uncertainty(before))
        if plateau:
            evidence.plateau = before
        for x in leads if plateau and self.polishing else ():
            self.descend(x)
        if self.polishing and self.improved_on(before):
            self.polish()
        self.measure()
        if stored and evidence.verdict(progress.value):
            progress.record.add(stored)
        verdict = evidence.verdict(progress.value)
        return Ending.PLATEAU if verdict and evidence.on_plateau(progress.value) else verdict
