"""The schedule: rounds of a restart and of descents, each round longer, until they agree."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.core.random import new_stream
from psga.core.record import Record
from psga.optimize.evidence import AGREEING, Evidence
from psga.optimize.polish import Descent
from psga.optimize.restart import Restart, brood_for, population_for
from psga.optimize.trend import terms, trend_optimum

# The first restart's generations, and their growth, with descents and without. A short restart
# only serves to start a descent, and without descents the longest one must do all the work.
SCHEDULE = {True: (6, 3), False: (40, 4)}
AGREED = 1.5  # the growth without descents, while every restart has reached the best value
# A restart's least depth. If no descent will follow, it must reach the last digits itself. The
# budget's last restart is spared that, as a problem that gets so far cannot be hurried.
SHALLOW, DEEP = 3, 20
LONG = 16  # generations, from which a restart has a vote of its own
SURVEY = 50  # descents before the first restart, at most
SCREEN = 200  # random points, the best of which starts a descent
SMOOTH = {"random": 6.0, "redraw": 1.0}  # each move's claim, when the optima are few
SHAKES = 0.01, 0.3  # the least and the most, in widths of the box
WIDTHS = 0.5, 0.25, 0.17, 0.12  # how far each of the trend's samples reaches, likewise
PER_TERM = 8  # points in the first of those samples, for each term of a quadratic
LINE = 12  # points, to measure the noise


class Search:
    """The whole search. `record` holds the best point so far, whenever it is broken off.

    `report` is called after each iteration: a generation, or as many evaluations by descents.
    """

    # The least and the most that descents spend, for each evaluation of a restart.
    shares = 0.05, 2.0
    # Each move's claim on the descents' evaluations, when the optima are many.
    rugged: ClassVar = {"trend": 2.0, "redraw": 3.0, "exchange": 3.0, "shake": 1.0, "random": 1.0}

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
        self.iterations = self.reported = self.hops = 0
        self.starts: set[bytes] = set()  # of the descents
        self.costs: Counter[str] = Counter()
        self.gains: Counter[str] = Counter()
        self.slope: tuple[Floats, Floats] | None = None  # a point near the best, and f's gradient

    @property
    def spent(self) -> int:
        return self.record.evaluations

    @property
    def value(self) -> float:
        return self.record.f if self.record.feasible else np.inf

    @property
    def left(self) -> int:
        return self.budget - self.spent

    def verdict(self) -> str | None:
        return self.evidence.verdict(self.value)

    def restart(self, first: Points, generations: int, depth: float) -> Restart:
        return Restart(self.problem, first, generations, depth, self.stream)

    def run(self, x: Floats, guessed: bool, polishing: bool) -> str:
        """Search from a first population until the evidence says to stop, and give its reason.

        If `guessed`, the first of those points is the user's guess. The evaluator ends a search
        that reaches its limits, by raising `Stop`.
        """
        evidence, share, (generations, growth) = self.evidence, 1.0, SCHEDULE[polishing]
        self.population = first = self.problem.evaluate(x)
        self.record.add(first)
        evidence.see_sample(first.f)
        self.report()
        if polishing:
            self.survey(x[:, 0] if guessed else None)
        while not (verdict := self.verdict()):
            # A restart narrows on a schedule, so the last one is fitted to what is left.
            room = self.left * (0.6 if polishing else 1) / self.generation_cost
            last, start = room < (growth - 1) * generations, self.spent
            planned = max(int(room), 1) if last else generations
            run = self.restart(first, planned, SHALLOW if polishing or last else DEEP)
            best = self.evolve(run, 1.0 if polishing else 1e-4)
            cost, value = self.spent - start, best.f if best.feasible else np.inf
            self.measure_noise()
            if polishing and best.x.tobytes() not in self.starts:
                value = min(value, self.descend(best.x, counts=True, thorough=True))
            if planned >= LONG:
                evidence.restarts.append(value)
            if polishing:
                before = self.value
                self.explore(share * cost)
                helped = self.value == np.inf or self.value < before - evidence.rough(self.value)
                share = float(np.clip(share * (3 if helped else 1 / 3), *self.shares))
            if not self.verdict():
                first = self.evaluate(self.sample(self.size))
            agreed = evidence.agreeing(evidence.restarts, self.value) == len(evidence.restarts)
            factor = AGREED if agreed and not polishing else growth
            generations = min(int(generations * factor), self.budget)
        return verdict

    def survey(self, guess: Floats | None) -> None:
        """Descend at once, as that often finishes the problem, and again while that looks so."""
        evidence, best = self.evidence, self.record.x
        self.measure_noise()
        if guess is not None and (guess != best).any():
            self.descend(guess)
        self.descend(best, counts=True)
        if evidence.noise:  # which may be far less down here
            self.measure_noise()
        for _ in range(SURVEY):
            if self.verdict() or not evidence.descents or evidence.rugged():
                break
            self.descend(self.random_start(), counts=True)
        if evidence.rugged():
            self.explore(1)

    def evolve(self, run: Restart, finer: float) -> Record:
        """One restart, which ends early if its population comes to agree, `finer` than usual."""
        for _ in run:
            self.population = run.population
            if run.generation:
                self.record.add(run.offspring)
                self.iterate()
                if run.generation % 4 == 0 and self.settled(run.population, finer):
                    break
        return run.record

    def settled(self, population: Points, finer: float) -> bool:
        """SciPy's test of a population, but for one that is level because f is flat there."""
        low, high = float(population.f.min()), float(population.f.max())
        feasible = not population.violation.any()
        return feasible and 0 < high - low < self.evidence.resolution(low, finer)

    def explore(self, allowance: float) -> None:
        """Descend from random points to count the optima, and hop from the best to improve it.

        Each turn goes to the move that has spent least for the gains that it has brought.
        """
        evidence, stop = self.evidence, self.spent + allowance
        while self.spent < stop and not self.verdict():
            smooth = SMOOTH if len(evidence.census()) > 2 else {"random": 1.0}
            claims = self.rugged if evidence.rugged() else smooth
            move = min(claims, key=lambda m: self.costs[m] / claims[m] / (1 + self.gains[m]) ** 0.5)
            start, before = self.spent, self.value
            if move == "trend":
                self.follow_trend()
            elif move == "random":
                self.descend(self.random_start(), counts=True)
            else:
                self.descend(self.hop(move), near=True)
            self.costs[move] += self.spent - start + 1
            self.gains[move] += self.value < before - evidence.rough(self.value)

    def follow_trend(self) -> None:
        """Descend from the optimum of the trend, which is fitted to ever narrower samples."""
        problem, x = self.problem, self.record.x
        lower, upper = problem.lower[:, None], problem.upper[:, None]
        count = PER_TERM * len(terms(lower)) + min(self.costs["trend"] // 8, 5000)
        for width in WIDTHS:
            reach = width * self.random.uniform(0.7, 1.3) * (upper - lower)
            box = np.maximum(x[:, None] - reach, lower), np.minimum(x[:, None] + reach, upper)
            sample = self.evaluate(self.random.uniform(*box, (problem.n, count)))
            if (optimum := trend_optimum(problem, sample)) is None:
                break
            self.descend(x := optimum, near=True)

    def hop(self, move: str) -> Floats:
        """The best point with one variable redrawn, two exchanged, or all of them shaken.

        Local optima often differ in a variable or two, which no simplex of similar points changes.
        """
        lower, upper, random = self.problem.lower, self.problem.upper, self.random
        u = (self.record.x - lower) / (upper - lower)
        i = self.hops % len(u)
        self.hops += move == "redraw"
        if move == "shake":
            u += np.exp(random.uniform(*np.log(SHAKES))) * random.standard_normal(len(u))
        elif move == "exchange" and np.ptp(u):  # the more they differ, the likelier
            gaps = np.subtract.outer(u, u).ravel() ** 2
            i, j = divmod(random.choice(len(gaps), p=gaps / gaps.sum()), len(u))
            u[[i, j]] = u[[j, i]]
        else:
            u[i] = random.random()
        return (lower + u * (upper - lower)).clip(lower, upper)

    def descend(
        self, x: Floats, counts: bool = False, thorough: bool = False, near: bool = False
    ) -> float:
        """Run SLSQP from x. A descent `counts` as evidence if its start is independent."""
        evidence, best = self.evidence, self.value
        self.starts.add(x.tobytes())
        descent = Descent(self.problem, self.evaluate, evidence)
        descent.run(x, self.beat(best, counts, thorough), near)
        if counts and not descent.flat:
            evidence.descents.append(descent.end)
        if self.value < best and descent.central:
            self.slope = descent.points.x[:, 0], descent.slopes[0] / descent.width
        return descent.end

    def beat(self, best: float, counts: bool, thorough: bool) -> float:
        """Below this the last digits are worth having: for a new best, or to confirm the old."""
        evidence = self.evidence
        confirm = thorough or (counts and evidence.agreeing(evidence.descents, best) < AGREEING)
        return best + evidence.rough(best) * (1 if confirm else -0.1) if best < np.inf else best

    def measure_noise(self) -> None:
        """Evaluate a very short line from the best point, towards the middle of the box."""
        x, lower, upper = self.record.x, self.problem.lower, self.problem.upper
        step = np.maximum(1e-12 * np.minimum(upper - lower, 1), 64 * np.spacing(abs(x)))
        line = x + np.outer(np.arange(1, LINE + 1), np.where(x - lower < upper - x, step, -step))
        self.evidence.see_line(self.evaluate(line.clip(lower, upper).T).f)

    def random_start(self) -> Floats:
        """By turns a random point, and the best of many, which may lie in a narrow basin.

        While nothing is feasible, every other start is near the box's diagonal, and first its
        middle. Networks have their solutions where like variables have like values.
        """
        if self.value == np.inf and len(self.starts) % 2:
            share = self.random.random() if len(self.starts) > 1 else 0.5
            lower, upper = self.problem.lower, self.problem.upper
            return 0.98 * (lower + share * (upper - lower)) + 0.02 * self.sample(1)[:, 0]
        if len(self.starts) % 2:
            return self.sample(1)[:, 0]
        best = Record(self.problem)
        best.add(self.evaluate(self.sample(min(SCREEN, 1 + self.budget // 50))))
        return best.x

    def sample(self, count: int) -> Floats:
        lower, upper = self.problem.lower[:, None], self.problem.upper[:, None]
        return np.minimum(lower + self.random.random((len(lower), count)) * (upper - lower), upper)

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
