"""The tables in LaTeX, each a file that compiles alone and that a paper can also \\input.

A long or wide table is cut into blocks, each a `tabular` that fits a page.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import pandas as pd

from psga_study.experiment import judge
from psga_study.experiment.outline import Outline
from psga_study.experiment.tabulate import rounded
from psga_study.judging.order import resolution

# With more significant digits than this, a table would have to shrink too far to fit a page.
DIGITS = 8
MOST_LINES = 36
MOST_METHODS = 5
MARKS = {judge.BETTER: "$+$", judge.WORSE: "$-$"}
MIRRORED = {judge.BETTER: judge.WORSE, judge.WORSE: judge.BETTER}

# LaTeX sets \@nodocument to \relax at \begin{document}. The file tests that macro to learn whether
# it is already inside a document, or must supply its own preamble.
OPENING = r"""% Compile this file alone, or \input it after \begin{document}.
% If graphicx is loaded, the table shrinks to fit the line.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\psgaEnd{}
\else
  \documentclass{article}
  \usepackage{graphicx}
  \usepackage[margin=2cm]{geometry}
  \pagestyle{empty}
  \def\psgaEnd{\end{document}}
  \begin{document}
\fi
\ifdefined\resizebox
  \def\psgaFit#1{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\else
  \def\psgaFit#1{#1}
\fi
"""
BLOCK = r"""\par\medskip\noindent\psgaFit{\footnotesize\setlength{\tabcolsep}{4pt}%%
\renewcommand{\arraystretch}{1.15}\begin{tabular}{%s}
\hline
%s
\hline
\end{tabular}}\par
"""
CLOSING = "\\psgaEnd\n"

SPECIAL = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "-": "-{}",  # Without the braces, two hyphens in a row would become a dash.
    "–": "--",
    "—": "---",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "ε": r"$\varepsilon$",
} | {character: "\\" + character for character in "#$%&_{}"}
GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ζ": "zeta", "η": "eta", "θ": "theta",
    "ι": "iota", "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu", "ξ": "xi", "π": "pi",
    "ρ": "rho", "σ": "sigma", "τ": "tau", "υ": "upsilon", "φ": "phi", "χ": "chi", "ψ": "psi",
    "ω": "omega", "Γ": "Gamma", "Δ": "Delta", "Θ": "Theta", "Λ": "Lambda", "Ξ": "Xi", "Π": "Pi",
    "Σ": "Sigma", "Φ": "Phi", "Ψ": "Psi", "Ω": "Omega",
}  # fmt: skip
# pdfLaTeX typesets these characters as they are, with no package.
LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßćčďěğłńňőœřśşšťůűźżž"
SYMBOLS = "°±²³µ×‘’“”"


def full_table(table: pd.DataFrame) -> str:
    """The text of table.tex. Each problem is a heading above the rows of its methods."""
    header = "method best median mean worst std feasible ε evaluations".split()  # noqa: SIM905
    sections = []
    for problem, rows in rounded(table, DIGITS).groupby("problem", sort=False):
        heading = r"\hline\multicolumn{9}{l}{\textbf{" + escaped(str(problem)) + r"}} \\"
        lines = [_line(method, list(map(_number, row))) for (_, method), row in rows.iterrows()]
        sections += [[heading, *part] for part in _cut(lines, MOST_LINES - 1)]

    blocks: list[list[str]] = [[]]
    for section in sections:
        if len(blocks[-1]) + len(section) > MOST_LINES:
            blocks.append([])
        blocks[-1] += section
    top = _line(header[0], list(map(escaped, header[1:])))
    return OPENING + "".join(_block(8, [top, *lines]) for lines in blocks) + CLOSING


def comparison(
    table: pd.DataFrame, tests: pd.DataFrame, ranks: pd.DataFrame, outline: Outline
) -> str:
    """The text of comparison.tex: a row for each problem, and a column for each method."""
    first = outline.labels[0]
    marks = _marks(tests, first)
    cells = {}
    for problem in outline.problems:
        rows = table[table.problem == problem.name]
        most_feasible = rows[rows.feasible == rows.feasible.max()]
        least = most_feasible["mean"].min()
        best = most_feasible["mean"] <= least + resolution(least, problem.variation)
        for row in rows.itertuples():
            mark = marks.get((problem.name, row.method), "")
            cells[problem.name, row.method] = _two_lines(row, best.get(row.Index, False), mark)

    text = OPENING
    names = [problem.name for problem in outline.problems]
    for labels in _cut(outline.labels, MOST_METHODS):
        for some in _cut(names, MOST_LINES // 2 - 2):
            lines = [_line("problem", list(map(escaped, labels))), r"\hline"]
            for name in some:
                above, below = zip(*(cells[name, label] for label in labels), strict=True)
                lines += [_line(name, above), _line("", below)]
            if names[-1] in some:
                totals = [_totals(marks, names, label) * (label != first) for label in labels]
                lines += [r"\hline", _line("+ / − / =", totals)]
                lines.append(_line("mean rank", [f"{ranks[label].mean():.2f}" for label in labels]))
            text += _block(len(labels), lines)
    return text + _key(first, tests, ranks) + CLOSING


def _marks(tests: pd.DataFrame, first: str) -> dict[tuple[str, str], str]:
    """Each other method's mark against the first, by problem and method."""
    marks = {}
    for test in tests.itertuples():
        if test.against == first:
            marks[test.problem, test.method] = MARKS.get(test.verdict, "$=$")
        elif test.method == first:  # The first method is tested against its control.
            marks[test.problem, test.against] = MARKS.get(MIRRORED.get(test.verdict, ""), "$=$")
    return marks


