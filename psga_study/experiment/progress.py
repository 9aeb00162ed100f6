"""How far an experiment has got, shown in a way that suits a notebook, a terminal or a log."""

import sys
import time
from typing import Any

from psga_study.experiment.one_run import Name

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


class Progress:
    """A live line, which is redrawn in a notebook or a terminal, or a few lines in a log."""

    def __init__(
        self, runs_left: dict[Name, int], run_times: dict[Name, float], cores: int
    ) -> None:
        """Both dicts have a key for each case, which is one method on one problem.

        `runs_left` counts the runs to be made, and `run_times` estimates the seconds of one run.
        """
        self.run_times = run_times
        self.runs = sum(runs_left.values())
        # Work is measured in estimated seconds on one core.
        self.work = sum(runs_left[name] * run_times[name] for name in runs_left)
        self.seconds = self.work / cores  # This is the estimated wall time of all the runs.
        self.runs_done = 0
        self.work_done = 0.0
        self.started = time.monotonic()
        self.last_drawn = self.started
        self.on_terminal = not in_notebook() and sys.stdout.isatty()
        self.next_log: float = FIRST_LOG  # This is in seconds from the start.
        # In a notebook, `start` sets this to IPython's handle for redrawing the line.
        self.live_line: Any = None

    def start(self) -> None:
        """Show the live line."""
        if in_notebook():
            from IPython.display import display

            self.live_line = display(self._at_rest(), raw=True, display_id=True)
        self._draw(f"0 of {self.runs:,} runs are done, with about {duration(self.seconds)} to go.")

    def advance(self, name: Name) -> None:
        """Count one finished run of the named case."""
        self.runs_done += 1
        self.work_done += self.run_times[name]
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
        estimated_so_far = self.seconds * self.work_done / self.work
        head_start = TRUST_IN_ESTIMATE * self.seconds
        slowdown = (elapsed + head_start) / (estimated_so_far + head_start)
        return slowdown * (self.seconds - estimated_so_far)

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
