"""The claims and the overall verdict, wrapped for a terminal."""

import subprocess
import sys
from textwrap import fill

from psga_study.files import read
from psga_study.params import root

STALE = (
    "Warning: these stored verdicts may be out of date, as parameters, code or runs have changed "
    "since, or DVC cannot tell. `dvc status` says which, and `dvc repro` renews them."
)


def main() -> None:
    for claim, verdict, evidence in read("data/results/claims.csv").to_numpy():
        print(f"{claim}: {verdict}")
        print(fill(evidence, 100, initial_indent="    ", subsequent_indent="    "))
    overall, claims = (
        (root() / f"data/results/{name}.md").read_text(encoding="utf-8")
        for name in ("verdict", "claims")
    )
    for passage in overall.replace("**", ""), claims.splitlines()[-1]:  # which names the seeds
        print(f"\n{fill(passage, 100)}")
    status = [sys.executable, "-m", "dvc", "status", "--quiet", "--with-deps", "claims"]
    if subprocess.run(status, cwd=root(), capture_output=True).returncode:
        print(f"\n{fill(STALE, 100)}")
