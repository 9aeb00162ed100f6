"""The search with integer variables: other variation, and descents that also step the integers."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.core.record import Record
from psga.optimize.memory import Memory
from psga.optimize.neighbours import Neighbours
from psga.optimize.polish import Descent
from psga.optimize.restart import IntegerRestart, Restart
from psga.optimize.search import Search
from psga.optimize.threads import one_blas_thread

SMALL = 2000  # points: a space with no more, or no more than twice those tried, is enumerated
TRIES = 4  # ranked neighbours whose continuous variables are polished, before a step is given up
PLANS = np.inf, 4  # the most steps in each of the plans that follow those
CREDIT = 20  # plans that may fail at first, if there are continuous variables


class Settled(NamedTuple):
    """A point whose continuous variables are polished."""

    violation: float
    f: float
    point: Points
    slopes: Floats


class IntegerSearch(Search):
    shares = 3.0, 6.0
    rugged: ClassVar = {"trend": 1.0, "redraw": 3.0, "exchange": 1.0, "shake": 4.0, "random": 1.5}

    def __init__(self, problem: Problem, *arguments: Any, whole: np.ndarray) -> None:
        self.whole, self.points = whole, math.inf
        self.memory = Memory(problem) if whole.all() else None
        if self.memory:
            self.points = math.prod(int(span) + 1 for span in problem.upper - problem.lower)
            problem = replace(problem, evaluator=self.memory)
        super().__init__(problem, *arguments)
        # Plans are slow to make, and useless where the model is wrong, so they run on credit.
        self.credit = 3 if self.memory else CREDIT
        self.planned_at: set[bytes] = set()

    @property
    def left(self) -> int:
        return self.budget - len(self.memory.known) if self.memory else super().left

    def verdict(self) -> str | None:
        if self.points > max(SMALL, 2 * self.spent) or self.points > self.budget:
            return super().verdict()
        lower, count = self.problem.lower, int(self.points)
        shape = (self.problem.upper - lower + 1).astype(int)
        if self.memory and len(self.memory.known) < count:
            for part in np.array_split(self.random.permutation(count), count // 200 + 1):
                self.evaluate(np.array(np.unravel_index(part, shape)) + lower[:, None])
        return "Every point has been evaluated."

    def restart(self, first: Points, generations: int, depth: float) -> Restart:
        groups = np.arange(self.problem.n)
        if self.problem.equalities:
            groups = self.neighbours(self.unpolished(self.record.best)).groups()
        self.credit = max(self.credit, 0) + len(PLANS)
        run = IntegerRestart(self.problem, first, generations, depth, self.stream)
        run.whole, run.groups, run.random = self.whole, groups[self.whole], self.random
        return run

    def descend(
        self, x: Floats, counts: bool = False, thorough: bool = False, near: bool = False
    ) -> float:
        """Step to a better neighbour while there is one."""
        best, here = self.value, self.settle(self.rounded(x[:, None])[:, 0])
        self.starts.add(x.tobytes())
        for _ in range(50 + 5 * self.problem.n):
            candidates = self.candidates(here, planning=not near or here[:2] <= (0, best))
            if (better := next((s for s in candidates if self.beats(s, here)), None)) is None:
                break
            stride = (better.point.x - here.point.x) * self.whole[:, None]
            while self.beats(better, here):  # go on that way, ever faster
                here, stride = better, 2 * stride
                ahead = here.point.x + stride
                if (ahead == self.rounded(ahead)).all():
                    better = self.settle(ahead[:, 0], here)
        end = np.inf if here.violation else here.f
        if end < self.beat(best, counts, thorough) and not self.memory:
            end = self.polish(here.point.x[:, 0], np.inf).end
        if counts:
            self.evidence.descents.append(end)
        return end

    def beats(self, one: Settled, other: Settled) -> bool:
        if not other.violation:
            return not one.violation and one.f < other.f - self.evidence.precision(other.f)
        return one[:2] < other[:2] if self.memory else one.violation < other.violation * (1 - 1e-6)

    def candidates(self, here: Settled, planning: bool) -> Iterator[Settled]:
        """Neighbours by the model: the near ones, and those that an integer program finds."""
        model = self.neighbours(here)
        if not model.steps.size:
            return
        if planning and not self.memory and (here.violation or self.credit > CREDIT):
            yield from self.plans(model, here, PLANS[:1])
        count = len(model.x) if self.memory else TRIES * (3 if planning else 1)
        with one_blas_thread(exempt=id):
            near = np.hstack([model.leaps(not here.violation), model.ranked(count)])
        if self.memory:
            best = Record(self.problem)
            best.add(self.evaluate(np.hstack([model.x[:, None] + model.steps, near])))
            yield self.unpolished(best.best)
        else:
            model.tried += list(near.T)
            yield from (self.settle(x, here) for x in near.T)
        if planning:
            yield from self.plans(model, here, PLANS)
            self.planned_at.add(model.x[self.whole].tobytes())  # in vain, so not again

    def plans(
        self, model: Neighbours, here: Settled, sizes: tuple[float, ...]
    ) -> Iterator[Settled]:
        if len(model.values) == 1 or model.x[self.whole].tobytes() in self.planned_at:
            return
        for most in sizes:
            if self.credit <= 0 or (x := model.planned(most, here.violation > 0)) is None:
                return
            model.tried.append(x)
            planned = self.settle(x)
            self.credit += 3 if self.beats(planned, here) else -1
            yield planned

    def neighbours(self, here: Settled) -> Neighbours:
        return Neighbours(self.problem, self.whole, here.point, here.slopes, self.evaluate)

    def settle(self, x: Floats, rival: Settled | None = None) -> Settled:
        """Polish x. The neighbour of a feasible `rival` is given up if it lags."""
        if self.memory:
            return self.unpolished(self.evaluate(x[:, None]))
        chasing = rival is not None and not rival.violation
        descent = self.polish(x, rival.f if rival and chasing else -np.inf, near=chasing)
        found = descent.points if descent.end < np.inf else descent.best.best
        point = self.problem.points(1)
        point.x[:, 0], point.x[~self.whole], point.values[:] = x, found.x, found.values
        if descent.end < np.inf:
            return Settled(0.0, descent.end, point, descent.slopes)
        return Settled(found.violation.item() or np.inf, found.f.item(), point, descent.slopes)

    def unpolished(self, point: Points) -> Settled:
        slopes = np.zeros((len(point.values), (~self.whole).sum()))
        return Settled(point.violation.item(), point.f.item(), point, slopes)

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
