"""Running a plan: the pilots, the check of stored runs, the tuning, and the reported runs."""

import math
import warnings
from collections import Counter
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import effective_n_jobs

from psga import BatchWarning
from psga_study.experiment import source
from psga_study.experiment.outline import CaseFacts, Outline
from psga_study.experiment.pilot import run_pilot
from psga_study.experiment.plan import TUNING_SEEDS, Plan
from psga_study.experiment.progress import Progress, announce_pilots
from psga_study.experiment.results import Results
from psga_study.experiment.reuse import holds, stale_cases
from psga_study.experiment.store import Store
from psga_study.experiment.tables import COURSES, FAILURES, RUNS, TUNING, key_of
from psga_study.experiment.workers import Outcome, outcomes
from psga_study.judging.order import places
from psga_study.running import tuning
from psga_study.running.one_run import Case, Job, Name, identity

FAILED = {"f": math.nan, "violation": math.inf}  # A failed run comes after every other.


def run_experiment(
    plan: Plan,
    output: str | Path | None = "experiment",
    *,
    resume: bool | str = False,
    workers: int = -1,
) -> Results:
    """Make the runs of a plan, write them and the report into `output`, and return the results.

    With `resume`, only the runs that `output` lacks are made. Without it, the files of an earlier
    experiment move into a subfolder. `workers` is the number of processes, or −1 for every core.
    """
    resume = _true_or_false("resume", resume)
    if not isinstance(workers, int) or workers == 0:
        raise ValueError(f"workers must be a count, or −1 for every core, not {workers!r}")
    store = Store(Path(str(output or "experiment")))
    store.folder.mkdir(parents=True, exist_ok=True)
    with store.locked():
        runner = Runner(plan, store, workers)
        runner.prepare(resume and store.has_experiment())
        with closing(runner.progress):
            try:
                runner.make_all()
            except KeyboardInterrupt:
                print(
                    f"Stopped. The runs so far are in {store.folder}. To go on, set resume to True."
                )
                raise
        results = Results(store)
        store.write_report(results.report())
    return results


