"""The search with integer variables: other variation, and descents that also step the integers."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from psga.core.adaptive import spread
from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.core.record import Record
from psga.optimize.memory import Memory
from psga.optimize.neighbours import Neighbours
from psga.optimize.polish import Descent
from psga.optimize.restart import Restart
from psga.optimize.search import SHAKES, Search
from psga.optimize.threads import one_blas_thread

SMALL = 2000  # points: a space with no more, or no more than twice those tried, is enumerated
TRIES = 4  # ranked neighbours whose continuous variables are polished, before a step is given up
# The plans that follow those: the most steps of the integers, and the reach of the others.
PLANS = (np.inf, 1.0), (4, 1.0), (np.inf, 1.0), (2, 1.0), (6, 0.2), (np.inf, 1.0)
CREDIT = 20  # plans that may fail at first, if there are continuous variables


class IntegerRestart(Restart):
    """Selection is the paper's. Integers are inherited and stepped, as a simplex cannot do."""

    def __init__(self, search: "IntegerSearch", first: Points, generations: int) -> None:
        super().__init__(search.problem, first, generations, search.stream)
        self.search = search

    def breed(self) -> None:
        super().breed()
        search, x = self.search, self.offspring.x
        random, whole, groups = search.random, search.whole, search.groups[search.whole]
        lower, upper = self.problem.lower[whole, None], self.problem.upper[whole, None]
        k, m = len(lower), x.shape[1]
        # Each group comes whole from one of two parents, so that its equality stays met.
        one, other = (
            self.population.x[whole][:, self.parents[:, p].repeat(self.brood)] for p in (0, 1)
        )
        z = np.where((random.random((groups.max() + 1, m)) < 0.5)[groups], one, other)
        # Half of the offspring keep the simplex's values of the wider integers, rounded at random.
        blended = (upper - lower > 1) & (random.random(m) < 0.5)
        z = np.where(blended, np.floor(x[whole] + random.random((k, m))), z)
        # One integer steps. In a group, and often elsewhere, it trades values with another instead.
        i, born = random.integers(k, size=m), np.arange(m)
        alone = np.bincount(groups)[groups[i]] == 1
        partners = ((groups[:, None] == groups[i]) | alone) & (z != z[i, born])
        j = (partners * random.random((k, m))).argmax(axis=0)
        kind = random.random(m)
        trades = partners.any(axis=0) & (kind < np.where(alone, 0.3, 0.6))
        sign = np.where(
            z[i, born] == lower[i, 0],
            1,
            np.where(z[i, born] == upper[i, 0], -1, random.choice([-1, 1], m)),
        )
        step = np.where(trades, np.sign(z[j, born] - z[i, born]), sign * (kind < 0.7))
        z[i, born] += step
        z[j, born] -= step * trades
        x[whole] = z.clip(lower, upper)

    @property
    def spread(self) -> float:
        """Steering follows the continuous variables, if there are any."""
        rows = ~self.search.whole | self.search.whole.all()
        return spread(self.population.x[rows], self.problem.lower[rows], self.problem.upper[rows])


class Settled(NamedTuple):
    """A point whose continuous variables are polished. The lesser `rank` is the better."""

    rank: tuple[float, float]  # the violation, and f
    point: Points
    slopes: Floats


