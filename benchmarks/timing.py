"""Timing that is fair on a machine whose speed drifts."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable

# A task takes a seed, does some work, and returns how many units of work that was.
Task = Callable[[int], float]


def interleaved(tasks: dict[str, Task], rounds: int = 7) -> dict[str, float]:
    """Each task's median seconds for a unit of work.

    The tasks take turns, so that a drift in the machine's speed affects them all alike. An extra
    first round, with seed 0, warms them up and is not counted.
    """
    times: dict[str, list[float]] = {name: [] for name in tasks}
    for seed in range(rounds + 1):
        for name, task in tasks.items():
            start = time.perf_counter()
            units = task(seed)
            seconds = time.perf_counter() - start
            if seed > 0:
                times[name].append(seconds / units)
    return {name: statistics.median(values) for name, values in times.items()}


def repeating(call: Callable[[], object], times: int, units_per_call: int) -> Task:
    """A task that makes the same call many times, because one call is too short to time."""

    def task(seed: int) -> float:
        for _ in range(times):
            call()
        return times * units_per_call

    return task


def fresh_python(code: str, **environment: str) -> list[float]:
    """Run some code in a process of its own, and return the numbers that it prints."""
    output = subprocess.check_output([sys.executable, "-c", code], env=os.environ | environment)
    return [float(word) for word in output.split()]


def nanoseconds(times: dict[str, float]) -> dict[str, str]:
    """Times in seconds, as text in nanoseconds."""
    return {name: f"{seconds * 1e9:,.0f}" for name, seconds in times.items()}
