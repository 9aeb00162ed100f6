"""Independent runs, spread over cores or a cluster by joblib."""

from collections.abc import Callable, Iterable
from numbers import Integral
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")


def checked_workers(workers: object) -> int:
    if not isinstance(workers, Integral) or workers == 0:
        raise ValueError(f"workers must be a count, or −1 for every core, not {workers!r}")
    return int(workers)


def run_seeds(
    run: Callable[[T], R], seeds: Iterable[T], *, workers: int = -1, progress: bool | str = True
) -> list[R]:
    """`[run(seed) for seed in seeds]`, on `workers` processes; −1 means one for each core.

    `run` may be a lambda. Inside `joblib.parallel_config(backend="dask")` the runs go to the Dask
    cluster. `progress` shows a bar, and a string is its label.
    """
    from joblib import Parallel, delayed
    from tqdm import tqdm

    if not isinstance(seeds, Iterable):
        raise TypeError(f"seeds must be a collection such as range(20), not {seeds!r}")
    seeds = list(seeds)
    results = Parallel(checked_workers(workers), return_as="generator")(
        delayed(run)(seed) for seed in seeds
    )
    label = progress if isinstance(progress, str) else None
    bar = tqdm(results, label, len(seeds), unit="run", mininterval=1, disable=not progress)
    return list(bar)
