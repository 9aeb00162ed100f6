"""Saved runs of the benchmarks that count evaluations rather than time.

Saving them lets us measure a change to our optimiser without running the other optimisers again.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any

import pandas as pd

from psga.parallel import run_seeds
from psga_study.files import Output, read, root

OURS = "psga.minimize"

Job = dict[str, Any]  # A job holds the arguments of one run.
Row = dict[str, Any]  # A row holds a run's results. A saved row starts with the job's arguments.


def combinations(**choices: Any) -> list[Job]:
    """A job for each combination of the arguments' values. The last argument varies fastest."""
    return [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]


@dataclass(frozen=True)
class Store:
    """`rerun` says which of the stored runs to make again: "ours", "all" or "none"."""

    output: Output
    rerun: str

    def runs(self, name: str, run: Callable[..., Row], jobs: list[Job]) -> pd.DataFrame:
        """Save and return a table with a row for each job.

        A job's row is reused from benchmarks/results/`name` if it is there and `rerun` allows it.
        Otherwise the row comes from `run(**job)`.
        """
        argument_names = list(jobs[0])

        def key(row: Row) -> tuple[Any, ...]:
            return tuple(row[argument] for argument in argument_names)

        def make_row(job: Job) -> Row:
            return job | run(**job)

        rows = {key(row): row for row in self._reusable_rows(name)}
        missing = [job for job in jobs if key(job) not in rows]
        progress = name if len(missing) > 0 else False
        # Despite its name, `run_seeds` maps a function over any items, in parallel.
        for row in run_seeds(make_row, missing, progress=progress):
            rows[key(row)] = row
        table = pd.DataFrame([rows[key(job)] for job in jobs])
        self.output.table(table, name)
        return table

    def _reusable_rows(self, name: str) -> list[Row]:
        path = f"benchmarks/results/{name}"
        if self.rerun == "all" or not (root() / path).exists():
            return []
        rows = read(path).to_dict("records")
        if self.rerun == "ours":
            return [row for row in rows if not row["method"].startswith(OURS)]
        return rows
