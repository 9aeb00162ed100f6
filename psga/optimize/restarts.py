"""Restarts of the adaptive form with growing budgets, until enough of them agree."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from psga.core.jit import Floats
from psga.core.loop import Evolution
from psga.core.problem import Points, Problem
from psga.core.random import Stream, scatter
from psga.core.record import Record
from psga.core.settings import RANGES, Settings
from psga.optimize.polish import polish

FIRST_GENERATIONS = 16
GROWTH = 4
AGREEING = 3  # restarts that must reach the best value before the search ends
AGREEMENT = 1e-7  # relative to that value, or to the range of f if that is smaller
REPOLISH = 10  # times at most. Each rescales the problem, which frees a badly scaled one.
HOPS = 10  # for each variable, after a restart that disagrees


class OutOfBudget(Exception):
    """The next batch of evaluations would go past the budget."""


def settings_for(problem: Problem, generations: int, population: int = 0) -> Settings:
    """Large broods are surer, above all on equalities, but too slow with many variables."""
    n = problem.n
    return Settings(
        population=max(population, 20 + 2 * n),
        offspring=24 if problem.equalities else 20 if n <= 10 else 12,
        generations=min(generations, RANGES["generations"][1]),
        bounds="reflect",
        steer=True,
        # Narrowing faster than this outruns the search; deeper than 35 is below rounding.
        depth=min(max(generations / (n * min(1.3 * n, 8)), 3), 35),
        scale=True,
    )


def _finite_range(f: Floats) -> float:
    finite = f[np.isfinite(f)]
    return float(np.ptp(finite)) if len(finite) > 1 else np.inf


class Restarts:
    """The whole search. `record` holds the best point so far, whenever it is broken off."""

    def __init__(
        self,
        problem: Problem,
        budget: int,
        stream: Stream,
        report: Callable[[], None],
        population: int = 0,
    ) -> None:
        self.problem, self.budget, self.stream, self.report = problem, budget, stream, report
        self.population = population  # at least
        self.record = Record(problem)
        self.generations = 0
        self.f_range = np.inf  # over the first random points

    @property
    def left(self) -> int:
        return self.budget - self.record.evaluations

    def run(self, x0: Floats | None, polishing: bool) -> bool:
        """Search until the restarts agree, and say so, or until the budget is spent."""
        found: list[float] = []
        generations, last = FIRST_GENERATIONS, False
        sizes = settings_for(self.problem, 1, self.population)
        while not last:
            # The last restart takes what is left, but for a share kept for polishing.
            usable = self.left * 2 // 3 if polishing else self.left
            possible = (usable - sizes.population) // (sizes.matings * sizes.offspring)
            last = possible < generations * (1 + GROWTH / 2)
            best = self.evolve(possible if last else generations, None if found else x0)
            if polishing:
                self.finish(best)
            found.append(best.f if best.feasible else np.inf)
            agreeing = self.agreeing(found)
            if agreeing >= AGREEING:
                return True
            if polishing and agreeing < len(found) and (len(found) >= AGREEING or last):
                self.hop()
            generations *= GROWTH
            last = last or self.left < 1
        return False

    def agreeing(self, found: list[float]) -> int:
        return sum(abs(value - self.record.f) <= self.resolution(self.record.f) for value in found)

    def resolution(self, f: float) -> float:
        """The least difference from f that matters, whatever the units and the offset of f."""
        return max(AGREEMENT * min(max(abs(f), 1e-3), self.f_range), 1e-14 * abs(f))

    def evolve(self, generations: int, x0: Floats | None) -> Record:
        """One restart. If the budget has no room for a generation, it samples at random."""
        if generations < 1:
            x, best = self.sample(max(self.left // 2, 1)), Record(self.problem)
            if x0 is not None:
                x[:, 0] = x0
            best.add(self.evaluate(x))
            return best
        run = Evolution(
            self.problem, settings_for(self.problem, generations, self.population), self.stream, x0
        )
        for _ in run:
            self.record.add(run.offspring if run.generation else run.population)
            if not self.generations and not run.generation:
                self.f_range = _finite_range(run.population.f)
            self.generations += run.generation > 0
            self.report()
        return run.record

    def finish(self, best: Record) -> None:
        """Polish a restart's best point, again and again while that helps."""
        for _ in range(REPOLISH):
            before = best.f
            self.polish(best.x, best)
            if not (best.feasible and abs(before - best.f) > self.resolution(best.f)):
                break

    def polish(self, x: Floats, best: Record, beat: float | None = None) -> None:
        """Run SLSQP from x. A record changes only if that finds a better point."""

        def evaluate(x: Floats) -> Points:
            points = self.evaluate(x)
            best.add(points)
            return points

        with suppress(OutOfBudget):
            polish(self.problem, x, evaluate, beat)

    def hop(self) -> None:
        """Redraw one variable of the best point and polish that, for each variable in turn.

        Local optima often differ in one variable, which no simplex of similar points can change.
        """
        n, stop = self.problem.n, self.left // 3
        for hop in range(HOPS * n):
            if self.left <= stop:
                break
            x = self.record.x
            x[hop % n] = self.sample(1)[hop % n, 0]
            self.polish(x, Record(self.problem), self.record.f if self.record.feasible else None)

    def salvage(self, x: Floats, values: Floats) -> None:
        """Record the points of a batch that were evaluated before it was interrupted."""

        def recall(_: Floats, out: Floats) -> None:
            out[:] = values

        self.record.add(replace(self.problem, evaluator=recall).evaluate(x))

    def sample(self, count: int) -> Floats:
        x = np.empty((self.problem.n, count))
        scatter(self.stream, self.problem.lower, self.problem.upper, x)
        return x

    def evaluate(self, x: Floats) -> Points:
        if x.shape[1] > self.left:
            raise OutOfBudget
        points = self.problem.evaluate(x)
        self.record.add(points)
        self.report()
        return points
