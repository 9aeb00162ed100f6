"""One run of `minimize`: its reports, the ways in which it can end, and what follows the search."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numba.core import event
from scipy.optimize import OptimizeResult
from tqdm import tqdm

from psga.callables.confirm import keeping_the_run
from psga.core.jit import CompilingNotice, Floats
from psga.core.problem import Problem
from psga.optimize.confirmation import confirmed
from psga.optimize.ending import COMPLETED, Ending
from psga.optimize.evaluations import Evaluations, Stop
from psga.optimize.functions import WORST
from psga.optimize.memory import Memory
from psga.optimize.own_polish import polish_with
from psga.optimize.progress import Progress
from psga.optimize.restart import brood_for
from psga.optimize.result import final_result, intermediate_result
from psga.optimize.schedule import Schedule
from psga.optimize.space import Space
from psga.optimize.tolerance import Tolerance
from psga.parallel import enclosing

Returned = TypeVar("Returned")

# After these endings the user wants no more calls of their functions.
STOPPED = {Ending.MAXTIME, Ending.INTERRUPT, Ending.CALLBACK}
# After these there are no evaluations, or no time, left for a polish of the user's.
NO_POLISH = {Ending.MAXFEV, Ending.MAXTIME, Ending.INTERRUPT}


@dataclass(eq=False)
class Job:
    """The checked arguments of one call.

    size : the number of members of a population.
    polish : whether to use our local searches, or a function of the user's for a last such search.
    constraints : the constraints as the user gave them, to be passed to that function.
    notify : the user's callback, which says whether to stop.
    """

    problem: Problem
    space: Space
    evaluations: Evaluations
    seed: int
    size: int
    tolerance: Tolerance
    maxiter: int | None
    polish: bool | Callable[..., Any]
    constraints: Any
    notify: Callable[[OptimizeResult], bool] | None

    def __post_init__(self) -> None:
        if self.space.discrete and self.space.n > 0:
            self.problem = replace(self.problem, evaluator=Memory(self.problem))

        self.budget = self.evaluations.budget
        matings = (self.size + 1) // 2  # Each mating replaces two members.
        generation_cost = matings * brood_for(self.problem)
        self.progress = Progress(self.problem, self.space, generation_cost, self.report)
        polishing = bool(self.polish) and not callable(self.polish)
        self.schedule = Schedule(self.progress, self.budget, self.tolerance, self.seed, polishing)

        self.bar: tqdm | None = None
        self.enclosed = False  # Is this run inside another, or inside `run_seeds`?
        self.own_polish_result: OptimizeResult | None = None

    def run(self, first: Floats, guess: Floats | None, disp: bool) -> OptimizeResult:
        """Search from the `first` population and the user's `guess`, and return the result."""
        # Even a disabled bar would leave a thread running, so none is made unless it is wanted.
        progress_bar = tqdm(total=self.budget.maxfev, unit="eval") if disp else nullcontext()
        compiling_notice = event.install_listener("numba:compile", CompilingNotice())
        with progress_bar as bar, compiling_notice, enclosing() as enclosed:
            self.bar = bar
            self.enclosed = enclosed
            ending = self.optimise(first, guess)
        checkpoint = self.evaluations.checkpoint
        room = max(self.budget.left - (checkpoint.unused if checkpoint else 0), 0)
        if ending is Ending.MAXFEV:  # The calls that were held back count as spent.
            self.budget.spent += room
        record = self.progress.record
        constraints = record.best.constraints.copy()
        refutation = None
        if ending not in STOPPED and np.isfinite(record.violation):
            with keeping_the_run():
                refutation = confirmed(record, self.evaluations, room)

        result = final_result(self.schedule, self.evaluations, ending)
        if self.own_polish_result is not None:
            result.jac = self.own_polish_result.get("jac")
        if ending in COMPLETED:
            self.raise_if_f_always_raised(result)
        if refutation is None:
            return result
        # The searches have allowed for noise in f, so that alone does not undo their agreement.
        only_f_differs = np.array_equal(constraints, record.best.constraints)
        result.converged &= refutation.is_noise and only_f_differs
        return refutation.applied_to(result)

    def optimise(self, first: Floats, guess: Floats | None) -> Ending:
        """Run the search and any last polish, and say why the run has ended."""
        if self.problem.n == 0:
            return self.attempt(partial(self.evaluate_only_point, first))

        stored_best = None
        checkpoint = self.evaluations.checkpoint
        if checkpoint and checkpoint.unused > 0:
            stored_x, stored_raw = checkpoint.best()
            stored_best = self.evaluations.as_points(self.problem, stored_x, stored_raw)
        ending = self.attempt(partial(self.schedule.run, first, guess, self.size, stored_best))
        ending = self.polish_at_end(ending)
        if stored_best is not None:
            self.progress.record.add(stored_best)  # The answer must be as good as the checkpoint's.
        return ending

    def evaluate_only_point(self, first: Floats) -> Ending:
        """Evaluate one member. Every variable is fixed, so all the members are the same point."""
        self.progress.evaluate(first[:, :1])
        return Ending.FIXED

    def polish_at_end(self, ending: Ending) -> Ending:
        """Polish the best point if that is still due, and return the ending that then holds."""
        self.progress.generation_cost = np.inf  # No more iterations are counted.
        if callable(self.polish):
            if self.space.discrete or ending in NO_POLISH:
                return ending
            broken_off = self.attempt(partial(self.run_own_polish, self.polish))
            return ending if broken_off is None else broken_off
        if self.polish and ending is Ending.MAXITER:
            # If another limit cuts this short, `maxiter` is still the reason for the ending.
            broken_off = self.attempt(self.schedule.polish)
            if broken_off is Ending.INTERRUPT:
                return broken_off
        return ending

    def run_own_polish(self, method: Callable[..., Any]) -> None:
        self.own_polish_result = polish_with(
            method, self.constraints, self.progress, self.evaluations
        )

    def attempt(self, work: Callable[[], Returned]) -> Returned | Ending:
        """Call `work`, and return its result, or the `Ending` if a limit or Ctrl-C stops it."""
        try:
            return work()
        except Stop as stop:
            self.record_broken_batch()
            return stop.ending
        except KeyboardInterrupt:
            self.record_broken_batch()
            has_no_result = self.progress.spent == 0
            if self.enclosed or has_no_result:
                raise
            return Ending.INTERRUPT
        except RuntimeError as error:
            # Python turns a StopIteration inside a generator, such as the generation loop, into a
            # RuntimeError. The user should get the exception that their function raised.
            if error.args == ("generator raised StopIteration",) and error.__cause__:
                raise error.__cause__ from None
            raise

    def record_broken_batch(self) -> None:
        """Keep the points of a batch that were evaluated before it was broken off."""
        if self.evaluations.before_stop is not None:
            full_x, raw = self.evaluations.before_stop
            self.progress.record.add(self.evaluations.as_points(self.problem, full_x, raw))

    def report(self, iterations: int) -> None:
        """After each iteration: move the bar on, call the callback, and keep to `maxiter`."""
        if self.bar is not None:
            best = self.progress.record
            status = f"f = {best.f:.8g}, violation = {best.violation:.2g}"
            self.bar.set_postfix_str(status, refresh=False)
            self.bar.update(self.budget.spent - self.bar.n)
        if self.notify is not None and iterations > 0:
            wants_to_stop = self.notify(intermediate_result(self.schedule, self.evaluations))
            if wants_to_stop:
                raise Stop(Ending.CALLBACK)
        if iterations == self.maxiter:
            raise Stop(Ending.MAXITER)

    def raise_if_f_always_raised(self, result: OptimizeResult) -> None:
        """Errors of f are forgiven at infeasible points, but not if f never gave a value."""
        functions = self.evaluations.functions
        never_had_a_value = result.fun == np.inf and (self.progress.population.f == WORST).all()
        # `guarded` means that a constraint has `keep_feasible`, so f may never have been called.
        if never_had_a_value and not functions.guarded:
            # `length` calls f once more, and passes on any error that f raises.
            functions.length(functions.objective, result.x[:, None])
