"""A file of every evaluation, for a later call to look up. docs/minimize.md has its format.

Its first line is a header in JSON. Each record after that holds a point, the values that the user's
functions gave there (`raw`), and a checksum.
"""

import json
import os
import zlib
from collections import defaultdict
from contextlib import AbstractContextManager, suppress
from typing import Any, BinaryIO

import numpy as np

from psga.core.jit import Floats
from psga.locking import locked
from psga.optimize.functions import Functions
from psga.optimize.recheck import functions_changed

FORMAT = "psga checkpoint"
VERSION = 2
OPENING = b'{"format": "psga checkpoint"'  # Every header begins with these bytes.
LONGEST_HEADER = 2**20  # No more bytes are read in search of the header's end.
DOUBLE = np.dtype("<f8")  # Numbers are little-endian on every machine.
CHECKSUM_BYTES = 4


def opened(path: str | os.PathLike[str]) -> AbstractContextManager[BinaryIO]:
    return locked(path, _refusal_text(path, "another process or call is using it"))


def read_header(file: BinaryIO) -> dict[str, Any]:
    """The header, or {} if the file is empty or was cut off while its header was being written."""
    file.seek(0)
    line = file.readline(LONGEST_HEADER)
    begins_like_ours = line.startswith(OPENING) or OPENING.startswith(line)
    if begins_like_ours:
        # A whole header ends in a newline, which is not printable. Nor are the bytes of records.
        # So if the line is all printable, the file was cut off within its header.
        is_torn = line.isascii() and line.decode().isprintable()
        if is_torn:
            return {}
        with suppress(ValueError):
            return json.loads(line)
    raise ValueError(f"{file.name} is not a psga checkpoint, and is left as it is")


class Checkpoint:
    """Gives each stored evaluation back once, so that even a noisy run is repeated as it was.

    `identity` holds the settings that must be the same on a resume. An error names the key of the
    setting that differs.

    x, raw : the finite records that the file held when it was opened, as columns.
    unused : how many records in `x` have not been given back.
    inherited : how many records in `x` come from a file of version 1. The release that wrote
        such files searched differently, so its run cannot be replayed.
    failed : the points whose records hold NaN or inf. The failure may have been temporary, so
        those values are not given back, and the point is evaluated again.
    """

    def __init__(self, file: BinaryIO, identity: dict[str, Any], functions: Functions) -> None:
        self.file = file
        self.functions = functions
        identity = _with_checksums(identity | {"constraints": _constraint_numbers(functions)})
        header = read_header(file)
        header_length = file.tell()
        if header:
            _check_header(file, header, identity)

        # A record is a row: the n variables, and then the raw values (`functions.height` of them).
        # The matrix of the linear constraints has n columns, even if it has no rows.
        n = functions.matrix.shape[1]
        records, torn_bytes = _read_records(file.read(), n + functions.height)
        finite: Any = np.isfinite(records).all(axis=1)
        self.failed = {point.tobytes() for point in records[~finite, :n]}
        kept = records[finite]
        self.x = kept[:, :n].T
        self.raw = kept[:, n:].T
        if len(kept) > 0 and functions_changed(functions, self.x, self.raw):
            raise _refusal(file, "fun or a constraint now gives other values")

        # All the records of a version 1 file are inherited. We rewrite its header as version 2, and
        # store their number there for later resumes.
        version = header.get("version")
        inherited_records = len(records) if version == 1 else header.get("inherited", 0)
        # The header counts them all, but `self.inherited` counts only the finite ones.
        self.inherited = int(np.count_nonzero(finite[:inherited_records]))
        if version != VERSION:
            _write_header(file, identity, inherited_records, header_length)
        file.seek(-torn_bytes, os.SEEK_END)  # The next record overwrites an incomplete last one.

        self.unused = len(kept)
        # A point may be stored several times. Its columns are listed in reverse, so that `pop`
        # gives the earliest first.
        self.unused_columns: dict[bytes, list[int]] = defaultdict(list)
        for column in reversed(range(len(kept))):
            self.unused_columns[self.x[:, column].tobytes()].append(column)

    def recall(self, x: Floats, raw: Floats, done: np.ndarray) -> None:
        """For each column of x that has an unused record, fill `raw` and set the mask `done`."""
        for column, point in enumerate(x.T):
            stored_columns = self.unused_columns.get(point.tobytes())
            if stored_columns:
                raw[:, column] = self.raw[:, stored_columns.pop()]
                done[column] = True
                self.unused -= 1

    def best(self, count: int | None = None) -> tuple[Floats, Floats]:
        """The x and the raw values, each as a column, of the best of the first `count` records."""
        column = self.functions.best(self.x[:, :count], self.raw[:, :count])
        return self.x[:, [column]], self.raw[:, [column]]

    def write(self, x: Floats, raw: Floats) -> bool:
        """Append a record for one point, or for each column of a batch. Say if any was new.

        A point that is in `failed` and fails again is not new, and gets no record.
        """
        columns = np.concatenate([x, raw])
        records = np.atleast_2d(columns.T).astype(DOUBLE)  # Each point is now a row.
        any_new = False
        for record in records:
            point = record[: len(x)]
            if point.tobytes() in self.failed and not np.isfinite(record).all():
                continue
            numbers = record.tobytes()
            self.file.write(numbers + _checksum(numbers))
            any_new = True
        self.file.flush()
        return any_new


