"""Sending the user's problems and methods to other processes."""

import copyreg
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from psga.parallel import enclosing, worker_map
from psga_study.experiment.one_run import Case

# This is the type of a function under `lru_cache`. It has no public name, so we make an example.
CACHED_FUNCTION = type(lru_cache(print))


@dataclass(frozen=True)
class Workers:
    """The processes that make the runs."""

    # As in joblib, −1 means one process for each core, and 1 means this process alone.
    count: int

    def can_receive(self, cases: list[Case]) -> bool:
        """Whether the cases, each a method on a problem, can be pickled and sent to a worker.

        A case that holds a lock or an open file cannot. To find out, we send the cases to a worker
        with a trivial task, `len`.
        """
        try:
            with self.map(len, [cases]) as answers:
                list(answers)
        except Exception:  # Pickling raises whatever the user's objects raise.
            return False
        return True

    @contextmanager
    def map(self, function: Callable[[Any], Any], items: list[Any]) -> Iterator[Iterator[Any]]:
        """The function's result for each item, in order, as soon as it is ready."""
        # `worker_map` gives None if this process is to do the work itself.
        # On Ctrl-C, a run normally returns its best point so far. `enclosing` makes it raise
        # KeyboardInterrupt instead.
        with enclosing(), _caches_sent_by_value(), worker_map(self.count) as on_workers:
            if on_workers is None:
                yield map(function, items)
            else:
                yield iter(on_workers(partial(_call, list(sys.path), function), items))


def _call(folders: list[str], function: Callable[[Any], Any], item: Any) -> Any:
    """Call a function on a worker, after adding the main process's `folders` to `sys.path`.

    The worker may have started before the folder of the user's file was put on the path.
    """
    sys.path.extend(folder for folder in folders if folder not in sys.path)
    return function(item)


@contextmanager
def _caches_sent_by_value() -> Iterator[None]:
    """Make pickle send a function under `lru_cache` as the plain function and the cache's options.

    By default pickle sends only its name, and a worker cannot import the user's function by name.
    """
    copyreg.pickle(CACHED_FUNCTION, _take_cache_apart)
    try:
        yield
    finally:
        copyreg.dispatch_table.pop(CACHED_FUNCTION, None)


def _take_cache_apart(cached: Any) -> tuple[Callable[..., Any], tuple[Any, ...]]:
    """Return what pickle needs to rebuild `cached`: a function to call, and its arguments."""
    return _put_cache_together, (cached.__wrapped__, cached.cache_parameters())


def _put_cache_together(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)