class IntegerSearch(Search):
    shares = 3.0, 6.0
    rugged: ClassVar = {"trend": 1.0, "redraw": 3.0, "exchange": 1.0, "shake": 4.0, "random": 1.5}

    def __init__(self, problem: Problem, *arguments: Any, whole: np.ndarray) -> None:
        self.whole, self.groups, self.points = whole, np.arange(problem.n), math.inf
        self.memory = Memory(problem) if whole.all() else None
        if self.memory:
            self.points = math.prod(int(span) + 1 for span in problem.upper - problem.lower)
            problem = replace(problem, evaluator=self.memory)
        super().__init__(problem, *arguments)
        self.planned_at: set[bytes] = set()
        self.credit = (
            3 if self.memory else CREDIT
        )  # for plans, which are slow to make and useless where the model is wrong

    @property
    def left(self) -> int:
        return self.budget - len(self.memory.known) if self.memory else super().left

    def verdict(self) -> str | None:
        if self.points > max(SMALL, 2 * self.spent) or self.points > self.budget:
            return super().verdict()
        shape = (self.problem.upper - self.problem.lower + 1).astype(int)
        while self.memory and len(self.memory.known) < self.points:
            for part in np.array_split(
                self.random.permutation(int(self.points)), int(self.points) // 200 + 1
            ):
                self.evaluate(np.array(np.unravel_index(part, shape)) + self.problem.lower[:, None])
        return "Every point has been evaluated."

    def restart(self, first: Points, generations: int) -> Restart:
        if self.problem.equalities:
            self.groups = self.neighbours(self.unpolished(self.record.best)).groups()
        self.credit = max(self.credit, 0) + len(PLANS)
        return IntegerRestart(self, first, generations)

    def descend(
        self, x: Floats, counts: bool = False, thorough: bool = False, near: bool = False
    ) -> float:
        """Step to a better neighbour while there is one."""
        best, here = self.value, self.settle(self.rounded(x[:, None])[:, 0])
        self.starts.add(x.tobytes())
        for _ in range(50 + 5 * self.problem.n):
            better = next(
                (
                    s
                    for s in self.candidates(here, not near or here.rank <= (0, best))
                    if self.beats(s, here)
                ),
                None,
            )
            if better is None:
                break
            stride = (better.point.x - here.point.x) * self.whole[:, None]
            while self.beats(better, here):  # go on that way, ever faster
                here, stride = better, 2 * stride
                ahead = here.point.x + stride
                if (ahead == self.rounded(ahead)).all():
                    better = self.settle(ahead[:, 0], here)
        end = np.inf if here.rank[0] else here.rank[1]
        if end < self.beat(best, counts, thorough) and not self.memory:
            end = self.polish(here.point.x[:, 0], np.inf).end
        if counts:
            self.evidence.descents.append(end)
        return end

    def beats(self, one: Settled, other: Settled) -> bool:
        violation, f = other.rank
        if violation:
            return one.rank[0] < violation * (1 - 1e-6) or (
                self.memory is not None and one.rank < other.rank
            )
        return one.rank < (0, f - self.evidence.precision(f))

    def candidates(self, here: Settled, planning: bool) -> Iterator[Settled]:
        """Neighbours by the model: the near ones, and those that an integer program finds."""
        model = self.neighbours(here)
        if model.steps.size:
            tried: list[Floats] = []
            if planning and not self.memory and (here.rank[0] or self.credit > CREDIT):
                yield from self.plans(model, here, tried, PLANS[:1])
            yield from self.nearby(model, here, tried, TRIES * (1 + 2 * planning))
            if planning:
                yield from self.plans(model, here, tried, PLANS[: 2 if self.memory else None])
                self.planned_at.add(model.x[self.whole].tobytes())  # in vain, so not again

    def nearby(
        self, model: Neighbours, here: Settled, tried: list[Floats], count: int
    ) -> Iterator[Settled]:
        with one_blas_thread(exempt=id):
            near = np.hstack(
                [
                    model.leaps(not here.rank[0]),
                    model.ranked(len(model.x) if self.memory else count),
                ]
            )
        if self.memory:
            best = Record(self.problem)
            best.add(self.evaluate(np.hstack([model.x[:, None] + model.steps, near])))
            yield self.unpolished(best.best)
        else:
            tried += list(near.T)
            yield from (self.settle(x, here) for x in near.T)

    def plans(
        self, model: Neighbours, here: Settled, tried: list[Floats], sizes: tuple[Any, ...]
    ) -> Iterator[Settled]:
        if len(model.values) == 1 or model.x[self.whole].tobytes() in self.planned_at:
            return
        for most, reach in sizes:
            if (
                self.credit <= 0
                or (x := model.planned(most, reach, tried, here.rank[0] > 0)) is None
            ):
                return
            tried.append(x)
            planned = self.settle(x)
            self.credit += 3 if self.beats(planned, here) else -1
            yield planned

    def neighbours(self, here: Settled) -> Neighbours:
        return Neighbours(self.problem, self.whole, here.point, here.slopes, self.evaluate)

    def settle(self, x: Floats, rival: Settled | None = None) -> Settled:
        if self.memory:
            return self.unpolished(self.evaluate(x[:, None]))
        if rival and not rival.rank[0]:  # a neighbour of a feasible point is given up if it lags
            descent = self.polish(x, rival.rank[1], near=True)
        else:
            descent = self.polish(x, -np.inf)
        point, found = (
            self.problem.points(1),
            descent.points if descent.end < np.inf else descent.best.best,
        )
        point.x[:, 0], point.x[~self.whole], point.values[:] = x, found.x, found.values
        rank = (
            (0.0, descent.end)
            if descent.end < np.inf
            else (found.violation.item() or np.inf, found.f.item())
        )
        return Settled(rank, point, descent.slopes)

    def unpolished(self, point: Points) -> Settled:
        slopes = np.zeros((len(point.values), (~self.whole).sum()))
        return Settled((point.violation.item(), point.f.item()), point, slopes)

    def polish(self, x: Floats, beat: float, near: bool = False) -> Descent:
        """Descend in the continuous variables, with the integers held."""
        loose = ~self.whole

        def held(part: Floats, values: Floats) -> None:
            full = x[:, None].repeat(part.shape[1], axis=1)
            full[loose] = part
            values[:] = self.evaluate(full).values

        box = self.problem.lower[loose], self.problem.upper[loose]
        problem = replace(self.problem, lower=box[0], upper=box[1], evaluator=held)
        descent = Descent(problem, problem.evaluate, self.evidence)
        descent.run(x[loose], beat, near, finish=not near)
        return descent

    def hop(self, move: str) -> Floats:
        """A descent would undo a change of one integer, so several variables are shaken."""
        if move == "exchange":
            return super().hop(move)
        x, n, random = self.record.x, self.problem.n, self.random
        some = random.permutation(n)[: random.integers(2, 4 + n // 3)]
        if move == "redraw":
            x[some] = self.sample(1)[some, 0]
        else:
            size = np.exp(random.uniform(*np.log(SHAKES))) * (
                self.problem.upper - self.problem.lower
            )
            x += size * random.standard_normal(n)
            x[some] += self.whole[some] * random.choice([-1, 1], len(some))
        return x

    def measure_noise(self) -> None:
        if not self.memory:
            super().measure_noise()

    def sample(self, count: int) -> Floats:
        half = self.whole[:, None] / 2  # so that the bounds are as likely as the other values
        box = self.problem.lower[:, None] - half, self.problem.upper[:, None] + half
        return self.rounded(self.random.uniform(*box, (self.problem.n, count)))

    def rounded(self, x: Floats) -> Floats:
        x = np.where(self.whole[:, None], x.round() + 0.0, x)  # adding 0 turns −0 into 0
        return x.clip(self.problem.lower[:, None], self.problem.upper[:, None])

    def evaluate(self, x: Floats) -> Points:
        return super().evaluate(self.rounded(x))