class Runner:
    """Makes the runs of a plan that are not yet stored, and stores each as it ends."""

    def __init__(self, plan: Plan, store: Store, workers: int) -> None:
        self.plan = plan
        self.store = store
        self.workers = workers
        self.progress = Progress(effective_n_jobs(workers))
        self.problems: dict[str, Any] = {}
        self.old_epsilons: dict[Name, float] = {}  # An earlier version tuned these.
        self.asked: set[tuple[Any, ...]] = set()  # These are the keys of the tuning runs in use.

    def prepare(self, resume: bool) -> None:
        """Try each case, and keep those stored runs that are still true."""
        plan, store = self.plan, self.store
        if resume:
            store.load(with_unused=True)
        digests = {case.name: source.digests(case) for case in plan.cases}  # A run may change data.
        announce_pilots(plan, self.progress.cores)
        pilots = {case.name: run_pilot(case, plan.seeds[0]) for case in plan.cases}
        outline = Outline.of(plan)
        self.problems = {problem.name: problem for problem in outline.problems}
        facts = {
            case.name: self._facts(case, pilots[case.name].repeats, digests[case.name])
            for case in plan.cases
        }

        if resume:
            print(f"The experiment in {store.folder} goes on from its stored runs.")
            self._keep_what_is_true(facts)
        else:
            print(f"The files go into {store.folder}. Earlier ones move to its earlier-N.")
            store.move_everything_aside()
        store.begin(outline, facts)

        stored = Counter(key[:2] for key in store.rows[RUNS] if key[2] in plan.seeds)
        tuned = Counter(key[:2] for key in store.rows[TUNING] if key[2] in TUNING_SEEDS)
        for name, pilot in pilots.items():
            is_tuned = name in plan.to_tune and name not in self.old_epsilons
            for_tuning = max(tuning.count_runs(TUNING_SEEDS) - tuned[name], 0) if is_tuned else 0
            self.progress.expect(name, pilot.seconds, for_tuning, len(plan.seeds) - stored[name])
        self.progress.start()

    def make_all(self) -> None:
        plan, store = self.plan, self.store
        to_tune = plan.to_tune - self.old_epsilons.keys()
        untuned = [case for case in plan.cases if case.name in to_tune]
        tuned = tuning.tune(untuned, TUNING_SEEDS, self._make_for_tuning, self._places)
        epsilons = self.old_epsilons | {case.name: case.epsilon for case in tuned}

        # A tuning run that failed before may now have moved the choice.
        stored = self._stored_epsilons()
        moved = {name for name in to_tune & stored.keys() if stored[name] != epsilons[name]}
        self._set_aside(dict.fromkeys(moved, "its tuned ε has changed"), [RUNS, COURSES])

        cases = [
            case.with_settings(epsilon=epsilons[case.name]) if case.name in epsilons else case
            for case in plan.cases
        ]
        self._make([Job(case, seed) for case in cases for seed in plan.seeds], RUNS)
        names = {case.name for case in cases}

        def is_used(file: str, key: tuple[Any, ...]) -> bool:
            if file == TUNING:
                return key in self.asked or key[:2] in self.old_epsilons
            return file == FAILURES or (key[:2] in names and key[2] in plan.seeds)

        store.finish(is_used)

    def _facts(self, case: Case, repeats: bool, digests: tuple[str, str]) -> CaseFacts:
        is_given = case.name not in self.plan.to_tune and not math.isnan(case.epsilon)
        epsilon = case.epsilon if is_given else None
        settings = asdict(case.settings) | {"epsilon": epsilon}
        code, with_data = digests
        digest = code if repeats else with_data
        return CaseFacts(*case.name, case.budget, epsilon, settings, repeats, digest)

    def _keep_what_is_true(self, facts: dict[Name, CaseFacts]) -> None:
        store = self.store
        stale = stale_cases(store, self.plan.cases, facts, self.problems, self.workers)
        self._set_aside(stale, [RUNS, COURSES, TUNING])
        for name, epsilon in self._stored_epsilons().items():
            if name in facts:
                facts[name].depends_on_batch = store.cases[name].depends_on_batch
                facts[name].is_of_version_2 = store.cases[name].is_of_version_2
                if facts[name].is_of_version_2 and name in self.plan.to_tune:
                    self.old_epsilons[name] = epsilon

    def _stored_epsilons(self) -> dict[Name, float]:
        return {key[:2]: row["epsilon"] for key, row in self.store.rows[RUNS].items()}

    def _set_aside(self, reasons: dict[Name, str], files: list[str]) -> None:
        if reasons:
            folder = self.store.set_aside(reasons, files)
        for (problem, label), reason in reasons.items():
            print(f"{label} on {problem} is made anew, as {reason}. Its old runs are in {folder}.")

    def _make_for_tuning(self, jobs: list[Job]) -> pd.DataFrame:
        self._make(jobs, TUNING)
        keys = [key_of(TUNING, identity(job)) for job in jobs]
        self.asked.update(keys)
        rows = self.store.rows[TUNING]
        return pd.DataFrame(
            rows.get(key) or identity(job) | FAILED for key, job in zip(keys, jobs, strict=True)
        )

    def _places(self, case: Case, runs: pd.DataFrame) -> pd.Series:
        problem = self.problems[case.problem.name]
        return places(runs, problem.tolerance, problem.variation)

    def _make(self, jobs: list[Job], file: str) -> None:
        store = self.store
        missing = [
            job
            for job in jobs
            if not any(key_of(each, identity(job)) in store.rows[each] for each in (file, FAILURES))
        ]
        for (case, seed), outcome in outcomes(missing, self.workers, self._is_true):
            if outcome.course is None:
                print(f"{case.label} on {case.problem.name} failed, with seed {seed}:", end=" ")
                print(outcome.row["error"], flush=True)
                store.add(FAILURES, outcome.row)
            else:
                self._note_a_batch(case, outcome)
                if file == RUNS:
                    store.add(COURSES, outcome.course)
                store.add(file, outcome.row)
            self.progress.advance(case.name)

    def _is_true(self, job: Job, outcome: Outcome) -> bool:
        """Whether a worker's run has the same values here. A noisy one cannot be checked."""
        problem = job.case.problem
        if outcome.course is None or not self.store.cases[job.case.name].repeats:
            return True
        return holds(problem, outcome.row, self.problems[problem.name])

    def _note_a_batch(self, case: Case, outcome: Outcome) -> None:
        cases = self.store.cases
        if not outcome.depends_on_batch or cases[case.name].depends_on_batch:
            return
        name = case.problem.name
        if not any(facts.depends_on_batch for facts in cases.values() if facts.problem == name):
            message = f"The values of {name} depend on the batch. Look for a forgotten axis=0."
            warnings.warn(message, BatchWarning, stacklevel=1)
        cases[case.name].depends_on_batch = True
        self.store.write_cases(self.store.folder)


def _true_or_false(name: str, value: bool | str) -> bool:
    """A flag as a bool. papermill passes a flag as text unless it is spelt True or False."""
    text = str(value).lower()
    if text in ("true", "yes", "1"):
        return True
    if text in ("false", "no", "0", "none"):
        return False
    raise ValueError(f"{name} must be True or False, not {value!r}")
