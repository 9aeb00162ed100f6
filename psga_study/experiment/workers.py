"""Making runs on joblib's workers, so that they are what the user's own process would give.

A worker would import a module for itself, and keep it. So the user's modules go to it by value, as
they are now, and each run gets a fresh copy.
"""

import io
import pickle
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from functools import lru_cache
from typing import Any, NamedTuple

import cloudpickle
from joblib import Parallel, delayed, effective_n_jobs

from psga import BatchWarning
from psga.parallel import enclosing
from psga_study.experiment.source import is_the_users
from psga_study.running.one_run import Case, Job, exact_text, identity, run

CACHED_FUNCTION = type(lru_cache(print))  # It has no public name, so we make an example.


class Outcome(NamedTuple):
    """What a run leaves behind. If it failed, `course` is None, and `row` has an `error`."""

    row: dict[str, Any]
    course: dict[str, Any] | None = None
    depends_on_batch: bool = False


def attempt(job: Job) -> Outcome:
    """Make a run in this process."""
    try:
        # Within `enclosing`, Ctrl-C stops a run, and never passes it off as a finished one.
        with enclosing(), warnings.catch_warnings(action="ignore", category=BatchWarning):
            row, (evaluations, f, violation), result, _ = run(job)
    except (Exception, SystemExit) as error:
        return _failure(job, f"{type(error).__name__}: {error}")
    course = identity(job) | {
        "evaluations": exact_text(evaluations.astype(int)),
        "f": exact_text(f),
        "violation": exact_text(violation),
    }
    return Outcome(row, course, depends_on_batch="depends on its batch" in result.message)


def outcomes(
    jobs: list[Job], workers: int, is_true: Callable[[Job, Outcome], bool]
) -> Iterator[tuple[Job, Outcome]]:
    """Each job's outcome as soon as it ends. One that `is_true` doubts is made again, here."""
    parcels = _parcels(jobs) if effective_n_jobs(workers) > 1 else {}
    sent = {number: job for number, job in enumerate(jobs) if id(job.case) in parcels}
    here = [job for job in jobs if id(job.case) not in parcels]
    for job, outcome in _on_workers(sent, parcels, workers):
        if outcome is not None and is_true(job, outcome):
            yield job, outcome
        else:
            here.append(job)
    for job in here:
        yield job, attempt(job)


def _on_workers(
    waiting: dict[int, Job], parcels: dict[int, bytes], workers: int
) -> Iterator[tuple[Job, Outcome | None]]:
    """If a worker dies, the runs under way are tried one at a time, to find the one to blame."""
    while waiting:
        under_way: dict[int, Job] = {}

        def tasks(under_way: dict[int, Job] = under_way) -> Iterator[Any]:
            for number, job in list(waiting.items()):
                under_way[number] = waiting.pop(number)
                yield delayed(_unpack_and_attempt)(
                    number, parcels[id(job.case)], job.seed, sys.path
                )

        is_alone = len(waiting) == 1
        try:
            parallel = Parallel(workers, return_as="generator_unordered", batch_size=1)
            for number, outcome in parallel(tasks()):
                yield under_way.pop(number), outcome
        except Exception as error:
            if not isinstance(error, BrokenExecutor) and type(error).__name__ != "KilledWorker":
                raise
            for number, job in under_way.items():
                if is_alone:
                    yield job, _failure(job, "its worker died")
                else:
                    yield from _on_workers({number: job}, parcels, workers)


def _failure(job: Job, cause: str) -> Outcome:
    return Outcome(identity(job) | {"error": " ".join(cause.split())[:300]})


def _unpack_and_attempt(
    number: int, parcel: bytes, seed: int, folders: list[str]
) -> tuple[int, Outcome | None]:
    sys.path.extend(folder for folder in folders if folder not in sys.path)
    try:
        case = pickle.loads(parcel)
    except Exception:  # Unpickling raises whatever the user's objects raise.
        return number, None
    return number, attempt(Job(case, seed))


def _parcels(jobs: list[Job]) -> dict[int, bytes]:
    """Each case as bytes, by its id. One that holds a lock or an open file has none."""
    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if getattr(module, "__name__", None) == name
        and name not in registered
        and is_the_users(name)
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        cases = {id(job.case): job.case for job in jobs}
        parcels = {key: _parcel(case) for key, case in cases.items()}
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    if not all(parcels.values()):
        print("A problem or a method cannot be sent to other processes, so one core runs it.")
    return {key: parcel for key, parcel in parcels.items() if parcel}


def _parcel(case: Case) -> bytes:
    stream = io.BytesIO()
    try:
        _Pickler(stream).dump(case)
    except Exception:
        return b""
    return stream.getvalue()


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        """By default, a function under `lru_cache` would be sent by its name alone."""
        if type(thing) is CACHED_FUNCTION and is_the_users(thing.__module__):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)
