"""A file of every evaluation, for a later call to look up. docs/minimize.md has its format."""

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
from psga.optimize.functions import WORST, Functions
from psga.optimize.scatter import sound_levels as sound

FORMAT, VERSION = "psga checkpoint", 2
OPENING = json.dumps({"format": FORMAT})[:-1].encode()
LONGEST_HEADER = 1 << 20  # bytes
WITNESSES = 3  # stored points that a resume evaluates again, beside the best
BESIDE, ASKEW = 1e-5, 1000  # of a variable's range: the least step beside it; the cost of straying
IN_A_ROW = 3  # points on one side of it that must all differ, as one may hold a chance failure
PORTABLE = 1e-11  # relative: what another CPU or library may change in a value
CALLS = 8  # further ones at a point that differs, to tell noise from a change
BAND = 5  # times the noise that is seen: how far from the new values a stored one may lie
PAIRS = 50  # of calls, at most, in search of noise that rounding hides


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
        if line.isascii() and line.decode().isprintable():  # it has no end, and no records follow
            return {}
        with suppress(ValueError):
            return json.loads(line)
    raise ValueError(f"{file.name} is not a psga checkpoint, and is left as it is")


class Checkpoint:
    """Gives each stored evaluation back once, so that a noisy run is repeated as it was."""

    def __init__(self, file: BinaryIO, run: dict[str, Any], functions: Functions) -> None:
        """`run` holds what must be the same on a resume, under the names that errors give."""
        self.file, self.functions, n = file, functions, functions.matrix.shape[1]
        limits = (
            functions.lb,
            functions.ub,
            functions.keep_feasible,
            functions.matrix,
            [functions.height],
        )
        run = run | {"constraints": np.concatenate([np.ravel(part) for part in limits])}
        arrays = {k: v for k, v in run.items() if isinstance(v, np.ndarray)}
        run |= {k: zlib.crc32(v.astype("<f8").tobytes()) for k, v in arrays.items()}
        stored, start = read_header(file), file.tell()
        if stored and stored.get("version") not in (1, VERSION):
            raise refusal(file, f"it differs in version, which is {stored.get('version')}")
        for key, value in run.items() if stored else ():
            if stored.get(key) != value:
                raise refusal(file, f"it differs in {key}")

        rows, torn = _intact(file.read(), n + functions.height)
        self.x, self.raw = rows[:, :n].T, rows[:, n:].T
        if len(rows) and _changed(functions, self.x, self.raw):
            raise refusal(file, "fun or a constraint now gives other values")
        # Version 1 has the same records, but from a search that took another path.
        self.inherited = len(rows) if stored.get("version") == 1 else stored.get("inherited", 0)
        if stored.get("version") != VERSION:
            header = {"format": FORMAT, "version": VERSION, "inherited": self.inherited} | run
            file.seek(0)
            file.write(json.dumps(header).encode().ljust(start - 1) + b"\n")  # the old is longer
        file.seek(-torn, os.SEEK_END)

        self.unused = len(rows)
        self.waiting: dict[bytes, list[int]] = defaultdict(list)  # columns not yet given back
        for column in reversed(range(len(rows))):
            self.waiting[rows[column, :n].tobytes()].append(column)

    def recall(self, x: Floats, raw: Floats, done: np.ndarray) -> None:
        """Fill the columns of `raw` whose points are stored, and mark them as done."""
        for c, key in enumerate(map(np.ndarray.tobytes, x.T)):
            if columns := self.waiting.get(key):
                raw[:, c], done[c] = self.raw[:, columns.pop()], True
                self.unused -= 1

    def best(self, count: int | None = None) -> tuple[Floats, Floats]:
        """The best of the first records: its x and its values, as columns."""
        column = [self.functions.best(self.x[:, :count], self.raw[:, :count])]
        return self.x[:, column], self.raw[:, column]

    def write(self, x: Floats, values: Floats) -> None:
        rows = np.atleast_2d(np.concatenate([x, values]).T).astype("<f8")
        for data in map(np.ndarray.tobytes, rows):
            self.file.write(data + zlib.crc32(data).to_bytes(4, "little"))
        self.file.flush()


def _intact(data: bytes, width: int) -> tuple[Floats, int]:
    """The records that pass their check, wherever they lie; and the length of a torn last one."""
    size, records, start, end = 8 * width + 4, [], 0, 0
    while start + size <= len(data):
        numbers, check = data[start : start + size - 4], data[start + size - 4 : start + size]
        if zlib.crc32(numbers) == int.from_bytes(check, "little"):
            records.append(numbers)
            start = end = start + size
        else:  # bytes may be missing, so the next record can begin anywhere
            start += 1
    rows = np.frombuffer(b"".join(records), "<f8").reshape(-1, width).astype(float)
    return rows, len(data) - end if len(data) - end <= size else 0


def _changed(functions: Functions, x: Floats, raw: Floats) -> bool:
    """Whether a few of the stored points give other values, by more than noise."""

    def again(c: int) -> Floats:
        return functions(x[:, [c]] if functions.vectorized else x[:, c]).ravel()

    def flickers(j: int, stored: float, miss: float) -> bool:
        """Whether row j jumps by about `miss` at points of like value, as rounded noise does."""
        levels, columns = np.unique(raw[j], return_index=True)
        order = np.argsort(gaps := abs(levels - stored))
        if not miss <= BAND * gaps[gaps > 0].min(initial=WORST):  # beyond any rounding
            return False
        probes = np.resize(columns[order], PAIRS).tolist()
        jumps = (abs(again(c)[j] - again(c)[j]) for c in probes)
        return any(miss / BAND <= jump <= miss * BAND for jump in jumps)

    def differs(c: int) -> bool:
        if np.isclose(again(c), raw[:, c], PORTABLE, least, equal_nan=True).all():
            return False
        repeats = np.column_stack([again(c) for _ in range(CALLS)])
        for j, (row, stored) in enumerate(zip(repeats, raw[:, c], strict=True)):
            noise = np.ptp(levels) if (levels := sound(row)).size else 0.0
            near = np.isclose(row, stored, PORTABLE, least[j] + BAND * noise, equal_nan=True)
            if not (near.any() or flickers(j, stored, np.fmin.reduce(abs(row - stored)))):
                return True
        return False

    # A value near 0 is often the difference of larger ones, and has their rounding.
    least = PORTABLE * np.fmin(np.median(np.nan_to_num(abs(raw), posinf=1), axis=1), 1)
    return any(all(map(differs, group)) for group in _witnesses(functions, x, raw))


def _witnesses(functions: Functions, x: Floats, raw: Floats) -> Iterator[Any]:
    """Groups of stored points, each of which shows a change if all its points differ.

    They are the best point; others whose f is their own, as a penalty outlasts most changes; and
    those on each side of the best, where a limit that held the search back may have gone.
    """
    _, first, counts = np.unique(raw[0], return_index=True, return_counts=True)
    telling = np.sort(first[(counts == 1) & (abs(raw[0, first]) < WORST)])
    pool, best = telling if telling.size else np.arange(x.shape[1]), functions.best(x, raw)
    yield from ([c] for c in {best, *pool[np.linspace(0, len(pool) - 1, WITNESSES).astype(int)]})
    offsets = (x - x[:, [best]]) / np.ptp(x, axis=1, keepdims=True).clip(1 / WORST)
    distance = abs(offsets).sum(axis=0)
    for along in *offsets, *-offsets:
        if len(side := np.flatnonzero(along > BESIDE)) >= IN_A_ROW:
            yield side[np.argsort((along + ASKEW * (distance - along))[side])[:IN_A_ROW]]