def _totals(marks: dict[tuple[str, str], str], problems: list[str], label: str) -> str:
    own = [marks.get((problem, label)) for problem in problems]
    return " / ".join(str(own.count(mark)) for mark in ("$+$", "$-$", "$=$"))


def _two_lines(row: Any, is_best: bool, mark: str) -> tuple[str, str]:
    """A cell: the mean and the mark, and below them the deviation and any infeasible runs."""
    mean = "none" if row.feasible == 0 else _number(f"{row.mean:#.{DIGITS}g}")
    if is_best:
        mean = r"{\bfseries\boldmath " + mean + "}"
    below = [] if math.isnan(row.std) else [f"({_number(f'{row.std:.2g}')})"]
    if row.feasible < row.runs:
        below.append(f"[{row.feasible}/{row.runs}]")
    return f"{mean} {mark}".strip(), " ".join(below)


def _key(first: str, tests: pd.DataFrame, ranks: pd.DataFrame) -> str:
    sentences = [
        "Mean (standard deviation) of $f$ over the feasible runs [their number, if not all].",
        "Bold: the least mean of those with most feasible runs.",
        f"$+$, $-$, $=$: better than, worse than, or not shown to differ from {escaped(first)},",
        f"by a corrected Mann--Whitney test at {judge.LEVEL}.",
    ]
    p = judge.friedman(ranks)
    if p is not None:
        sentences.append(f"Friedman's test of the ranks gives $p$ = {_number(f'{p:.2g}')}.")
    if tests.caution.any():
        sentences.append("Some runs failed, or may not be independent: see tests.csv.")
    return r"\smallskip\noindent{\footnotesize " + "\n".join(sentences) + "\\par}\n"


def _cut(items: list[str], most: int) -> list[list[str]]:
    """The items in the fewest parts of at most `most`, all of about the same length."""
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[k : k + size] for k in range(0, len(items), size)]


def _line(name: str, cells: Sequence[str]) -> str:
    # Without the braces, a leading [ or * would be an option of the previous line's break.
    return " & ".join(["{" + escaped(name) + "}", *cells]) + r" \\"


def _block(columns: int, lines: list[str]) -> str:
    return BLOCK % ("l" + "r" * columns, "\n".join(lines))


def escaped(name: str) -> str:
    """A name as LaTeX text. A character that pdfLaTeX lacks becomes its code, as in [U+6881]."""
    return "".join(map(_escaped_character, unicodedata.normalize("NFC", name)))


def _escaped_character(character: str) -> str:
    if character in SPECIAL:
        return SPECIAL[character]
    if character in GREEK:
        return f"$\\{GREEK[character]}$"
    is_plain = character.isascii() and character.isprintable()
    if is_plain or character in LETTERS + LETTERS.upper() + SYMBOLS:
        return character
    return f"[U+{ord(character):04X}]"


def _number(text: str) -> str:
    """A cell of the rounded table, with a true minus sign and a power of ten."""
    scientific = re.fullmatch(r"(.+)e([+-]\d+)", text)
    if scientific:
        mantissa, exponent = scientific.groups()
        return rf"${mantissa}{{\cdot}}10^{{{int(exponent)}}}$"
    if text.startswith("-"):
        return f"${text}$"
    return text.replace("–", "--")
