"""One call of `minimize`: its reports, the ways in which it can end, and its result."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numba.core import event
from scipy.optimize import Bounds, OptimizeResult
from tqdm import tqdm

from psga.callables.confirm import FAR, beside, confirm_batch
from psga.core.jit import CompilingNotice, Floats
from psga.core.problem import Problem
from psga.optimize.ending import COMPLETED, CONVERGED, Ending
from psga.optimize.evaluations import Evaluations, Memory, Stop
from psga.optimize.functions import WORST
from psga.optimize.progress import Progress
from psga.optimize.restart import brood_for
from psga.optimize.schedule import Schedule
from psga.optimize.space import Space
from psga.optimize.tolerance import Tolerance
from psga.parallel import enclosing

RTOL, ATOL = 1e-5, 1e-7  # so near the answer, a gradient serves as its `jac`
STOPPED = {Ending.MAXTIME, Ending.INTERRUPT, Ending.CALLBACK}  # the user wants no more calls


@dataclass(eq=False)
class Job:
    problem: Problem
    space: Space
    evaluations: Evaluations
    seed: int
    size: int  # of the population
    tolerance: Tolerance
    maxiter: int | None
    polish: Any
    constraints: Any  # as the user gave them, for a polish of the user's
    notify: Callable[[OptimizeResult], bool] | None

    def __post_init__(self) -> None:
        if self.space.discrete and self.space.n:
            self.problem = replace(self.problem, evaluator=Memory(self.problem))
        self.budget, cost = self.evaluations.budget, (self.size + 1) // 2 * brood_for(self.problem)
        self.progress = Progress(self.problem, self.space, cost, self.report)
        polishing = bool(self.polish) and not callable(self.polish)
        self.schedule = Schedule(self.progress, self.budget, self.tolerance, self.seed, polishing)
        self.extra: dict[str, Any] = {}

    def run(self, first: Floats, guess: Floats | None, disp: bool) -> OptimizeResult:
        # Even a disabled bar would leave a thread running.
        bar = tqdm(total=self.budget.maxfev, unit="eval") if disp else nullcontext()
        notice = event.install_listener("numba:compile", CompilingNotice())
        with bar as self.bar, notice, enclosing() as self.enclosed:
            result = self.result(ending := self.search(first, guess))
        functions, raised = self.evaluations.functions, self.progress.population.f == WORST
        if result.fun == np.inf and raised.all() and ending in COMPLETED and not functions.guarded:
            functions.length(functions.objective, result.x[:, None])  # to raise its error at last
        space, batched = self.space, functions.vectorized and self.evaluations.advanced
        if batched and result.fun < np.inf and ending not in STOPPED:
            near = space.nearest(beside(self.progress.record.x, space.lower, space.upper))
            confirm_batch(functions, *map(self.evaluations.with_fixed, (near, first[:, :FAR])))
        return result

    def search(self, first: Floats, guess: Floats | None) -> Ending:
        """Do all the work, and say how it ended."""
        progress, polish, stored = self.progress, self.polish, None
        if not self.problem.n:
            ending = self.attempt(progress.evaluate, first[:, :1])
            return ending if isinstance(ending, Ending) else Ending.FIXED
        if (checkpoint := self.evaluations.checkpoint) and checkpoint.unused:
            stored = self.evaluations.as_points(self.problem, *checkpoint.best())
        ending = self.attempt(self.schedule.run, first, guess, self.size, stored)
        progress.generation_cost = np.inf  # what follows is no iteration
        if callable(polish):
            out_of_means = ending in (Ending.MAXFEV, Ending.MAXTIME, Ending.INTERRUPT)
            if not (self.space.discrete or out_of_means):
                ending = self.attempt(self.polish_with, polish) or ending
        elif polish and ending is Ending.MAXITER:
            last = self.attempt(self.schedule.polish)
            ending = last if last is Ending.INTERRUPT else ending
        if stored:
            progress.record.add(stored)
        return ending

    def attempt(self, work: Callable[..., Any], *arguments: Any) -> Any:
        """What some work returns, or else the `Ending` that broke it off."""
        try:
            return work(*arguments)
        except (Stop, KeyboardInterrupt) as stop:
            if finished := self.evaluations.finished:
                self.progress.record.add(self.evaluations.as_points(self.problem, *finished))
            if isinstance(stop, Stop):
                return stop.args[0]
            if self.enclosed or not self.progress.spent:
                raise
            return Ending.INTERRUPT
        except RuntimeError as error:
            # A generator, such as the generation loop, wraps the user's StopIteration in this.
            if error.args == ("generator raised StopIteration",) and error.__cause__:
                raise error.__cause__ from None
            raise

    def report(self, iterations: int) -> None:
        if self.bar is not None:
            best = self.progress.record
            self.bar.set_postfix_str(f"f = {best.f:.8g}, violation = {best.violation:.2g}", False)
            self.bar.update(self.budget.spent - self.bar.n)
        if self.notify and iterations and self.notify(self.result(None)):
            raise Stop(Ending.CALLBACK)
        if iterations == self.maxiter:
            raise Stop(Ending.MAXITER)

    def polish_with(self, polish: Callable[..., Any]) -> None:
        """Finish with the user's own local method. Its answer is kept if it is better."""
        problem, record, integer = self.problem, self.progress.record, self.space.integer
        free, with_fixed, best = self.evaluations.free, self.evaluations.with_fixed, record.x
        lower, upper = (np.where(integer, best, side) for side in (problem.lower, problem.upper))
        box = Bounds(*with_fixed(np.column_stack([lower, upper])).T)
        before = record.best.table.copy()

        def objective(x: Floats) -> float:
            x = np.where(integer, best, np.asarray(x, float)[free])
            points = problem.evaluate(x)
            if (x == x.clip(lower, upper)).all():  # some methods look outside the bounds
                record.add(points)
            return points.f.item()

        start = with_fixed(best[:, None])[:, 0].copy()
        found = polish(objective, start, bounds=box, constraints=self.constraints)
        if not isinstance(found, OptimizeResult):
            raise ValueError(
                "The result from a user defined polishing function must be an OptimizeResult, "
                f"not {found!r:.80}"
            )
        with suppress(Stop):
            answer = problem.evaluate(np.asarray(found.x, float)[free].clip(lower, upper))
            if not answer.violation.item():  # else the best point on its way stands
                record.best.table[:] = before
            if record.add(answer):
                self.extra["jac"] = found.get("jac")

    def result(self, ending: Ending | None) -> OptimizeResult:
        """The best point with SciPy's fields, after some ending or while the run goes on."""
        progress, evaluations, evidence = self.progress, self.evaluations, self.schedule.evidence
        message = evidence.message(ending, progress.value) if ending else "in progress"
        completed, converged = ending is None or ending in COMPLETED, ending in CONVERGED
        found = progress.record.result(message, completed, converged=converged)
        found.nfev, found.nit = self.budget.spent, progress.iterations
        found.constr = evaluations.misses(progress.record.best.values[:, 0])
        found.constr_violation = found.maxcv
        if found.fun == WORST and not found.feasible:
            found.fun = np.inf
        if ending is None:
            found.message, found.convergence = message, found.nfev / self.budget.maxfev
        else:
            found.message += "" if found.feasible else f" MAXCV = {found.maxcv}"
            found.nfev += evaluations.checkpoint.unused if evaluations.checkpoint else 0

        members = progress.population  # the best point takes the first place, as in SciPy
        x, energies = members.x.copy(), np.where(members.violation > 0, np.inf, members.f)
        x[:, 0], energies[0] = found.x, progress.value
        found.population, found.population_energies = evaluations.with_fixed(x).T, energies
        at = self.schedule.gradient_at
        if at is not None and np.allclose(at, found.x, RTOL, ATOL):
            found.jac = np.zeros(len(evaluations.free))
            found.jac[evaluations.free] = self.schedule.gradient
        found.x = found.population[0].copy()
        found.update(self.extra)
        return found
