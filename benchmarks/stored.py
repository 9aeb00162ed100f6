"""Runs that count evaluations, not time. They are kept, so that the peers need no rerun."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from psga.parallel import run_seeds
from psga_study.files import Output, read
from psga_study.params import root


@dataclass(frozen=True)
class Store:
    save: Output
    rerun: str  # "ours", "all" or "none": which of the stored runs to make again

    def runs(
        self, name: str, run: Callable[..., dict[str, Any]], jobs: list[dict[str, Any]]
    ) -> pd.DataFrame:
        """A row for each job, whose items are `run`'s arguments and the row's first columns."""
        path, keys, rows = f"benchmarks/results/{name}", [*jobs[0]], {}
        if (root() / path).exists() and self.rerun != "all":
            for row in read(path).to_dict("records"):
                if self.rerun == "none" or row["method"] != "psga.minimize":
                    rows[tuple(row[key] for key in keys)] = row
        missing = [job for job in jobs if tuple(job.values()) not in rows]
        made = run_seeds(lambda job: job | run(**job), missing, progress=bool(missing) and name)
        rows |= {tuple(row[key] for key in keys): row for row in made}
        table = pd.DataFrame([rows[tuple(job.values())] for job in jobs])
        self.save.table(table, name)
        return table
