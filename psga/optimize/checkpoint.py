"""A file of every finished evaluation. The search is deterministic, so replaying it resumes a run.

The file is one line of JSON, and then a record for each point: x and the functions' values as
little-endian doubles, and a CRC-32 of those.
"""

import json
import os
import zlib
from contextlib import suppress
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np

from psga.core.jit import Floats
from psga.optimize.constraints import Function
from psga.optimize.functions import Functions

FORMAT, VERSION = "psga checkpoint", 1
OPENING = json.dumps({"format": FORMAT})[:-1].encode()


def read_header(path: str | os.PathLike[str]) -> dict[str, Any]:
    """What a file says of its run. It says nothing if it is missing, or torn in its first line."""
    if not Path(path).exists():
        return {}
    with Path(path).open("rb") as file:
        line = file.readline(1 << 20)
    if OPENING.startswith(line[: len(OPENING)]):
        if not line.endswith(b"\n"):
            return {}
        with suppress(ValueError):
            return json.loads(line)
    raise ValueError(f"{path} is not a psga checkpoint, and is left as it is")


class Checkpoint:
    """Gives back the stored evaluations in their order, and then stores the new ones."""

    def __init__(
        self, path: str | os.PathLike[str], run: dict[str, Any], functions: Functions
    ) -> None:
        """`run` holds whatever decides the search's path, under the names that errors give."""
        self.path, self.n = Path(path), functions.matrix.shape[1]
        self.record = np.dtype([("data", "<f8", self.n + functions.height), ("crc", "<u4")])
        limits = functions.lb, functions.ub, functions.kept, functions.matrix, [functions.height]
        header = {"format": FORMAT, "version": VERSION}
        header |= {k: _digest(v) if isinstance(v, np.ndarray) else v for k, v in run.items()}
        header["constraints"] = _digest(np.concatenate([np.ravel(part) for part in limits]))
        code, stored = _fingerprint(functions.functions), read_header(path)
        for key, value in header.items() if stored else ():
            if stored.get(key) != value:
                raise self._refusal(f"it differs in {key}")
        if not stored:
            self.path.write_text(json.dumps(header | {"functions": code}) + "\n")

        with self.path.open("rb") as file:
            start = len(file.readline())
            count = (self.path.stat().st_size - start) // self.record.itemsize
            records = np.fromfile(file, self.record, count)
        intact = [zlib.crc32(data.tobytes()) == crc for data, crc in records]
        if not all(intact[: sum(intact)]):
            raise self._refusal(f"its record {intact.index(False) + 1} is damaged")
        self.waiting = records["data"][: sum(intact)]
        if len(self.waiting) and (code is None or code != stored.get("functions")):
            self._compare(functions)
        os.truncate(self.path, start + len(self.waiting) * self.record.itemsize)  # a torn end
        self.file = self.path.open("ab")

    def recall(self, x: Floats) -> Floats:
        """The stored values at the first points of x, as columns."""
        known, self.waiting = self.waiting[: x.shape[1]], self.waiting[x.shape[1] :]
        if not np.array_equal(known[:, : self.n].T, x[:, : len(known)]):
            raise self._refusal(
                "the search took another path, as other library versions or CPUs may"
            )
        return known[:, self.n :].T

    def write(self, x: Floats, values: Floats) -> None:
        rows = np.atleast_2d(np.concatenate([x, values]).T).astype("<f8")
        for data in map(np.ndarray.tobytes, rows):
            self.file.write(data + zlib.crc32(data).to_bytes(4, "little"))
        self.file.flush()

    def close(self) -> None:
        self.file.close()

    def _compare(self, functions: Functions) -> None:
        """The code or its data has changed, perhaps harmlessly. One stored point will tell."""
        row = self.waiting[
            np.argmin(np.nan_to_num(abs(self.waiting[:, self.n]), nan=np.inf) > 1e299)
        ]
        x, stored = row[: self.n, None] if functions.vectorized else row[: self.n], row[self.n :]
        now = functions(x).ravel()
        if not np.array_equal(now, stored, equal_nan=True):
            noise = np.ptp([now, *(functions(x).ravel() for _ in range(4))], axis=0)
            if not np.isclose(now, stored, 1e-12, 10 * np.nan_to_num(noise), equal_nan=True).all():
                raise self._refusal("fun or a constraint now gives other values")

    def _refusal(self, cause: str) -> ValueError:
        return ValueError(f"cannot resume from {self.path}: {cause}. The file is left as it is.")


def _digest(array: Floats) -> int:
    return zlib.crc32(array.astype("<f8").tobytes())


def _fingerprint(functions: list[Function]) -> str | None:
    """A hash of the functions' code, arguments and the data they name, if that can be had."""
    from joblib import hash as digest

    def parts(item: Any, seen: tuple[Any, ...] = ()) -> Any:
        if isinstance(item, CodeType):
            return item.co_code, item.co_names, [parts(c) for c in item.co_consts]
        if not hasattr(item, "__closure__") or hasattr(item, "__self__"):
            return item.__name__ if isinstance(item, type(os)) else item
        used = [item.__globals__.get(name) for name in item.__code__.co_names]
        used += [cell.cell_contents for cell in item.__closure__ or ()]
        inner = [] if item in seen else [parts(value, (*seen, item)) for value in used]
        return parts(item.__code__), item.__defaults__, item.__kwdefaults__, inner

    try:
        return digest([(parts(f.call), f.args) for f in functions])
    except Exception:  # any object may refuse to be hashed, in any way
        return None
