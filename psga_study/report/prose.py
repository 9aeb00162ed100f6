"""Small pieces of Markdown, for the generated passages of the README and docs/replication.md."""

import textwrap

import pandas as pd

from psga_study.report.claims import listed

LINE_WIDTH = 100  # The docs are wrapped at this many characters.


def paragraph(*sentences: str) -> str:
    """Join sentences into one wrapped paragraph. Empty ones are left out."""
    text = " ".join(filter(None, sentences))
    return textwrap.fill(text, LINE_WIDTH, break_long_words=False, break_on_hyphens=False)


def passage(*blocks: str) -> str:
    """Join paragraphs and tables with blank lines. Empty ones are left out."""
    return "\n\n".join(filter(None, blocks))


def bullets(items: list[str]) -> str:
    """Make a Markdown list. Empty items are left out."""
    lines = []
    for item in filter(None, items):
        indented = paragraph(item).replace("\n", "\n  ")
        lines.append(f"- {indented}")
    return "\n".join(lines)


def so_many_of(count: int, total: int) -> str:
    """Give a count as in "5 of the 6", or as in "all 6"."""
    return f"all {total}" if count == total else f"{count} of the {total}"


def which_problems(names: list[str], total: int) -> str:
    """List the named problems, or say "all five" if they are all the `total` that were tested."""
    if len(names) == total:
        return "all five problems"
    if not names:
        return "none of the five problems"
    return listed(names)


def problems_reached(sample: pd.DataFrame) -> str:
    """Name the problems on which a method reaches the paper's results.

    `sample` has a row for each problem. Its `verdict` is "yes" if, with 95% confidence, most of the
    method's repeats (sets of 20 runs) are as good as the paper's.
    """
    reached = sample.index[sample.verdict == "yes"]
    return which_problems(list(reached), len(sample))
