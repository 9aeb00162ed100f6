"""What the user is told before the work begins: how much there is, and what would cut it.

A case is one method on one problem. Its pilots are the short trial runs that check and time it.
Its full runs are of two kinds: some tune ε, the expansion factor of crossover, and the others give
the results in the experiment's table.
"""

from psga_study.experiment import tuning
from psga_study.experiment.one_run import Case
from psga_study.experiment.pilot import Pilot, pilot_evaluations, seconds_per_evaluation
from psga_study.experiment.plan import Plan
from psga_study.experiment.progress import Progress, counted_noun, duration
from psga_study.experiment.store import RUNS, TUNING, Store, runs_of

# If the pilots should take more seconds than this, a rough estimate is printed before they begin.
SLOW_PILOTS = 60
ADVICE = "Fewer `evaluations`, `generations`, `runs` or `methods` would cut that."


def announce_pilots(plan: Plan, cores: int) -> None:
    """Say that the pilots begin, and warn if they will be slow.

    No run has been timed yet, so the estimate rests on the time of each problem's function alone.
    """
    costs = {problem.name: seconds_per_evaluation(problem) for problem in plan.problems}
    pilot_seconds = 0.0
    run_seconds = 0.0
    for case in plan.cases:
        cost = costs[case.problem.name]
        pilot_seconds += cost * pilot_evaluations(case)
        runs = len(plan.seeds) + _tuning_runs(plan, case)
        run_seconds += cost * case.evaluations * runs
    print("Short runs of each method show whether it works, and how fast.", flush=True)
    if pilot_seconds > SLOW_PILOTS:
        print(
            f"They alone take about {duration(pilot_seconds)}, and the whole experiment about "
            f"{duration(run_seconds / cores)}. {ADVICE}",
            flush=True,
        )


def announce_runs(plan: Plan, pilots: list[Pilot], store: Store, cores: int) -> Progress:
    """Print how many runs remain and how long they should take. Return their progress meter."""
    stored_runs = store.read(RUNS)
    stored_tuning = store.read(TUNING)
    runs_left = {}
    run_times = {}
    tuning_left = 0
    for case, pilot in zip(plan.cases, pilots, strict=True):
        for_table = len(plan.seeds) - len(runs_of(case.name, stored_runs))
        for_tuning = _tuning_runs(plan, case) - len(runs_of(case.name, stored_tuning))
        runs_left[case.name] = for_table + for_tuning
        run_times[case.name] = pilot.seconds
        tuning_left += for_tuning

    progress = Progress(runs_left, run_times, cores)
    print(
        f"To come: {counted_noun(progress.runs, 'run')}, {tuning_left:,} to tune ε "
        f"and {progress.runs - tuning_left:,} for the table."
    )
    if progress.runs > 0:
        on_cores = counted_noun(cores, "idle core")
        print(f"They should take about {duration(progress.seconds)} on {on_cores}.")
        advice = ADVICE
        if tuning_left > 0:
            advice += " An `epsilon` would spare the tuning."
        print(advice, flush=True)
        progress.start()
    return progress


def _tuning_runs(plan: Plan, case: Case) -> int:
    return tuning.count_runs(plan.tuning_seeds) if case.needs_tuning else 0
