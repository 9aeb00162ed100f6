"""The schedule: rounds of a restart and of descents, each round longer, until they agree."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.core.random import new_stream
from psga.core.record import Record
from psga.optimize.evidence import AGREEING, MAX_OPTIMA, Evidence
from psga.optimize.polish import Descent
from psga.optimize.restart import Restart, brood_for, population_for, settings_for

FIRST_GENERATIONS, GROWTH = 2, 3
LONG = 16  # generations, from which a restart has a vote of its own
SHARES = 0.25, 2.0  # the least and the most that descents spend, for each evaluation of a restart
FIRST_DESCENTS = 10  # in each short round, whatever they cost
HOP_SIZES = 0.01, 0.3  # in widths of the box
LINE = 12  # points, to measure the noise


class Search:
    """The whole search. `record` holds the best point so far, whenever it is broken off.

    `report` is called after each iteration: a generation, or as many evaluations by descents.
    """

    def __init__(
        self,
        problem: Problem,
        budget: int,
        seed: int,
        evidence: Evidence,
        report: Callable[[], None] = lambda: None,
        population: int = 0,
    ) -> None:
        self.problem, self.budget, self.evidence, self.report = problem, budget, evidence, report
        self.stream, self.random = new_stream(seed), np.random.default_rng([seed, 2])
        self.size = max(population, population_for(problem.n))
        self.generation_cost = (self.size + 1) // 2 * brood_for(problem)
        self.record = Record(problem)
        self.population = self.record.best
        self.iterations = self.reported = self.turn = 0
        self.slope: tuple[Floats, Floats] | None = None  # a point near the best, and f's gradient

    @property
    def spent(self) -> int:
        return self.record.evaluations

    @property
    def value(self) -> float:
        return self.record.f if self.record.feasible else np.inf

    def run(self, first: Floats, guessed: bool, polishing: bool) -> str:
        """Search from a first population until the evidence says to stop, and give its reason.

        If `guessed`, the first of those points is the user's guess. The evaluator ends a search
        that reaches its limits, by raising `Stop`.
        """
        evidence, generations, share = self.evidence, FIRST_GENERATIONS, 1.0
        if not polishing:  # short restarts only serve to start descents
            generations *= GROWTH**2
        while True:
            # A restart narrows on a schedule, so the last one is fitted to what is left.
            room = (self.budget - self.spent) * (0.6 if polishing else 1) / self.generation_cost
            planned = max(int(room) if room < 2 * generations else generations, 1)
            start = self.spent
            best = self.evolve(planned, None if start else first, guessed, polishing)
            cost, value = self.spent - start, best.f if best.feasible else np.inf
            self.measure_noise()
            if polishing:
                value = min(value, self.descend(best.x, counts=True, thorough=True))
            if planned >= LONG:
                evidence.restarts.append(value)
            if polishing and not evidence.verdict(self.value):
                before = self.value
                self.explore(share * cost, FIRST_DESCENTS if planned < LONG else 0)
                helped = self.value == np.inf or self.value < before - evidence.rough(self.value)
                share = float(np.clip(share * (2 if helped else 0.5), *SHARES))
            if start and (verdict := evidence.verdict(self.value)):
                return verdict
            generations = min(generations * GROWTH, self.budget)

    def evolve(self, generations: int, first: Floats | None, guessed: bool, polishing: bool) -> Record:
        """One restart, which ends early if its population comes to agree."""
        size = self.size if first is None else first.shape[1]
        run = Restart(self.problem, settings_for(self.problem, generations, size), self.stream, first)
        for best in run:
            self.record.add(run.offspring if run.generation else run.population)
            self.population = population = run.population
            if run.generation:
                self.iterate()
                if run.generation % 4 == 0 and self.settled(population):
                    break
            elif first is not None:
                self.evidence.see_sample(population.f)
                self.report()
                if polishing:  # at once, as this often finishes the problem
                    self.measure_noise()
                    if guessed and (first[:, 0] != best.x).any():
                        self.descend(first[:, 0])
                    self.descend(best.x, counts=True)
        return run.record

    def settled(self, population: Points) -> bool:
        """SciPy's test of a population, but for one that is level because f is flat there."""
        low, high = float(population.f.min()), float(population.f.max())
        return 0 < high - low < self.evidence.resolution(low) and not population.violation.any()

    def explore(self, allowance: float, least: int) -> None:
        """Descend from random points to count the optima, and hop from the best to improve it."""
        evidence, stop = self.evidence, self.spent + allowance
        while self.spent < stop or least > 0:
            self.turn, least = self.turn + 1, least - 1
            optima = evidence.optima()
            if optima < 3 or self.turn % (3 if optima <= MAX_OPTIMA else 6) < 1 + (optima <= MAX_OPTIMA):
                self.descend(self.sample(), counts=True)
            else:
                self.descend(self.hop())
            if optima <= MAX_OPTIMA and evidence.verdict(self.value):
                break

    def hop(self) -> Floats:
        """The best point with one variable redrawn, or with all of them shaken.

        Local optima often differ in one variable, which no simplex of similar points can change.
        """
        x, problem = self.record.x, self.problem
        if self.random.random() < 0.5:
            i = self.random.integers(problem.n)
            x[i] = self.sample()[i]
            return x
        size = np.exp(self.random.uniform(*np.log(HOP_SIZES))) * (problem.upper - problem.lower)
        return (x + size * self.random.standard_normal(problem.n)).clip(problem.lower, problem.upper)

    def descend(self, x: Floats, counts: bool = False, thorough: bool = False) -> float:
        """Run SLSQP from x. A descent `counts` as evidence if its start is independent."""
        evidence, best = self.evidence, self.value
        # The last digits are worth having for a new best point, or to confirm the old one.
        confirm = thorough or (counts and evidence.agreeing(evidence.descents, best) < AGREEING)
        beat = best + evidence.rough(best) * (1 if confirm else -0.1) if best < np.inf else best
        descent = Descent(self.problem, self.evaluate, evidence)
        descent.run(x, beat)
        if counts and not descent.flat:
            evidence.descents.append(descent.end)
        if self.value < best and descent.central:
            self.slope = descent.points.x[:, 0], descent.slopes[0] / descent.width
        return descent.end

    def measure_noise(self) -> None:
        """Evaluate a very short line from the best point, towards the middle of the box."""
        x, lower, upper = self.record.x, self.problem.lower, self.problem.upper
        step = np.maximum(1e-12 * np.minimum(upper - lower, 1), 64 * np.spacing(abs(x)))
        line = x + np.outer(np.arange(1, LINE + 1), np.where(x - lower < upper - x, step, -step))
        self.evidence.see_line(self.evaluate(line.clip(lower, upper).T).f)

    def sample(self) -> Floats:
        lower, upper = self.problem.lower, self.problem.upper
        return np.minimum(self.random.uniform(lower, upper), upper)

    def evaluate(self, x: Floats) -> Points:
        points = self.problem.evaluate(x)
        self.record.add(points)
        if self.spent - self.reported >= self.generation_cost:
            self.iterate()
        return points

    def iterate(self) -> None:
        self.iterations, self.reported = self.iterations + 1, self.spent
        self.report()

    def salvage(self, x: Floats, values: Floats) -> None:
        """Record the points of a batch that were evaluated before it was broken off."""

        def recall(_: Floats, out: Floats) -> None:
            out[:] = values

        self.record.add(replace(self.problem, evaluator=recall).evaluate(x))
