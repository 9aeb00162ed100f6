"""All that is derived from an experiment's stored runs. Nothing here makes a run."""

import math
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from psga_study.experiment import draw, judge, latex, wording
from psga_study.experiment.loading import split_words
from psga_study.experiment.outline import ProblemFacts
from psga_study.experiment.store import Store
from psga_study.experiment.tables import COURSES, FAILURES, RUNS, TUNING, as_table, csv_text
from psga_study.experiment.tabulate import rounded, summary_table
from psga_study.report import style

PROBLEMS_A_PAGE = 6
NO_COURSE = np.array([[0], [math.nan], [math.inf]])  # A failed run never has a feasible point.


class Results:
    """A finished experiment. In `runs` and `tuning`, the column `x` holds arrays."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.folder = store.folder
        self.outline = store.outline
        self.runs, self.tuning, self.failures = (
            as_table(file, store.rows[file].values()) for file in (RUNS, TUNING, FAILURES)
        )
        for table in self.runs, self.tuning:
            table["x"] = [_numbers(text) for text in table.x]

    def __repr__(self) -> str:
        return f"<the results of {len(self.runs)} runs, in {self.folder}>"

    @cached_property
    def table(self) -> pd.DataFrame:
        """The rows of table.csv."""
        return summary_table(self._judged, self.outline, self._store.cases)

    @cached_property
    def tests(self) -> pd.DataFrame:
        """The rows of tests.csv, each a rank test between two methods on one problem."""
        tests = judge.rank_tests(self._judged, self.outline)
        tests["caution"] = [
            "; ".join(self._cautions_on(test.problem, [test.method, test.against]))
            for test in tests.itertuples()
        ]
        return tests

    @property
    def standings(self) -> pd.DataFrame:
        """For each pair of methods, the problems won, drawn and lost."""
        return judge.standings(self.tests)

    @property
    def mean_ranks(self) -> pd.Series:
        """Each method's rank, averaged over the problems. The best rank is 1."""
        return self._ranks.mean().rename("mean rank")

    def rounded_table(self, digits: int = 10) -> pd.DataFrame:
        """The table as text, for reading."""
        return rounded(self.table, digits)

    def epsilons(self) -> str:
        """Where each method's ε came from."""
        return wording.sections(
            {
                problem.name: wording.tuning_lines(
                    _of(problem, self.table), _of(problem, self.tuning)
                )
                for problem in self.outline.problems
            }
        )

    def best_points(self) -> str:
        """The best run on each problem, with its exact x."""
        return wording.sections(
            {
                problem.name: wording.best_run_lines(_of(problem, self.runs), problem)
                for problem in self.outline.problems
            }
        )

    def verdicts(self) -> str:
        """Each test in a sentence, and the standings if there are several problems."""
        sections = {}
        for problem in self.outline.problems:
            tests, table = _of(problem, self.tests), _of(problem, self.table)
            lines = wording.verdict_lines(tests, table, problem, self.outline)
            lines = lines or ["There is one method, and so nothing to compare."]
            cautions = self._cautions_on(problem.name, self.outline.labels)
            sections[problem.name] = lines + [f"Beware of {caution}." for caution in cautions]
        if len(self.outline.problems) > 1 and not self.tests.empty:
            heading = f"Over the {len(self.outline.problems)} problems"
            sections[heading] = wording.overall_lines(self.standings, self._ranks)
        return wording.sections(sections)

    def convergence(self, problems: Any = None) -> Figure:
        """The plot of the best point so far against the evaluations, on some problems or all."""
        return draw.convergence(self._named(problems), self.outline, self._judged, self.tuning)

    def sensitivity(self, problems: Any = None) -> Figure:
        """The plot of each run's final result against its ε, on some problems or all."""
        return draw.sensitivity(self._named(problems), self.outline, self.runs, self.tuning)

    def targets(self, problems: Any = None) -> Figure:
        """The plot of the share of targets reached, over those problems that have an optimum."""
        known = [problem for problem in self._named(problems) if problem.optimum is not None]
        if not known:
            raise ValueError("the plot of targets needs a problem whose optimum is known")
        return draw.targets(known, self.outline, self._judged)

    def save(self) -> None:
        """Write the tables, the tests and the plots into the experiment's folder."""
        with self._store.locked():
            if self._store.has_changed():
                raise ValueError(f"{self.folder} now holds another experiment; read it again")
            self._store.write_report(self.report())

    def report(self) -> dict[str, bytes]:
        """The contents of each file that `save` writes."""
        texts = {
            "table.csv": csv_text(self.table),
            "tests.csv": csv_text(self.tests),
            "table.tex": latex.full_table(self.table),
            "comparison.tex": latex.comparison(self.table, self.tests, self._ranks, self.outline),
        }
        files = {name: text.encode() for name, text in texts.items()}

        names = [problem.name for problem in self.outline.problems]
        pages = [names[k : k + PROBLEMS_A_PAGE] for k in range(0, len(names), PROBLEMS_A_PAGE)]
        has_epsilon = self.runs.epsilon.notna().any()
        for number, page in enumerate(pages, start=1):
            suffix = f"-{number}" if number > 1 else ""
            files |= _pictures(f"convergence{suffix}", self.convergence(page))
            if has_epsilon or number == 1:
                files |= _pictures(f"sensitivity{suffix}", self.sensitivity(page))
        if "successes" in self.table:
            files |= _pictures("targets", self.targets())
        return files

    @cached_property
    def _judged(self) -> pd.DataFrame:
        """Every planned run, with its `course`, and whether it `failed`."""
        stored = self._store.rows[COURSES]
        courses = [
            np.array(
                [_numbers(stored[key][column]) for column in ("evaluations", "f", "violation")]
            )
            for key in self._store.rows[RUNS]
        ]
        finished = self.runs.assign(course=pd.Series(courses, dtype=object), failed=False)
        failed = self.failures[self.failures.seed.isin(self.outline.seeds)].drop(columns="error")
        failed = failed.assign(evaluations=0, f=math.nan, violation=math.inf, failed=True)
        failed["course"] = pd.Series([NO_COURSE] * len(failed), failed.index, object)
        return pd.concat([rows for rows in (finished, failed) if len(rows)], ignore_index=True)

    @cached_property
    def _ranks(self) -> pd.DataFrame:
        return judge.ranks(self._judged, self.outline)

    @cached_property
    def _cautions(self) -> dict[Any, list[str]]:
        by_case = self._judged.groupby(["problem", "method"])
        return {name: wording.cautions(runs, self._store.cases[name]) for name, runs in by_case}

    def _cautions_on(self, problem: str, labels: list[str]) -> list[str]:
        return [f"{label}: {line}" for label in labels for line in self._cautions[problem, label]]

    def _named(self, names: Any) -> list[ProblemFacts]:
        known = {problem.name: problem for problem in self.outline.problems}
        if isinstance(names, str):
            names = [names] if names in known else split_words(names)
        for name in names or []:
            if name not in known:
                raise ValueError(f"unknown problem {name!r}; the problems are {', '.join(known)}")
        return [known[name] for name in names or known]


def read_experiment(folder: str | Path = "experiment") -> Results:
    """The results of the finished experiment in a folder. No code of the user's is needed."""
    store = Store(Path(folder))
    store.load()
    outline = store.outline
    planned = set(product([each.name for each in outline.problems], outline.labels, outline.seeds))
    stored = store.rows[RUNS].keys() | {key[:3] for key in store.rows[FAILURES]}
    if not (outline.is_finished and planned <= stored):
        raise ValueError(
            f"{store.folder} has {len(planned & stored)} of its {len(planned)} runs. "
            "To finish the experiment, run it again with resume."
        )
    for problem, method, seed in store.rows[RUNS].keys() - planned:
        raise ValueError(
            f"{RUNS} has a run that was not planned: {method} on {problem}, seed {seed}"
        )
    return Results(store)


def _numbers(text: str) -> np.ndarray:
    return np.fromstring(text, sep=" ")


def _of(problem: ProblemFacts, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows.problem == problem.name]


def _pictures(name: str, figure: Figure) -> dict[str, bytes]:
    png = style.png(figure)
    figure.set_layout_engine("none")  # Layout is slow, so the PDF reuses that of the PNG.
    return {f"{name}.png": png, f"{name}.pdf": style.pdf(figure)}
