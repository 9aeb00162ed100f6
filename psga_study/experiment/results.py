"""All that is derived from an experiment's stored runs. Nothing here makes a run."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from psga_study.experiment import draw, judge, wording
from psga_study.experiment.latex import latex_table
from psga_study.experiment.outline import Outline, ProblemFacts
from psga_study.experiment.store import COURSES, RUN_KEY, RUNS, TUNING, Store, csv_text
from psga_study.experiment.tabulate import rounded, summary_table
from psga_study.files import Output
from psga_study.report import style


@dataclass(frozen=True, repr=False)
class Results:
    """A finished experiment.

    `outline` says how the runs were made. `runs` holds the rows of runs.csv, which are the runs
    that the table reports. `tuning` holds the rows of tuning.csv, which are the runs that chose ε,
    the expansion factor of crossover. In both, the column `x` holds a run's best point as an array.
    """

    folder: Path
    outline: Outline
    runs: pd.DataFrame
    tuning: pd.DataFrame
    # A run's course is the f and violation of its best point so far, at a series of evaluation
    # counts.
    courses: pd.DataFrame

    def __repr__(self) -> str:
        return f"<the results of {len(self.runs)} runs, in {self.folder}>"

    @cached_property
    def table(self) -> pd.DataFrame:
        """The rows of table.csv."""
        return summary_table(self.runs, self.outline)

    @cached_property
    def tests(self) -> pd.DataFrame:
        """The rows of tests.csv, each a rank test between two methods on one problem."""
        return judge.rank_tests(self.runs, self.outline)

    @property
    def standings(self) -> pd.DataFrame:
        """For each pair of methods, the problems won, drawn and lost."""
        return judge.standings(self.tests)

    @property
    def mean_ranks(self) -> pd.Series:
        """Each method's rank, averaged over the problems. The best rank is 1."""
        return judge.mean_ranks(self.runs, self.outline)

    def rounded_table(self, digits: int = 10) -> pd.DataFrame:
        """The table as text, for reading."""
        return rounded(self.table, digits)

    def epsilons(self) -> str:
        """Where each method's ε came from."""
        sections = {}
        for problem in self.outline.problems:
            table = _rows_of(problem, self.table)
            sections[problem.name] = wording.tuning_lines(table, _rows_of(problem, self.tuning))
        return wording.sections(sections)

    def best_points(self) -> str:
        """The best run on each problem, with its exact x."""
        sections = {}
        for problem in self.outline.problems:
            sections[problem.name] = wording.best_run_lines(_rows_of(problem, self.runs), problem)
        return wording.sections(sections)

    def verdicts(self) -> str:
        """Each test in a sentence, and the standings if there are several problems."""
        if self.tests.empty:
            return "There is one method, and so nothing to compare."
        sections = {}
        for problem in self.outline.problems:
            tests = _rows_of(problem, self.tests)
            table = _rows_of(problem, self.table)
            sections[problem.name] = wording.verdict_lines(tests, table, problem, self.outline)
        if len(self.outline.problems) > 1:
            heading = f"Over the {len(self.outline.problems)} problems"
            sections[heading] = wording.overall_lines(self.standings, self.mean_ranks)
        return wording.sections(sections)

    def convergence(self) -> Figure:
        """The plot of the best point so far against the evaluations."""
        return draw.convergence(self.outline, self.runs, self.tuning, self.courses)

    def sensitivity(self) -> Figure:
        """The plot of each run's final result against its ε."""
        return draw.sensitivity(self.outline, self.runs, self.tuning)

    def save(self) -> None:
        """Write the table, the tests and the plots into the experiment's folder."""
        output = Output(str(self.folder))
        output.text(csv_text(self.table), "table.csv")
        output.text(latex_table(self.table), "table.tex")
        output.text(csv_text(self.tests), "tests.csv")
        figures = {"convergence": self.convergence(), "sensitivity": self.sensitivity()}
        for name, figure in figures.items():
            output.image(style.png(figure), f"{name}.png")
            # Layout is slow, so the PDF reuses the layout that was computed for the PNG.
            figure.set_layout_engine("none")
            output.image(style.pdf(figure), f"{name}.pdf")


def read_experiment(folder: str | Path = "experiment") -> Results:
    """The results of the finished experiment in a folder. No code of the user's is needed."""
    store = Store(Path(folder))
    outline = store.read_outline()
    runs, courses = store.read_runs_and_courses()
    _check_complete(runs, outline, store.folder / RUNS)
    _check_complete(courses, outline, store.folder / COURSES)
    return Results(store.folder, outline, runs, store.read(TUNING), courses)


def _check_complete(rows: pd.DataFrame, outline: Outline, path: Path) -> None:
    """Refuse a file that does not hold each planned run once."""
    names = [problem.name for problem in outline.problems]
    planned = pd.MultiIndex.from_product([names, outline.labels, outline.seeds])
    stored = pd.MultiIndex.from_frame(rows[RUN_KEY])
    is_unplanned = ~stored.isin(planned)
    unexpected = stored[stored.duplicated() | is_unplanned]
    if len(unexpected) > 0:
        problem, method, seed = unexpected[0]
        raise ValueError(
            f"{path} has a run that is repeated or was not planned: "
            f"{method} on {problem}, with seed {seed}"
        )
    if len(stored) < len(planned):
        raise ValueError(
            f"{path} has {len(stored)} of its {len(planned)} runs. "
            "To finish the experiment, run it again with resume."
        )


def _rows_of(problem: ProblemFacts, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows.problem == problem.name]
