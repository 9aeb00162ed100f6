"""Print our stored verdict on each of the paper's claims, and then the overall verdict."""

import subprocess
import sys
from textwrap import fill

from psga_study.files import read
from psga_study.params import root

# Lines are wrapped at this many characters.
WIDTH = 100
INDENT = "    "
STALE = (
    "Warning: these stored verdicts may be out of date, as parameters, code or runs have changed "
    "since, or DVC cannot tell. `dvc status` says which, and `dvc repro` renews them."
)


def main() -> None:
    for row in read("data/results/claims.csv").itertuples():
        print(f"{row.claim}: {row.verdict}")
        print(fill(row.evidence, WIDTH, initial_indent=INDENT, subsequent_indent=INDENT))

    overall = _result("verdict.md").replace("*", "")
    for paragraph in overall.split("\n\n"):
        _print_paragraph(paragraph)
    # The last line of claims.md is a note on the seeds, below the table of claims.
    note_on_seeds = _result("claims.md").splitlines()[-1]
    _print_paragraph(note_on_seeds)
    if _may_be_stale():
        _print_paragraph(STALE)


def _result(name: str) -> str:
    return (root() / "data/results" / name).read_text(encoding="utf-8")


def _print_paragraph(text: str) -> None:
    print()
    print(fill(text, WIDTH))


def _may_be_stale() -> bool:
    status = [sys.executable, "-m", "dvc", "status", "--quiet", "--with-deps", "claims"]
    return subprocess.run(status, cwd=root(), capture_output=True).returncode != 0
