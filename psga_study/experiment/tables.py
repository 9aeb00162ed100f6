"""The CSV files that hold an experiment's runs, as rows by their keys."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from psga_study import files

RUNS = "runs.csv"
TUNING = "tuning.csv"
COURSES = "courses.csv"
FAILURES = "failures.csv"
ADVICE = "If a spreadsheet saved this file, put the original back."

Row = dict[str, Any]
Rows = dict[tuple[Any, ...], Row]

NAME_COLUMNS = ("problem", "method", "against", "error")
# A spreadsheet would turn a name such as 007, 1e5 or 3-4 into a number or a date.
NUMBER_OR_DATE = re.compile(r"\.?\d[\d.,:/% eE+-]*")


def _protected(name: str) -> str:
    """A name with an apostrophe before it, if a spreadsheet would not take it for text."""
    is_unsafe = NUMBER_OR_DATE.fullmatch(name) or name.startswith(("=", "+", "-", "@", "'"))
    return "'" + name if is_unsafe else name


def _name(cell: str) -> str:
    return cell.removeprefix("'")


def _number(cell: str) -> float:
    return float(cell or math.nan)


# Each column has a function that reads its cells. Lists of numbers stay text until they are used.
WHICH_RUN: dict[str, Callable[[str], Any]] = {
    "problem": _name,
    "method": _name,
    "epsilon": _number,
    "seed": int,
}
RESULT: dict[str, Callable[[str], Any]] = {
    "evaluations": int,
    "f": _number,
    "violation": _number,
    "x": str,
}
COLUMNS: dict[str, dict[str, Callable[[str], Any]]] = {
    RUNS: WHICH_RUN | RESULT,
    TUNING: WHICH_RUN | RESULT,
    COURSES: {name: WHICH_RUN[name] for name in ("problem", "method", "seed")}
    | dict.fromkeys(["evaluations", "f", "violation"], str),
    FAILURES: WHICH_RUN | {"error": _name},
}


def key_of(file: str, row: Row) -> tuple[Any, ...]:
    """What identifies a row. A case's runs for the table all have one ε, so it is left out."""
    key = row["problem"], row["method"], row["seed"]
    return key if file in (RUNS, COURSES) else (*key, repr(row["epsilon"]))


def append(path: Path, row: Row) -> None:
    """Add one row to a file. pandas would take longer over it than a short run takes."""
    names = {column: _protected(row[column]) for column in NAME_COLUMNS if column in row}
    with path.open("a", encoding="utf-8", newline="") as stream:
        cells = [(row | names)[column] for column in COLUMNS[path.name]]
        csv.writer(stream, lineterminator="\n").writerow(cells)


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV, in which the user's names stay text."""
    names = {column: table[column].map(_protected) for column in NAME_COLUMNS if column in table}
    return files.csv_text(table.assign(**names))


def as_table(file: str, rows: Iterable[Row]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(COLUMNS[file]))


def read_rows(path: Path, may_be_torn: bool) -> Rows:
    """A file's rows. If an interruption may have torn its last line, only whole lines count."""
    if not path.exists():
        return {}
    contents = path.read_bytes()
    if may_be_torn:
        contents = contents[: contents.rfind(b"\n") + 1]
    columns = COLUMNS[path.name]
    rows: Rows = {}
    try:
        cells = pd.read_csv(io.BytesIO(contents), dtype=object, keep_default_na=False)
        if list(cells) != list(columns) or not isinstance(cells.index, pd.RangeIndex):
            raise ValueError(f"it must have the columns {','.join(columns)}")
        for line in cells.to_numpy().tolist():
            if any(line):
                row = {name: columns[name](cell) for name, cell in zip(columns, line, strict=True)}
                rows[key_of(path.name, row)] = row
    except ValueError as error:
        raise ValueError(f"cannot read {path}: {str(error).strip()}. {ADVICE}") from None
    return rows
