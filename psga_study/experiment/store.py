"""An experiment's folder: its runs are added as they end, and no earlier file is replaced.

- experiment.json holds the outline, which says how the runs were made.
- runs.csv holds the result of each run that the experiment's table reports.
- courses.csv holds each such run's course: the f and violation of its best point so far, at a
  series of evaluation counts.
- tuning.csv holds the result of each run that was made to choose ε.
"""

import csv
import io
import itertools
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from psga_study.experiment.one_run import Name
from psga_study.experiment.outline import Outline

OUTLINE = "experiment.json"
RUNS = "runs.csv"
TUNING = "tuning.csv"
COURSES = "courses.csv"
# These files report on the runs. They are moved aside with the runs when a new experiment begins.
REPORT = (
    "table.csv",
    "table.tex",
    "tests.csv",
    "convergence.png",
    "convergence.pdf",
    "sensitivity.png",
    "sensitivity.pdf",
)
# A spreadsheet would turn a name such as 007, 1e5 or 3-4 into a number or a date.
NUMBER_OR_DATE = re.compile(r"\.?\d[\d.,:/% eE+-]*")
# These columns identify a run of the table.
RUN_KEY = ["problem", "method", "seed"]
ADVICE = "If a spreadsheet saved this file, put the original back."
# These columns hold names that the user chose. In tests.csv, `against` names the second method.
NAME_COLUMNS = ("problem", "method", "against")


def protected(name: str) -> str:
    """A name as a CSV cell.

    If a spreadsheet would read the name as a formula or a number, it gets a leading apostrophe.
    Reading the cell back removes one apostrophe, so a name that starts with one gets a second.
    """
    if NUMBER_OR_DATE.fullmatch(name) or name.startswith(("=", "+", "-", "@", "'")):
        return "'" + name
    return name


def _name(cell: str) -> str:
    return cell.removeprefix("'")


def _number_or_nan(cell: str) -> float:
    return float(cell) if cell else math.nan


def _numbers(cell: str) -> np.ndarray:
    return np.array([float(word) for word in cell.split()])


# These map each column of a file to the function that parses its cells.
RUN_COLUMNS: dict[str, Callable[[str], Any]] = {
    "problem": _name,
    "method": _name,
    "epsilon": _number_or_nan,
    "seed": int,
    "evaluations": int,
    "f": float,
    "violation": float,
    "x": _numbers,
}
COURSE_COLUMNS: dict[str, Callable[[str], Any]] = {
    "problem": _name,
    "method": _name,
    "seed": int,
    "evaluations": _numbers,
    "f": _numbers,
    "violation": _numbers,
}
COLUMNS = {RUNS: RUN_COLUMNS, TUNING: RUN_COLUMNS, COURSES: COURSE_COLUMNS}


