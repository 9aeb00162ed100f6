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
# While BLAS is limited to one thread, closing this stack lifts the limit.
_UNDO: ContextVar[ExitStack | None] = ContextVar("undo", default=None)
# This is true within `enclosing`.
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

    On Ctrl-C, a run returns its best point. Inside `run_seeds` or another run it must raise
    instead, or the outer work would go on.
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


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread. With more, SLSQP is slower and its rounding varies."""
    # `all_blas_threads` finds the stack through `_UNDO`, and closes it to lift the limit.
    with ExitStack() as undo:
        token = _UNDO.set(undo)
        try:
            _limit(undo)
            yield
        finally:
            _UNDO.reset(token)


@contextmanager
def all_blas_threads() -> Iterator[None]:
    """Lift the limit of `one_blas_thread`, if there is one, while the user's own code runs."""
    undo = _UNDO.get()
    if undo:
        undo.close()  # This restores the threads and releases the lock. The stack is now empty.
    token = _UNDO.set(None)  # If the user's code calls `minimize`, that call sees no limit.
    try:
        yield
    finally:
        _UNDO.reset(token)
    if undo:
        _limit(undo)  # This sets the limit again, and refills the same stack.


def _limit(undo: ExitStack) -> None:
    """Give each BLAS library one thread, and put on the stack what will undo that."""
    undo.enter_context(_LOCK)
    for library in _libraries():
        threads = library.num_threads
        if threads != 1:
            undo.callback(library.set_num_threads, threads)
            library.set_num_threads(1)


@cache
def _libraries() -> list[Any]:
    import scipy.linalg  # noqa: F401 (it loads SciPy's BLAS)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers
