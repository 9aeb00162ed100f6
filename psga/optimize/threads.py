"""One BLAS thread for SLSQP. With more it is slower, and its rounding depends on their number."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

_LOCK = threading.RLock()  # the number of threads is one setting for the whole process


@cache
def _libraries() -> list[Any]:
    import scipy.linalg  # noqa: F401 (it loads SciPy's BLAS)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


@contextmanager
def one_blas_thread(exempt: Callable[[Any], Any]) -> Iterator[Callable[[Any], Any]]:
    """Limit BLAS within the block. It yields `exempt`, wrapped so as to keep all its threads."""

    def limit() -> None:
        undo.enter_context(_LOCK)
        for library in _libraries():
            if (threads := library.num_threads) != 1:
                undo.callback(library.set_num_threads, threads)
                library.set_num_threads(1)

    def unlimited(argument: Any) -> Any:
        undo.close()
        result = exempt(argument)
        limit()
        return result

    with ExitStack() as undo:
        limit()
        yield unlimited