class Store:
    """The files of one experiment."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def has_experiment(self) -> bool:
        return (self.folder / OUTLINE).is_file()

    def start(self, outline: Outline) -> None:
        """Begin a new experiment, after moving the files of an earlier one aside."""
        self.folder.mkdir(parents=True, exist_ok=True)
        self._move_aside()
        for file, columns in COLUMNS.items():
            (self.folder / file).write_bytes(_csv_line(list(columns)))
        self._write_outline(outline)

    def resume(self, outline: Outline) -> None:
        """Make ready to go on with the stored experiment, which must match `outline`."""
        stored = self.read_outline()
        difference = outline.difference_from(stored)
        if difference is not None:
            raise ValueError(
                f"cannot resume the experiment in {self.folder}: {difference}. Without resume, "
                "its files are moved aside and a new one begins."
            )
        # Reading the files raises an error if one is damaged, before any file is changed.
        self.read_runs_and_courses()
        self.read(TUNING)
        # An interruption may have left half a line, which must go before more lines are added.
        for file in COLUMNS:
            path = self.folder / file
            with path.open("r+b") as stream:
                stream.truncate(len(_whole_lines(path)))
        self._write_outline(stored.with_optima_of(outline))

    def _move_aside(self) -> None:
        """Move an experiment's files into the first free one of earlier-1, earlier-2 and so on."""
        paths = [self.folder / file for file in (OUTLINE, *COLUMNS, *REPORT)]
        paths = [path for path in paths if path.exists()]
        if not paths:
            return
        candidates = (self.folder / f"earlier-{number}" for number in itertools.count(1))
        aside = next(folder for folder in candidates if not folder.exists())
        aside.mkdir()
        for path in paths:
            path.rename(aside / path.name)

    def _write_outline(self, outline: Outline) -> None:
        # Writing a draft and renaming it means that an interruption cannot leave half an outline.
        draft = self.folder / f"{OUTLINE}.part"
        draft.write_text(outline.to_json(), encoding="utf-8")
        draft.replace(self.folder / OUTLINE)

    def read_outline(self) -> Outline:
        path = self.folder / OUTLINE
        if not self.has_experiment():
            raise FileNotFoundError(f"{self.folder} holds no runs of an experiment: no {OUTLINE}")
        try:
            return Outline.from_json(path.read_text(encoding="utf-8-sig"))
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(f"cannot read {path}: {error}") from None

    def append(self, file: str, row: dict[str, Any]) -> None:
        cells = [
            protected(row[column]) if column in NAME_COLUMNS else row[column]
            for column in COLUMNS[file]
        ]
        with (self.folder / file).open("ab") as stream:
            stream.write(_csv_line(cells))

    def read(self, file: str) -> pd.DataFrame:
        """The rows of a file, with every number exact. An unfinished last line is left out."""
        path = self.folder / file
        columns = COLUMNS[file]
        text = _whole_lines(path).decode("utf-8-sig", errors="replace")
        lines = csv.reader(io.StringIO(text, newline=""))
        if next(lines, []) != list(columns):
            raise ValueError(f"{path} must begin with the line {','.join(columns)}. {ADVICE}")
        rows = []
        for cells in lines:
            is_blank = all(cell.strip() == "" for cell in cells)
            if is_blank:
                continue
            try:
                rows.append(_read_row(cells, columns))
            except ValueError as error:
                place = f"line {lines.line_num} of {path}"
                raise ValueError(f"cannot read {place}: {error}. {ADVICE}") from None
        return pd.DataFrame(rows, columns=list(columns))

    def read_runs_and_courses(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The rows of runs.csv and of courses.csv, checked against each other.

        A run's f and violation must equal the last entry of its course. If they do not, the file
        has been rounded or edited, and is refused.
        """
        runs = self.read(RUNS)
        # An interruption may come after a course is stored but before its run is. That run is then
        # made again and stores a second course, which is the one to keep.
        courses = self.read(COURSES).drop_duplicates(RUN_KEY, keep="last")
        end_of = {}  # This maps each run's key to [last f, last violation] of its course.
        for course in courses.itertuples():
            key = course.problem, course.method, course.seed
            last_f = course.f[-1:].tolist()  # A slice is safe even if a damaged course is empty.
            last_violation = course.violation[-1:].tolist()
            end_of[key] = [*last_f, *last_violation]
        for run in runs.itertuples():
            key = run.problem, run.method, run.seed
            if key not in end_of:  # A missing course is reported by `read_experiment`.
                continue
            stored = [run.f, run.violation]
            end = end_of[key]
            if not np.array_equal(stored, end, equal_nan=True):
                raise ValueError(
                    f"{self.folder / RUNS} has changed: the f and violation of {run.method} on "
                    f"{run.problem}, with seed {run.seed}, were {end} and are {stored}. {ADVICE}"
                )
        return runs, courses


def _read_row(cells: list[str], columns: dict[str, Callable[[str], Any]]) -> list[Any]:
    if len(cells) != len(columns):
        raise ValueError(f"it has {len(cells)} cells, not {len(columns)}")
    return [read(cell) for read, cell in zip(columns.values(), cells, strict=True)]


def runs_of(name: Name, runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of one method on one problem."""
    problem, method = name
    return runs[(runs.problem == problem) & (runs.method == method)]


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV, in which the user's names stay text."""
    names = {column: table[column].map(protected) for column in NAME_COLUMNS if column in table}
    return table.assign(**names).to_csv(index=False, lineterminator="\n")


def _csv_line(cells: list[Any]) -> bytes:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue().encode()


def _whole_lines(path: Path) -> bytes:
    """A file's contents, up to the end of its last complete line."""
    contents = path.read_bytes()
    return contents[: contents.rfind(b"\n") + 1]
