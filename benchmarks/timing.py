"""Timing that is fair on a machine whose speed drifts."""

import statistics
import time
from collections.abc import Callable


def interleaved(rivals: dict[str, Callable[[int], float]], repeats: int = 7) -> dict[str, float]:
    """The median seconds for a unit of work. Each rival takes a seed, and returns the units done.

    They take turns, and a first round for warming up is not counted.
    """
    times: dict[str, list[float]] = {name: [] for name in rivals}
    for seed in range(repeats + 1):
        for name, run in rivals.items():
            start = time.perf_counter()
            units = run(seed)
            times[name].append((time.perf_counter() - start) / units)
    return {name: statistics.median(values[1:]) for name, values in times.items()}
