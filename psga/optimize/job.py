"""One call of `minimize`: its progress, the ways in which it can end, and its result."""

import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from numba.core import event

from psga.core.jit import Floats
from psga.core.problem import Problem
from psga.optimize.evaluator import Evaluator, Stop
from psga.optimize.evidence import Evidence
from psga.optimize.functions import WORST
from psga.optimize.integers import IntegerSearch
from psga.optimize.search import Search

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

# The message for each cause of a `Stop`, and whether the run can still be a success. Programs
# compare the first two with SciPy's, so they have its words.
ENDINGS = {
    "callback": ("callback function requested stop early", False),
    "maxiter": ("Maximum number of iterations has been exceeded.", False),
    "maxtime": ("maxtime ran out; x is the best point so far.", False),
    "interrupt": ("Interrupted; x is the best point so far.", False),
    "maxfev": ("maxfev was spent before the searches agreed.", True),
}


class CompilingNotice(event.Listener):
    """Explains the pause of a first call, once in a process."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].py_func.__module__.startswith("psga."):
            CompilingNotice.given = True
            logging.getLogger("psga").warning(
                "psga is compiling its kernels. That takes some seconds, and the result is kept."
            )

    def on_end(self, _: Any) -> None:
        pass


class Job:
    def __init__(
        self,
        problem: Problem,
        evaluator: Evaluator,
        seed: int,
        evidence: Evidence,
        population: int,
        whole: np.ndarray,
        maxiter: int | None,
        notify: Callable[["OptimizeResult"], bool] | None,
    ) -> None:
        self.evaluator, self.maxiter, self.notify = evaluator, maxiter, notify
        shared = problem, evaluator.budget, seed, evidence, self.report, population
        self.search = IntegerSearch(*shared, whole=whole) if whole.any() else Search(*shared)
        self.whole = whole
        self.bar: Any = None
        self.extra: dict[str, Any] = {}

    def run(
        self, first: Floats, guessed: bool, polish: Any, constraints: Any, disp: bool
    ) -> "OptimizeResult":
        from tqdm import tqdm

        search, own = self.search, callable(polish)
        with (
            event.install_listener("numba:compile", CompilingNotice()),
            tqdm(total=search.budget, unit="eval", disable=not disp) as bar,
        ):
            self.bar = bar if disp else None
            if not search.problem.n:
                ending = self.attempt(search.evaluate, first[:, :1])
                fixed = "Every variable is fixed."
                return self.result(ending if isinstance(ending, str) else fixed)
            ending = self.attempt(search.run, first, guessed, bool(polish) and not own)
            search.generation_cost = sys.maxsize  # what follows is no iteration
            if own and not self.whole.all() and ending not in ("maxfev", "maxtime", "interrupt"):
                ending = self.attempt(self.polish_with, polish, constraints) or ending
            elif polish and ending == "maxiter":
                last = self.attempt(search.descend, search.record.x)
                ending = last if last == "interrupt" else ending
            return self.result(ending)

    def attempt(self, work: Callable[..., Any], *arguments: Any) -> Any:
        """What some work returns, or else the cause that broke it off."""
        try:
            return work(*arguments)
        except (Stop, KeyboardInterrupt) as stop:
            if finished := self.evaluator.finished:
                self.evaluator.finished = None
                self.search.salvage(*finished)
            if not self.search.spent:
                raise
            return stop.args[0] if isinstance(stop, Stop) else "interrupt"
        except RuntimeError as error:
            # A generator, such as the generation loop, wraps the user's StopIteration in this.
            if error.args == ("generator raised StopIteration",) and error.__cause__:
                raise error.__cause__ from None
            raise

    def report(self) -> None:
        search = self.search
        if self.bar is not None:
            best = search.record
            self.bar.set_postfix_str(f"f = {best.f:.8g}, violation = {best.violation:.2g}", False)
            self.bar.update(self.evaluator.count - self.bar.n)
        if self.notify and search.iterations and self.notify(self.result(None)):
            raise Stop("callback")
        if search.iterations == self.maxiter:
            raise Stop("maxiter")

    def polish_with(self, polish: Callable[..., Any], constraints: Any) -> None:
        """Finish with the user's own local method. Its answer is kept if it is better."""
        from scipy.optimize import Bounds, OptimizeResult

        search, free, whole = self.search, self.evaluator.free, self.evaluator.whole
        before, problem = search.record.best.table.copy(), search.problem
        best = search.record.x
        lower, upper = (np.where(self.whole, best, side) for side in (problem.lower, problem.upper))
        box = Bounds(*whole(np.column_stack([lower, upper])).T)

        def objective(x: Floats) -> float:
            x = np.where(self.whole, best, np.asarray(x, float)[free])
            points = problem.evaluate(x)
            if (x == x.clip(lower, upper)).all():  # some methods look outside the bounds
                search.record.add(points)
            return points.f.item()

        found = polish(
            objective, whole(best[:, None])[:, 0].copy(), bounds=box, constraints=constraints
        )
        if not isinstance(found, OptimizeResult):
            raise ValueError(
                "The result from a user defined polishing function must be an OptimizeResult, "
                f"not {found!r:.80}"
            )
        with suppress(Stop):
            answer = problem.evaluate(np.asarray(found.x, float)[free].clip(lower, upper))
            if not answer.violation.item():  # else the best point on its way stands
                search.record.best.table[:] = before
            if search.record.add(answer):
                self.extra["jac"] = found.get("jac")

    def result(self, ending: str | None) -> "OptimizeResult":
        """The best point with SciPy's fields, after some ending or while the run goes on."""
        search, evaluator = self.search, self.evaluator
        message, completed = ENDINGS.get(ending or "", (ending or "in progress", True))
        converged = ending is not None and ending not in ENDINGS
        found = search.record.result(message, completed, nit=search.iterations, converged=converged)
        found.nfev = evaluator.count
        found.fun = found.fun if found.fun < WORST else np.inf
        found.constr = evaluator.misses(search.record.best.values[:, 0])
        found.constr_violation = found.maxcv
        if ending is None:
            found.message, found.convergence = message, found.nfev / search.budget
        elif not found.feasible:
            found.message += f" MAXCV = {found.maxcv}"

        members = search.population  # the best point takes the first place, as in SciPy
        x, energies = members.x.copy(), np.where(members.violation > 0, np.inf, members.f)
        x[:, 0], energies[0] = found.x, search.value
        found.population, found.population_energies = evaluator.whole(x).T, energies
        if search.slope and np.allclose(search.slope[0], found.x, 1e-5, 1e-7):
            found.jac = np.zeros(len(evaluator.free))
            found.jac[evaluator.free] = search.slope[1]
        found.x = found.population[0].copy()
        found.update(self.extra)
        return found
