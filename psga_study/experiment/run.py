"""Running a plan: the pilots, the estimate, the tuning of ε, and then the runs that are reported.

A case is one method on one problem. Its pilots are short trial runs that check and time it. The
outline records how the runs are made, so that a resumed experiment can be checked against it.
"""

import math
import warnings
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd
from joblib import effective_n_jobs

from psga import BatchWarning
from psga_study.experiment import tuning
from psga_study.experiment.forecast import announce_pilots, announce_runs
from psga_study.experiment.one_run import Case, Job, Name, run_job
from psga_study.experiment.outline import Outline
from psga_study.experiment.pilot import run_pilot
from psga_study.experiment.plan import Plan
from psga_study.experiment.progress import Progress
from psga_study.experiment.results import Results, read_experiment
from psga_study.experiment.store import COURSES, RUNS, TUNING, Store, runs_of
from psga_study.experiment.workers import Workers


def run_experiment(
    plan: Plan,
    output: str | Path | None = "experiment",
    *,
    resume: bool | str = False,
    workers: int = -1,
) -> Results:
    """Make the runs of a plan, write them and the report into `output`, and return the results.

    With `resume`, the runs already stored in `output` are not made again. Without `resume`, the
    files of an earlier experiment are moved into a subfolder. `workers` is the number of processes,
    and −1 means one for each core.
    """
    resume = _true_or_false("resume", resume)
    if not isinstance(workers, int) or workers == 0:
        raise ValueError(f"workers must be a count, or −1 for every core, not {workers!r}")
    store = Store(Path(str(output or "experiment")))
    store.folder.mkdir(parents=True, exist_ok=True)

    announce_pilots(plan, effective_n_jobs(workers))
    pilots = [run_pilot(case) for case in plan.cases]
    outline = Outline.of(plan, pilots)
    if resume and store.has_experiment():
        store.resume(outline)
        print(f"The experiment in {store.folder} goes on from its stored runs.")
    else:
        store.start(outline)
        print(f"The files go into {store.folder}. Any earlier ones move to a subfolder, earlier-N.")

    pool = Workers(workers)
    if not pool.can_receive(plan.cases):
        print("A problem or a method cannot be sent to other processes, so one core does it all.")
        pool = Workers(1)

    progress = announce_runs(plan, pilots, store, effective_n_jobs(pool.count))
    with closing(progress):
        runner = Runner(store, pool, progress)
        try:
            chosen = _tune(plan, outline, runner)
            jobs = []
            for case in plan.cases:
                # A case that was not tuned keeps the ε of the plan, which may be None.
                epsilon = chosen.get(case.name, case.epsilon)
                jobs += _jobs(case, [epsilon], plan.seeds)
            runner.make(jobs, RUNS)
        except KeyboardInterrupt:
            print(f"Stopped. The runs so far are in {store.folder}. To go on, set resume to True.")
            raise

    results = read_experiment(store.folder)
    results.save()
    return results


@dataclass(frozen=True)
class Runner:
    """Makes the runs that are not yet stored, and stores each as it ends."""

    store: Store
    pool: Workers
    progress: Progress
    # These problems have already had a `BatchWarning`, which is given once for each.
    warned_of: set[str] = field(default_factory=set)

    def make(self, jobs: list[Job], file: str) -> pd.DataFrame:
        """Make the runs of some jobs, and return all the runs that the file then holds."""
        stored = _keys(self.store.read(file))
        missing = [job for job in jobs if job.key not in stored]
        with self.pool.map(run_job, missing) as outcomes:
            for job, outcome in zip(missing, outcomes, strict=True):
                # A reported run also stores its course: the f and violation of its best point
                # over time. The course is written first, so that an interruption leaves no stored
                # run without one.
                if file == RUNS:
                    self.store.append(COURSES, outcome.course)
                self.store.append(file, outcome.row)
                self.progress.advance(job.case.name)
                if outcome.depends_on_batch:
                    self._warn_of_batches(job.case.problem.name)
        return self.store.read(file)

    def _warn_of_batches(self, problem: str) -> None:
        if problem in self.warned_of:
            return
        self.warned_of.add(problem)
        warnings.warn(
            f"The values of {problem} depend on the batch of points that it is given. Each run's "
            "best point was evaluated again by itself, and those values are reported. Look for a "
            "forgotten axis=0, or drop vectorized.",
            BatchWarning,
            stacklevel=1,
        )


def _tune(plan: Plan, outline: Outline, runner: Runner) -> dict[Name, float]:
    """Make the tuning runs, and return the ε that is chosen for each case that needs one.

    First a sweep tries every value of ε on a few seeds. Then the finalists, which are the best
    value and its neighbours, are run on the other tuning seeds.
    """
    cases = [case for case in plan.cases if case.needs_tuning]
    facts = {problem.name: problem for problem in outline.problems}
    sweep_seeds = plan.tuning_seeds[: tuning.SWEEP_SEEDS]
    other_seeds = plan.tuning_seeds[tuning.SWEEP_SEEDS :]

    jobs = []
    for case in cases:
        epsilons = tuning.sweep_values(case.problem.n, case.settings().generations)
        jobs += _jobs(case, epsilons, sweep_seeds)
    runs = runner.make(jobs, TUNING)

    jobs = []
    finalists = {}
    for case in cases:
        sweep = runs_of(case.name, runs[runs.seed.isin(sweep_seeds)])
        finalists[case.name] = tuning.finalists(sweep, facts[case.problem.name])
        jobs += _jobs(case, finalists[case.name], other_seeds)
    runs = runner.make(jobs, TUNING)

    chosen = {}
    for case in cases:
        final = runs_of(case.name, runs[runs.epsilon.isin(finalists[case.name])])
        chosen[case.name] = tuning.best_epsilon(final, facts[case.problem.name])
    return chosen


def _jobs(case: Case, epsilons: Iterable[float | None], seeds: range) -> list[Job]:
    """A job for each ε with each seed."""
    jobs = []
    for epsilon in epsilons:
        jobs += [Job(replace(case, epsilon=epsilon), seed) for seed in seeds]
    return jobs


def _keys(runs: pd.DataFrame) -> set[tuple[str, str, float | None, int]]:
    """The `Job.key` of each stored run."""
    keys = set()
    for run in runs.itertuples():
        epsilon = None if math.isnan(run.epsilon) else run.epsilon
        keys.add((run.problem, run.method, epsilon, run.seed))
    return keys


def _true_or_false(name: str, value: bool | str) -> bool:
    """A flag as a bool. papermill passes a flag as text unless it is spelt True or False."""
    text = str(value).lower()
    if text in ("true", "yes", "1"):
        return True
    if text in ("false", "no", "0", "none"):
        return False
    raise ValueError(f"{name} must be True or False, not {value!r}")
