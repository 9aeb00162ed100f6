"""What the user is told of the work: how much is to come, and how far it has got."""

import sys
import time
from typing import Any

from psga_study.experiment.pilot import seconds_per_evaluation, short_budget
from psga_study.experiment.plan import TUNING_SEEDS, Plan
from psga_study.running import tuning
from psga_study.running.one_run import Name

ADVICE = "Fewer `evaluations`, `generations`, `runs` or `methods` would cut that."
# If the pilots should take more seconds than this, a rough estimate is printed before they begin.
SLOW_PILOTS = 60
# The live line is redrawn at most once in this many seconds.
REDRAW = 1.0
# A log cannot be redrawn, so it gets new lines. The first comes after this many seconds.
FIRST_LOG = 20
# Each later line waits until the time so far has grown by this factor, so that there are few.
LOG_GROWTH = 1.5
# The time left is scaled by a ratio: the time that the finished runs took, over the time estimated
# for them. The first runs seem slow, because the workers have to start. To damp that effect, this
# share of the estimated total time is added to both parts of the ratio.
TRUST_IN_ESTIMATE = 0.1


def in_notebook() -> bool:
    return "ipykernel" in sys.modules and hasattr(sys.stdout, "parent_header")


def counted_noun(count: int, noun: str) -> str:
    """As in "1 run" or "1,200 runs"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def duration(seconds: float) -> str:
    """As in "40 seconds", "12 minutes" or "18 hours"."""
    for unit, length in ("day", 86_400), ("hour", 3600), ("minute", 60):
        if seconds >= 2 * length:
            return counted_noun(round(seconds / length), unit)
    return counted_noun(max(round(seconds), 1), "second")


def announce_pilots(plan: Plan, cores: int) -> None:
    """Say that the pilots begin, and warn if the problems' functions alone make them slow."""
    print("Short runs of each method show whether it works, and how fast.", flush=True)
    one_case_each = {case.problem.name: case for case in plan.cases}
    costs = {name: seconds_per_evaluation(case) for name, case in one_case_each.items()}
    pilots = 0.0
    runs = 0.0
    for case in plan.cases:
        count = len(plan.seeds) + (case.name in plan.to_tune) * tuning.count_runs(TUNING_SEEDS)
        pilots += costs[case.problem.name] * 2 * short_budget(case)
        runs += costs[case.problem.name] * count * case.budget
    if pilots > SLOW_PILOTS:
        whole = f"the whole experiment about {duration(runs / cores)}"
        print(f"They alone take about {duration(pilots)}, and {whole}. {ADVICE}", flush=True)


class Progress:
    """A live line, which is redrawn in a notebook or a terminal, or a few lines in a log."""

    def __init__(self, cores: int) -> None:
        self.cores = cores
        self.run_times: dict[Name, float] = {}
        self.runs = 0
        self.tuning_runs = 0
        self.seconds = 0.0  # This is the estimated wall time of all the runs.
        self.runs_done = 0
        self.seconds_done = 0.0
        self.started = self.last_drawn = time.monotonic()
        self.on_terminal = not in_notebook() and sys.stdout.isatty()
        self.next_log: float = FIRST_LOG
        self.live_line: Any = None  # In a notebook, this is IPython's handle for redrawing it.

    def expect(self, name: Name, run_time: float, for_tuning: int, for_the_table: int) -> None:
        self.run_times[name] = run_time / self.cores
        self.tuning_runs += for_tuning
        self.runs += for_tuning + for_the_table
        self.seconds += (for_tuning + for_the_table) * self.run_times[name]

    def start(self) -> None:
        """Print how many runs remain and how long they should take, and show the live line."""
        for_the_table = f"{self.runs - self.tuning_runs:,} for the table"
        print(f"To come: {counted_noun(self.runs, 'run')}, {self.tuning_runs:,} to tune ε", end="")
        print(f" and {for_the_table}.")
        if self.runs == 0:
            return
        on_cores = counted_noun(self.cores, "idle core")
        print(f"They should take about {duration(self.seconds)} on {on_cores}.")
        print(ADVICE + " An `epsilon` would spare the tuning." * (self.tuning_runs > 0), flush=True)
        self.started = time.monotonic()
        if in_notebook():
            from IPython.display import display

            self.live_line = display(self._at_rest(), raw=True, display_id=True)
        self._draw(f"0 of {self.runs:,} runs are done, with about {duration(self.seconds)} to go.")

    def advance(self, name: Name) -> None:
        """Count one finished run of the named case."""
        self.runs_done += 1
        self.seconds_done += self.run_times[name]
        now = time.monotonic()
        elapsed = now - self.started
        text = f"{self.runs_done:,} of {self.runs:,} runs are done"
        text += f", with about {duration(self._seconds_left(elapsed))} to go."
        if now - self.last_drawn >= REDRAW:
            self.last_drawn = now
            self._draw(text)
        if not self.on_terminal and elapsed >= self.next_log and self.runs_done < self.runs:
            self.next_log = elapsed * LOG_GROWTH
            print(text, flush=True)

    def _seconds_left(self, elapsed: float) -> float:
        """The estimate for the remaining work, corrected by how the estimate has fared so far."""
        head_start = TRUST_IN_ESTIMATE * self.seconds
        slowdown = (elapsed + head_start) / (self.seconds_done + head_start)
        return slowdown * (self.seconds - self.seconds_done)

    def close(self) -> None:
        """Remove the count of runs from the live line, so that a notebook does not save it."""
        if self.live_line is not None:
            self.live_line.update(self._at_rest(), raw=True)
        elif self.on_terminal:
            self._draw("")

    def _draw(self, text: str) -> None:
        if self.live_line is not None:
            self.live_line.update({"text/plain": text}, raw=True)
        elif self.on_terminal:
            print(f"{text:79}", end="\r", flush=True)

    def _at_rest(self) -> dict[str, str]:
        """What a notebook shows in place of the live line, before and after the runs."""
        return {"text/plain": "Each run is stored as it ends."}