def _write_header(
    file: BinaryIO, identity: dict[str, Any], inherited: int, old_length: int
) -> None:
    """Write the first line. Spaces pad it to the old line's length, so that no record moves."""
    header = {"format": FORMAT, "version": VERSION, "inherited": inherited} | identity
    line = json.dumps(header).encode().ljust(old_length - 1) + b"\n"
    file.seek(0)
    file.write(line)


def _refusal(file: BinaryIO, cause: str) -> ValueError:
    return ValueError(_refusal_text(file.name, cause))


def _refusal_text(path: str | os.PathLike[str], cause: str) -> str:
    return f"cannot resume from {path}: {cause}. The file is left as it is."


def _constraint_numbers(functions: Functions) -> Floats:
    """All that we know of the constraints without calling them, as one vector."""
    matrix = functions.matrix.ravel()
    return np.hstack(
        [functions.lb, functions.ub, functions.keep_feasible, matrix, functions.height]
    )


def _with_checksums(identity: dict[str, Any]) -> dict[str, Any]:
    """The identity as the header has it, with each array replaced by its CRC-32."""
    short = dict(identity)
    for name, value in identity.items():
        if isinstance(value, np.ndarray):
            short[name] = zlib.crc32(value.astype(DOUBLE).tobytes())
    return short


def _check_header(file: BinaryIO, header: dict[str, Any], identity: dict[str, Any]) -> None:
    """Refuse a file of an unknown version, or of another run."""
    version = header.get("version")
    if version not in (1, VERSION):
        raise _refusal(file, f"it differs in version, which is {version}")
    for name, value in identity.items():
        if header.get(name) != value:
            raise _refusal(file, f"it differs in {name}")


def _checksum(numbers: bytes) -> bytes:
    return zlib.crc32(numbers).to_bytes(CHECKSUM_BYTES, "little")


def _read_records(data: bytes, width: int) -> tuple[Floats, int]:
    """The intact records of `width` numbers, as rows, and the length of a torn last record."""
    number_bytes = width * DOUBLE.itemsize
    record_bytes = number_bytes + CHECKSUM_BYTES
    intact = []
    start = 0
    end_of_intact = 0
    while start + record_bytes <= len(data):
        numbers = data[start : start + number_bytes]
        if data[start + number_bytes : start + record_bytes] == _checksum(numbers):
            intact.append(numbers)
            start += record_bytes
            end_of_intact = start
        else:
            start += 1  # Bytes may be missing, so the next record can begin anywhere.
    records = np.frombuffer(b"".join(intact), DOUBLE).reshape(-1, width).astype(float)

    # An interrupted write damages one record at most. Longer damage is left in the file.
    left_over = len(data) - end_of_intact
    torn_bytes = left_over if left_over <= record_bytes else 0
    return records, torn_bytes
