"""Figures from papers, read as text so that their printed digits survive."""

import codecs
import csv
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from psga import problems
from psga_study.params import CEC_PROBLEMS, InputError, root

Printed = Decimal | None  # None is a dash in the paper
STATISTICS = ("best", "mean", "worst")
PAPER_RUNS = 20  # in each column of Table 1
METHODS = ("ZW", "RY", "KM")
QUANTITIES = (  # besides the coordinates x1, x2, …
    *("f", "runs", "hits", "violation", "violation_limit"),
    *("best_known", "feasible_percent", "success_percent", "performance"),
)
SPREADSHEET_WIDTH = 11  # Excel saves what it shows, and shows a longer number rounded


class Figures(dict[tuple[str, ...], Printed]):
    """The figures of one file, by their keys in any letter case."""

    name = ""

    def __missing__(self, key: tuple[str, ...]) -> Printed:
        lower = tuple(part.lower() for part in key)
        if lower not in self:
            raise InputError(f"{self.name}: the row for {', '.join(key)} is missing")
        return self[lower]

    @property
    def problems(self) -> list[str]:
        """Those of `psga.problems` that have figures here."""
        listed = {key[0] for key in self}
        return [name for name in problems.ALL if name.lower() in listed]

    def number(self, *key: str) -> Decimal:
        """A figure that cannot be a dash."""
        if (value := self[key]) is None:
            raise InputError(f"{self.name}: {', '.join(key)} must be a number")
        return value


def table1() -> Figures:
    """The paper's Table 1, by problem, method and statistic."""
    return read_figures(root() / "data/published/table1.csv", ["problem", "method", "statistic"])


def text() -> Figures:
    """The figures in the text of §4, by problem and quantity."""
    return read_figures(root() / "data/published/text.csv", ["problem", "quantity"])


def cec2006() -> Figures:
    """The best-known values of CEC 2006 and the results of εDE, by problem and quantity."""
    path = root() / "data/published/cec2006.csv"
    return read_figures(path, ["problem", "quantity"], CEC_PROBLEMS)


def paper_problems() -> list[str]:
    """The problems that Table 1 has columns for, as opposed to any added since."""
    return table1().problems


def window(printed: Decimal) -> tuple[float, float]:
    """The values that could have been printed so. The paper rounds some figures and cuts others."""
    unit = Decimal(1).scaleb(int(printed.as_tuple().exponent))
    return float(printed - unit / 2), float(printed + unit)


def read_figures(path: Path, keys: list[str], names: Sequence[str] = ()) -> Figures:
    """Read figures on these problems, by default ours, however a spreadsheet has saved them."""
    raw = path.read_bytes()
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    lines = raw.decode("utf-16" if utf16 else "utf-8-sig", "replace").splitlines()
    columns, figures = [*keys, "value", "decimals"], Figures()
    figures.name = path.name
    first = next((i for i, line in enumerate(lines) if "decimals" in line.lower()), None)
    if first is None:
        raise InputError(f"{path.name}: no header with the columns {', '.join(columns)}")
    delimiter = max(",;\t|", key=lines[first].count)
    reader = csv.reader(lines[first:], delimiter=delimiter, skipinitialspace=True)
    header, *rows = ([cell.strip().lower() for cell in row] for row in reader)
    if missing := [column for column in columns if header.count(column) != 1]:
        raise InputError(f"{path.name}: the header must have one column {missing[0]!r}")
    for number, row in enumerate(rows, first + 2):
        if not any(row):
            continue
        try:
            if any(row[len(header) :]) or len(row) <= max(map(header.index, columns)):
                raise ValueError(f"{len(row)} fields, where the header has {len(header)}")
            *key, value, decimals = (row[header.index(column)] for column in columns)
            for column, label in zip(keys, key, strict=True):
                _check_label(column, label, names or list(problems.ALL))
            if tuple(key) in figures:
                raise ValueError(f"a second row for {', '.join(key)}")
            figures[tuple(key)] = _printed(value, decimals)
        except ValueError as error:
            raise InputError(f"{path.name}, line {number}: {error}") from None
    if not figures:
        raise InputError(f"{path.name}: there are no rows below the header")
    return figures


def _check_label(column: str, label: str, names: Sequence[str]) -> None:
    """A row with a mistyped label would be passed over, and its figure lost."""
    labels = {"problem": names, "method": METHODS, "statistic": STATISTICS, "quantity": QUANTITIES}
    allowed = labels.get(column, [label])
    is_coordinate = column == "quantity" and re.fullmatch(r"x[1-9]\d*", label)
    if not is_coordinate and label not in map(str.lower, allowed):
        raise ValueError(f"unknown {column} {label!r}; allowed: {', '.join(allowed)}")


def _printed(text: str, decimals: str) -> Printed:
    """A value with the decimals it was printed with, which a spreadsheet may have dropped."""
    if text in ("-", "–", "—"):
        return None
    if not (places := re.fullmatch(r"(\d{1,2})([.,]0+)?", decimals)):
        raise ValueError(f"decimals must be a whole number below 100, not {decimals!r}")
    plain = re.sub(r"\s", "", text).replace("−", "-").replace(",", ".")
    if not re.fullmatch(r"[+-]?\d*\.?\d+(e[+-]?\d{1,2})?", plain):
        raise ValueError(f"{text!r} is not a number without thousands separators, or a dash")
    value, count = Decimal(plain), int(places[1])
    padded = Decimal(f"{value:.{count}f}")
    if padded != value:
        raise ValueError(f"{text} has more than the {count} decimals stated")
    if int(value.as_tuple().exponent) > -count and len(f"{padded:f}") > SPREADSHEET_WIDTH:
        raise ValueError(
            f"{text} has fewer than the {count} decimals stated, so a spreadsheet may have rounded "
            "it; restore the file, and import this column as text"
        )
    return padded
