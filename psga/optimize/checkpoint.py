"""A file of every finished evaluation, in which a later call looks up its points.

The file is one line of JSON, and then a record for each point: x and the functions' values as
little-endian doubles, and a CRC-32 of those.
"""

import json
import os
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from psga.core.jit import Floats
from psga.optimize.functions import Functions
from psga.optimize.recheck import mismatch

FORMAT, VERSION = "psga checkpoint", 2
OPENING = json.dumps({"format": FORMAT})[:-1].encode()
LONGEST_HEADER = 1 << 20  # bytes


@contextmanager
def locked(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """The file, for this call alone. The system lifts the lock when the process dies."""
    Path(path).open("ab").close()
    with Path(path).open("r+b") as file:
        with suppress(ImportError, OSError):  # Windows and some network file systems go unlocked
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise refusal(file, "another process or call is using it") from None
            os.register_at_fork(after_in_child=file.raw.close)  # or a worker would keep the lock
        yield file


def refusal(file: BinaryIO, cause: str) -> ValueError:
    return ValueError(f"cannot resume from {file.name}: {cause}. The file is left as it is.")


def read_header(file: BinaryIO) -> dict[str, Any]:
    """What a file says of its run. It says nothing if it is empty, or torn in its first line."""
    file.seek(0)
    line = file.readline(LONGEST_HEADER)
    if OPENING.startswith(line[: len(OPENING)]):
        if not line.endswith(b"\n"):
            return {}
        with suppress(ValueError):
            return json.loads(line)
    raise ValueError(f"{file.name} is not a psga checkpoint, and is left as it is")


class Checkpoint:
    """Gives each stored evaluation back once, so that a noisy run is repeated as it was."""

    def __init__(self, file: BinaryIO, run: dict[str, Any], functions: Functions) -> None:
        """`run` holds what must be the same on a resume, under the names that errors give."""
        self.file, self.functions, n = file, functions, functions.matrix.shape[1]
        limits = functions.lb, functions.ub, functions.kept, functions.matrix, [functions.height]
        run = run | {"constraints": np.concatenate([np.ravel(part) for part in limits])}
        run = {k: _digest(v) if isinstance(v, np.ndarray) else v for k, v in run.items()}
        stored, start = read_header(file), file.tell()
        if stored and stored.get("version") not in (1, VERSION):
            raise refusal(file, f"it differs in version, which is {stored.get('version')}")
        for key, value in run.items() if stored else ():
            if stored.get(key) != value:
                raise refusal(file, f"it differs in {key}")

        rows, size = self._read(n + functions.height)
        self.x, self.raw = rows[:, :n].T, rows[:, n:].T
        self.noisy, changed = mismatch(functions, self.x, self.raw)
        if changed:
            raise refusal(file, "fun or a constraint now gives other values")
        # Version 1 has the same records, but from a search that took another path.
        self.inherited = len(rows) if stored.get("version") == 1 else stored.get("inherited", 0)
        if stored.get("version") != VERSION:
            header = {"format": FORMAT, "version": VERSION, "inherited": self.inherited} | run
            line = json.dumps(header).encode().ljust(start - 1) + b"\n"  # the old one is longer
            start = len(line)
            file.seek(0)
            file.write(line)
        file.seek(file.truncate(start + size))  # a torn end is cut off

        self.unused = len(rows)
        self.known: dict[bytes, int] = {}  # the last column of each point
        self.waiting: dict[bytes, list[int]] = defaultdict(list)  # those not yet given back
        for column in reversed(range(len(rows))):
            self.waiting[rows[column, :n].tobytes()].append(column)

    def recall(self, x: Floats, raw: Floats, done: np.ndarray) -> None:
        """Fill the columns of `raw` whose points are stored, and mark them as done."""
        for c, key in enumerate(map(np.ndarray.tobytes, x.T)):
            if columns := self.waiting.get(key):
                self.known[key], self.unused = columns.pop(), self.unused - 1
            elif self.noisy or key not in self.known:
                continue
            raw[:, c], done[c] = self.raw[:, self.known[key]], True

    def best(self, count: int | None = None) -> tuple[Floats, Floats]:
        """The best of the first records: its x and its values, as columns."""
        column = [self.functions.best(self.x[:, :count], self.raw[:, :count])]
        return self.x[:, column], self.raw[:, column]

    def write(self, x: Floats, values: Floats) -> None:
        rows = np.atleast_2d(np.concatenate([x, values]).T).astype("<f8")
        for data in map(np.ndarray.tobytes, rows):
            self.file.write(data + zlib.crc32(data).to_bytes(4, "little"))
        self.file.flush()

    def _read(self, width: int) -> tuple[Floats, int]:
        """The intact records as rows, and how many bytes they take."""
        record, data = np.dtype([("data", "<f8", width), ("crc", "<u4")]), self.file.read()
        records = np.frombuffer(data, record, len(data) // record.itemsize)
        intact = [zlib.crc32(row.tobytes()) == crc for row, crc in records]
        if not all(intact[: sum(intact)]):
            raise refusal(self.file, f"its record {intact.index(False) + 1} is damaged")
        return records["data"][: sum(intact)].astype(float), sum(intact) * record.itemsize


def _digest(array: Floats) -> int:
    return zlib.crc32(array.astype("<f8").tobytes())
