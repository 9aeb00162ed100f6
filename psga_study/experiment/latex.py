"""The table in LaTeX, as one file that compiles alone and that a paper can also \\input."""

import re
import unicodedata

import pandas as pd

from psga_study.experiment.tabulate import rounded

# With more significant digits than this, the table would have to shrink too far to fit a page.
DIGITS = 8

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
\noindent\psgaFit{\footnotesize\setlength{\tabcolsep}{4pt}\renewcommand{\arraystretch}{1.15}%
\begin{tabular}{lrrrrrrrr}
\hline
method & best & median & mean & worst & std & feasible & $\varepsilon$ & evaluations \\
"""
CLOSING = r"""\hline
\end{tabular}}\par
\psgaEnd
"""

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


def latex_table(table: pd.DataFrame) -> str:
    """The text of table.tex. Each problem is a heading above the rows of its methods."""
    lines = []
    for problem, rows in rounded(table, DIGITS).groupby("problem", sort=False):
        lines.append(r"\hline")
        lines.append(r"\multicolumn{9}{l}{\textbf{" + escaped(str(problem)) + r"}} \\")
        for (_, method), row in rows.iterrows():
            # Without the braces, LaTeX would take a name's leading [ or * for an option of the
            # line break that ends the previous row.
            cells = ["{" + escaped(method) + "}", *map(_number, row)]
            lines.append(" & ".join(cells) + r" \\")
    return OPENING + "\n".join(lines) + "\n" + CLOSING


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
