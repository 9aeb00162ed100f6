"""A file that one call at a time may use."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def locked(path: str | os.PathLike[str], refusal: str) -> Iterator[BinaryIO]:
    """Open the file for this call alone, or raise a ValueError with the words `refusal`.

    The system lifts the lock when the process dies.
    """
    Path(path).open("ab").close()  # This creates a missing file, and leaves any other as it is.
    with Path(path).open("r+b") as file:
        with suppress(ImportError, OSError):  # Windows and some network file systems have no locks.
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise ValueError(refusal) from None
            # A forked worker would otherwise keep the lock after this call has ended.
            os.register_at_fork(after_in_child=file.raw.close)
        yield file
