"""How two versions of a file differ, in lines that a reviewer can read."""

import csv
import io
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from psga_study.commands.baseline import md5

# These columns identify a row, in whichever tables have them.
KEYS = ["claim", "problem", "method", "rival", "task", "statistic", "slack", "choice", "seed"]
# A row's name is made of its cells in those columns. A bare number would mean nothing there, so a
# cell from one of the following columns comes with the column's name, as in "seed 1".
NUMBERS = ("seed", "slack", "epsilon")
# A long value is cut to this many characters on either side of its first difference.
WIDTH = 40

Row = dict[str, str]


class Difference(NamedTuple):
    """One cell or row of a table that differs."""

    # The column is empty if a whole row was added or removed.
    column: str
    # This is how far a number has moved. It is 0 for any other difference.
    size: float
    # This describes the difference to the reviewer.
    line: str


def changes(path: str, old: bytes | None, new: bytes | None) -> list[str]:
    """How a file differs. In a table, verdicts come first, then the numbers that moved most."""
    if new is None:
        return ["the file is missing"]
    if old is None:
        return ["the file is new"]
    if old == new:
        return []
    if path.endswith(".png"):
        return [f"the picture's MD5: {md5(old)} → {md5(new)}"]
    if path.endswith(".csv"):
        changed_cells = _changed_cells(old, new)
        if len(changed_cells) > 0:
            return changed_cells
    return _changed_lines(old, new)


def differences(old: bytes, new: bytes) -> Iterator[Difference]:
    """Each cell or row in which two CSV files differ. Rows are matched by name, not by position."""
    old_rows = _named_rows(old)
    new_rows = _named_rows(new)
    for key in old_rows | new_rows:
        name, _occurrence = key
        if key not in old_rows:
            yield Difference("", 0.0, f"{name}: row added")
        elif key not in new_rows:
            yield Difference("", 0.0, f"{name}: row removed")
        else:
            for column, was in old_rows[key].items():
                now = new_rows[key].get(column, "")
                if now != was:
                    line = f"{name}, {column}: {_side_by_side(was, now)}"
                    yield Difference(column, _distance(was, now), line)


def _changed_cells(old: bytes, new: bytes) -> list[str]:
    try:
        found = list(differences(old, new))
    except (ValueError, TypeError, csv.Error):  # One of the files is not a table any more.
        return []
    found.sort(key=lambda cell: (cell.column == "verdict", cell.size), reverse=True)
    return [cell.line for cell in found]


def _changed_lines(old: bytes, new: bytes) -> list[str]:
    old_lines = old.decode(errors="backslashreplace").split("\n")
    new_lines = new.decode(errors="backslashreplace").split("\n")
    pairs = zip_longest(old_lines, new_lines, fillvalue="(no line)")
    found = []
    for number, (was, now) in enumerate(pairs, start=1):
        if was != now:
            found.append(f"line {number}: {_side_by_side(repr(was), repr(now))}")
    return found


def _distance(was: str, now: str) -> float:
    """How far a number has moved, or 0 if either value is not a number."""
    try:
        return abs(float(now) - float(was))
    except ValueError:
        return 0.0


def _side_by_side(was: str, now: str) -> str:
    """Both values, cut down to the part around their first difference."""
    characters = enumerate(zip_longest(was, now))
    first_difference = next(place for place, (old, new) in characters if old != new)
    start = max(first_difference - WIDTH, 0)
    end = start + 2 * WIDTH
    ellipsis = "…" if start > 0 else ""
    return f"{ellipsis}{was[start:end]} → {ellipsis}{now[start:end]}"


def _named_rows(content: bytes) -> dict[tuple[str, int], Row]:
    """A table's rows, keyed by name and occurrence.

    Names may recur, so the first row named "G3" has the key ("G3", 0), and the next ("G3", 1).
    """
    reader = csv.DictReader(io.StringIO(content.decode()), restval="")
    rows = list(reader)
    columns = reader.fieldnames or []
    keys = [key for key in KEYS if key in columns]

    # Some tables have each seed at many values of ε. There, ε becomes part of a row's name.
    distinct_names = {_name(row, keys) for row in rows}
    names_recur = len(distinct_names) < len(rows)
    if names_recur and "seed" in columns and "epsilon" in columns:
        keys.append("epsilon")

    named = {}
    seen: Counter[str] = Counter()
    for line_number, row in enumerate(rows, start=2):  # The header is line 1.
        name = _name(row, keys) or f"line {line_number}"
        named[name, seen[name]] = row
        seen[name] += 1
    return named


def _name(row: Row, keys: list[str]) -> str:
    """A row's name, made of its cells in the `keys` columns, such as "G3 deb seed 1"."""
    parts = [f"{key} {row[key]}" if key in NUMBERS else row[key] for key in keys]
    return " ".join(parts)
