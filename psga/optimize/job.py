"""One call of `minimize`: its reports, the ways in which it can end, and its result."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numba.core import event
from scipy.optimize import Bounds, OptimizeResult
from tqdm import tqdm

from psga.core.jit import CompilingNotice, Floats
from psga.core.problem import Problem
from psga.optimize.evaluations import Evaluations, Memory, Stop
from psga.optimize.evidence import Tolerance
from psga.optimize.functions import WORST
from psga.optimize.progress import Progress, as_points
from psga.optimize.restart import brood_for
from psga.optimize.schedule import Schedule
from psga.optimize.space import Space
from psga.parallel import enclosing

# The message for each cause of a `Stop`, and whether the run can still be a success. Programs
# compare the first two with SciPy's, so they have its words.
ENDINGS = {
    "callback": ("callback function requested stop early", False),
    "maxiter": ("Maximum number of iterations has been exceeded.", False),
    "maxtime": ("maxtime ran out; x is the best point so far.", False),
    "interrupt": ("Interrupted; x is the best point so far.", False),
    "maxfev": ("maxfev was spent before the searches agreed.", True),
    "plateau": ("The searches agree, but on a plateau that may hide a better point.", True),
}
RTOL, ATOL = 1e-5, 1e-7  # so near the answer, a gradient serves as its `jac`


@dataclass(frozen=True)
class Options:
    seed: int
    size: int  # of the population
    tolerance: Tolerance
    maxiter: int | None
    polish: Any
    constraints: Any  # as the user gave them, for a polish of the user's
    notify: Callable[[OptimizeResult], bool] | None
    disp: bool


class Job:
    def __init__(
        self, problem: Problem, space: Space, evaluations: Evaluations, options: Options
    ) -> None:
        if space.discrete and space.n:
            problem = replace(problem, evaluator=Memory(problem))
        self.problem, self.evaluations, self.options = problem, evaluations, options
        self.budget = evaluations.budget
        cost = (options.size + 1) // 2 * brood_for(problem)
        self.progress = Progress(problem, space, cost, self.report)
        polishing = bool(options.polish) and not callable(options.polish)
        plan = options.tolerance, options.seed, polishing
        self.schedule = Schedule(self.progress, self.budget, *plan)
        self.nit, self.searching = 0, True
        self.bar: Any = None
        self.extra: dict[str, Any] = {}

    def run(self, first: Floats, guess: Floats | None) -> OptimizeResult:
        with ExitStack() as stack:
            stack.enter_context(event.install_listener("numba:compile", CompilingNotice()))
            self.enclosed = stack.enter_context(enclosing())
            if self.options.disp:  # even a disabled bar would leave a thread running
                self.bar = stack.enter_context(tqdm(total=self.budget.maxfev, unit="eval"))
            return self.result(self.search(first, guess))

    def search(self, first: Floats, guess: Floats | None) -> str:
        """Do all the work, and say how it ended."""
        progress, polish, stored = self.progress, self.options.polish, None
        if not self.problem.n:
            ending = self.attempt(progress.evaluate, first[:, :1])
            return ending if isinstance(ending, str) else "Every variable is fixed."
        if (checkpoint := self.evaluations.checkpoint) and checkpoint.unused:
            x, raw = checkpoint.best()
            values = self.evaluations.arranged(x, raw)
            stored = as_points(self.problem, x[self.evaluations.free], values)
        ending = self.attempt(self.schedule.run, first, guess, self.options.size, stored)
        self.searching = False  # what follows is no iteration
        if callable(polish):
            if not progress.space.discrete and ending not in ("maxfev", "maxtime", "interrupt"):
                ending = self.attempt(self.polish_with, polish) or ending
        elif polish and ending == "maxiter":
            last = self.attempt(self.schedule.polish)
            ending = last if last == "interrupt" else ending
        if stored:
            progress.record.add(stored)
        return ending

    def attempt(self, work: Callable[..., Any], *arguments: Any) -> Any:
        """What some work returns, or else the cause that broke it off."""
        try:
            return work(*arguments)
        except (Stop, KeyboardInterrupt) as stop:
            if finished := self.evaluations.finished:
                self.evaluations.finished = None
                self.progress.record.add(as_points(self.problem, *finished))
            if isinstance(stop, Stop):
                return stop.args[0]
            if self.enclosed or not self.progress.spent:
                raise
            return "interrupt"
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
        if self.searching:
            self.nit, notify = iterations, self.options.notify
            if notify and iterations and notify(self.result(None)):
                raise Stop("callback")
            if iterations == self.options.maxiter:
                raise Stop("maxiter")

    def polish_with(self, polish: Callable[..., Any]) -> None:
        """Finish with the user's own local method. Its answer is kept if it is better."""
        problem, record, integer = self.problem, self.progress.record, self.progress.space.integer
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
        found = polish(objective, start, bounds=box, constraints=self.options.constraints)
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

    def result(self, ending: str | None) -> OptimizeResult:
        """The best point with SciPy's fields, after some ending or while the run goes on."""
        progress, evaluations = self.progress, self.evaluations
        message, completed = ENDINGS.get(ending or "", (ending or "in progress", True))
        converged = ending is not None and ending not in ENDINGS
        found = progress.record.result(message, completed, nit=self.nit, converged=converged)
        found.nfev = self.budget.spent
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
        if (slope := self.schedule.slope) and np.allclose(slope[0], found.x, RTOL, ATOL):
            found.jac = np.zeros(len(evaluations.free))
            found.jac[evaluations.free] = slope[1]
        found.x = found.population[0].copy()
        found.update(self.extra)
        return found
