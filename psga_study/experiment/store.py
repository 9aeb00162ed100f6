"""An experiment's folder. docs/experiment.md lists its files.

No stored run, and no file of the user's, is ever lost. Runs that the plan leaves out wait in the
subfolder `unused`. Whatever else is in the way moves to `earlier-1`, `earlier-2` and so on.
"""

import hashlib
import itertools
import json
import re
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager, suppress
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

from psga.locking import locked
from psga_study.experiment.outline import CaseFacts, Outline, ProblemFacts
from psga_study.experiment.tables import (
    ADVICE,
    COLUMNS,
    COURSES,
    FAILURES,
    RUNS,
    Row,
    Rows,
    append,
    as_table,
    csv_text,
    key_of,
    read_rows,
)
from psga_study.running.one_run import Name

VERSION = 3  # Version 1 had only a table and two plots, and version 2 had no cases.json.
OUTLINE = "experiment.json"
CASES = "cases.json"
UNUSED = "unused"
REPORT = re.compile(
    r"(table|tests|comparison|convergence|sensitivity|targets)(-\d+)?\.(csv|tex|png|pdf)"
)


class Store:
    """The runs of one experiment, in memory and in their folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.outline = Outline([], [], {}, [])
        self.cases: dict[Name, CaseFacts] = {}
        self.rows: dict[str, Rows] = {file: {} for file in COLUMNS}

    def locked(self) -> AbstractContextManager[Any]:
        return locked(self.folder / ".lock", f"another experiment is writing to {self.folder}")

    def has_experiment(self) -> bool:
        return (self.folder / OUTLINE).is_file()

    def has_changed(self) -> bool:
        """Whether another experiment has used the folder since this one was read."""
        now = Store(self.folder)
        now._load_outline()
        return now.outline != self.outline

    def load(self, with_unused: bool = False) -> None:
        if not self.has_experiment():
            raise FileNotFoundError(f"{self.folder} holds no runs of an experiment: no {OUTLINE}")
        try:
            self._load_outline()
            for folder in [self.folder / UNUSED] * with_unused + [self.folder]:
                if (folder / CASES).exists():
                    cases = [CaseFacts(**fields) for fields in _read_json(folder / CASES)]
                    self.cases |= {(case.problem, case.method): case for case in cases}
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(
                f"cannot read {OUTLINE} or {CASES} in {self.folder}: {error}"
            ) from None
        for file, rows in self.rows.items():
            if with_unused:
                rows |= read_rows(self.folder / UNUSED / file, may_be_torn=False)
            rows |= read_rows(self.folder / file, may_be_torn=not self.outline.is_finished)
        self._match_courses()

    def move_everything_aside(self) -> None:
        """Make room for a new experiment."""
        report = [path.name for path in self.folder.iterdir() if REPORT.fullmatch(path.name)]
        for name in OUTLINE, CASES, UNUSED, *COLUMNS, *report:
            self._move_aside(name)

    def set_aside(self, names: Collection[Name], files: Collection[str]) -> Path:
        """Move some cases' runs to a subfolder of their own, as they are no longer true."""
        moved = self._take(lambda file, key: key[:2] in names and file in files)
        aside = self._new_aside()
        self._write_runs(aside, moved)
        self._write_runs(self.folder, self.rows)
        self._drop_unused()
        return aside

    def begin(self, outline: Outline, cases: dict[Name, CaseFacts]) -> None:
        """Make ready to add runs. Until the end, the main files hold the unused ones too."""
        outline.written = self.outline.written
        self.outline = outline
        self.cases |= cases
        self.rows[FAILURES].clear()
        self._write_runs(self.folder, self.rows)
        self._write_outline()
        self._drop_unused()

    def add(self, file: str, row: Row) -> None:
        self.rows[file][key_of(file, row)] = row
        append(self.folder / file, row)

    def finish(self, is_used: Callable[[str, tuple[Any, ...]], bool]) -> None:
        """Leave just the plan's runs in the folder's own files, in the plan's order."""
        unused = self._take(lambda file, key: not is_used(file, key))
        if any(unused.values()):
            self._write_runs(self.folder / UNUSED, unused)

        problems = [problem.name for problem in self.outline.problems]
        names = list(itertools.product(problems, self.outline.labels))
        places = {name: place for place, name in enumerate(names)}
        for file, rows in self.rows.items():
            order = sorted(rows, key=lambda key: (places[key[:2]], key[3:], key[2]))
            self.rows[file] = {key: rows[key] for key in order}
        self.cases = {name: self.cases[name] for name in names}
        self._write_runs(self.folder, self.rows)
        self.outline.is_finished = True
        self._write_outline()

    def write_report(self, report: dict[str, bytes]) -> None:
        """Replace the report. A file that is not as we wrote it is first moved aside."""
        written = self.outline.written
        for name in sorted(written.keys() | report.keys()):
            path = self.folder / name
            if path.exists() and _digest(path.read_bytes()) == written.get(name):
                path.unlink()
            elif path.exists() and path.read_bytes() != report.get(name):
                print(
                    f"{name} is not as psga wrote it, so it has moved to {self._move_aside(name)}."
                )
            if name in report:
                path.write_bytes(report[name])
        self.outline.written = {name: _digest(contents) for name, contents in report.items()}
        self.write_cases(self.folder)
        self._write_outline()

    def write_cases(self, folder: Path) -> None:
        _write_json(folder / CASES, [asdict(case) for case in self.cases.values()])

    def _load_outline(self) -> None:
        fields = _read_json(self.folder / OUTLINE)
        version = fields.pop("version")
        if version not in (2, VERSION):
            raise ValueError(f"it has version {version}, and this psga reads up to {VERSION}")
        fields["problems"] = [ProblemFacts(**problem) for problem in fields["problems"]]
        if version == 2:
            settings = fields.pop("settings")
            del fields["fingerprints"]
            fields["is_finished"] = (self.folder / "table.csv").exists()
            for problem, label in itertools.product(fields["problems"], fields["labels"]):
                old = settings[f"{label} on {problem.name}"]
                case = CaseFacts(problem.name, label, old["evaluations"], old["epsilon"], old)
                case.is_of_version_2 = True
                self.cases[problem.name, label] = case
        self.outline = Outline(**fields)

    def _match_courses(self) -> None:
        """A run is stored only if its course is too. It must be the end of that course."""
        runs, courses = self.rows[RUNS], self.rows[COURSES]
        for key in runs.keys() ^ courses.keys():
            runs.pop(key, None)
            courses.pop(key, None)
        for key, run in runs.items():
            stored = [repr(run[column]) for column in ("f", "violation")]
            end = [courses[key][column].rpartition(" ")[2] for column in ("f", "violation")]
            if stored != end:
                raise ValueError(
                    f"{self.folder / RUNS} has changed: f and violation of {key[1]} on {key[0]}, "
                    f"with seed {key[2]}, were {' and '.join(end)}. {ADVICE}"
                )

    def _drop_unused(self) -> None:
        """Delete the files of `unused`, once the folder's own files hold their rows."""
        for name in CASES, *COLUMNS:
            (self.folder / UNUSED / name).unlink(missing_ok=True)
        with suppress(OSError):  # It may be missing, or hold a file of the user's.
            (self.folder / UNUSED).rmdir()

    def _take(self, is_taken: Callable[[str, tuple[Any, ...]], bool]) -> dict[str, Rows]:
        return {
            file: {key: rows.pop(key) for key in list(rows) if is_taken(file, key)}
            for file, rows in self.rows.items()
        }

    def _write_runs(self, folder: Path, rows_by_file: dict[str, Rows]) -> None:
        folder.mkdir(exist_ok=True)
        for file, rows in rows_by_file.items():
            _replace(folder / file, csv_text(as_table(file, rows.values())))
        self.write_cases(folder)

    def _write_outline(self) -> None:
        _write_json(self.folder / OUTLINE, {"version": VERSION} | asdict(self.outline))

    def _move_aside(self, name: str) -> Path | None:
        if not (self.folder / name).exists():
            return None
        return (self.folder / name).rename(self._aside / name)

    @cached_property
    def _aside(self) -> Path:
        return self._new_aside()

    def _new_aside(self) -> Path:
        candidates = (self.folder / f"earlier-{number}" for number in itertools.count(1))
        aside = next(folder for folder in candidates if not folder.exists())
        aside.mkdir()
        return aside


def _read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8-sig"))


def _write_json(path: Path, value: Any) -> None:
    _replace(path, json.dumps(value, indent=1, default=lambda number: number.item()) + "\n")


def _replace(path: Path, text: str) -> None:
    """Write a draft and rename it, so that an interruption cannot leave half a file."""
    draft = path.with_name(f".{path.name}.part")
    draft.write_bytes(text.encode())
    draft.replace(path)


def _digest(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()[:16]
