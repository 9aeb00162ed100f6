"""The claims and the overall verdict, wrapped for a terminal."""

from textwrap import fill

from psga_study.files import read
from psga_study.params import root


def main() -> None:
    for claim, verdict, evidence in read("data/results/claims.csv").to_numpy():
        print(f"{claim}: {verdict}")
        print(fill(evidence, 100, initial_indent="    ", subsequent_indent="    "))
    overall = (root() / "data/results/verdict.md").read_text(encoding="utf-8")
    print(f"\n{fill(overall.replace('**', ''), 100)}\n")
