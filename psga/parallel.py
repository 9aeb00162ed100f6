"""The use of cores: joblib's workers for runs and for evaluations, and BLAS's threads."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache
from numbers import Integral
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")
Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]

# The number of BLAS threads is one setting for the whole process, so a lock guards it.
_LOCK = threading.RLock()
# `one_blas_thread` keeps its limit here, so that `all_blas_threads` can lift it.
_LIMIT: ContextVar["_BlasLimit | None"] = ContextVar("limit", default=None)
_ENCLOSED = ContextVar("enclosed", default=False)


def run_seeds(
    run: Callable[[T], R], seeds: Iterable[T], *, workers: int = -1, progress: bool | str = True
) -> list[R]:
    """`[run(seed) for seed in seeds]`, on `workers` processes; −1 means one for each core.

    `run` may be a lambda. Inside `joblib.parallel_config(backend="dask")` the runs go to the Dask
    cluster. `progress` shows a bar, and a string is its label.
    """
    from tqdm import tqdm

    if not isinstance(seeds, Iterable):
        raise TypeError(f"seeds must be a collection such as range(20), not {seeds!r}")
    seeds = list(seeds)
    with enclosing(), _joblib_map(workers) as on_workers:
        results = on_workers(run, seeds)
        if not progress:  # Even a disabled bar would leave a thread running.
            return list(results)
        label = progress if isinstance(progress, str) else None
        return list(tqdm(results, desc=label, total=len(seeds), unit="run", mininterval=1))


@contextmanager
def enclosing() -> Iterator[bool]:
    """A context that yields whether it is nested inside another `enclosing` context.

    A run uses this to decide what Ctrl-C does. On its own, the run returns its best point. Inside
    `run_seeds` or another run it must raise instead, or the outer work would go on.
    """
    enclosed = _ENCLOSED.get()
    token = _ENCLOSED.set(True)
    try:
        yield enclosed
    finally:
        _ENCLOSED.reset(token)


@contextmanager
def worker_map(workers: int | Map) -> Iterator[Map | None]:
    """A `map` that runs on the workers, or None for this process alone."""
    if callable(workers):
        yield workers
    elif workers == 1:
        yield None
    else:
        with _joblib_map(workers) as on_workers:
            yield on_workers


@contextmanager
def _joblib_map(workers: int) -> Iterator[Map]:
    """A `map` on joblib's present backend. It gives each result as soon as the backend can."""
    from joblib import Parallel, delayed, wrap_non_picklable_objects

    if not isinstance(workers, Integral) or workers == 0:
        raise ValueError(f"workers must be a count, or −1 for every core, not {workers!r}")
    # Without `max_nbytes=None`, a large array would reach the workers read-only.
    try:
        parallel = Parallel(workers, return_as="generator", max_nbytes=None)
        is_multiprocessing = False
    except ValueError:  # The backend "multiprocessing" gives only whole lists.
        parallel = Parallel(workers, max_nbytes=None)
        is_multiprocessing = True

    def on_workers(call: Callable[[Any], Any], items: Iterable[Any]) -> Iterable[Any]:
        if is_multiprocessing:  # This backend cannot pickle a lambda unless it is wrapped.
            call = wrap_non_picklable_objects(call, keep_wrapper=False)
        return parallel(delayed(call)(item) for item in items)

    with parallel:
        yield on_workers


class _BlasLimit(ExitStack):
    """A limit of one thread on each BLAS library. It can be imposed and lifted repeatedly.

    Leaving its `with` block also lifts it.
    """

    def impose(self) -> None:
        """Take the lock and set the limit. Each step registers how to undo it."""
        self.enter_context(_LOCK)
        for library in _libraries():
            threads = library.num_threads
            if threads != 1:
                self.callback(library.set_num_threads, threads)
                library.set_num_threads(1)

    def lift(self) -> None:
        """Restore the numbers of threads, and release the lock."""
        self.close()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread. With more, SLSQP is slower and its rounding varies."""
    with _BlasLimit() as limit:
        token = _LIMIT.set(limit)
        try:
            limit.impose()
            yield
        finally:
            _LIMIT.reset(token)


@contextmanager
def all_blas_threads() -> Iterator[None]:
    """Lift the limit of `one_blas_thread`, if there is one, while the user's own code runs."""
    limit = _LIMIT.get()
    if limit is not None:
        limit.lift()
    token = _LIMIT.set(None)  # If the user's code calls `minimize`, that call sees no limit.
    try:
        yield
    finally:
        _LIMIT.reset(token)
    if limit is not None:
        limit.impose()


@cache
def _libraries() -> list[Any]:
    import scipy.linalg  # noqa: F401 (it loads SciPy's BLAS)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers
