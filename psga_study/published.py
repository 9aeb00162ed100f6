"""Numbers from papers, read as `Decimal`s so that their printed digits survive.

Each row of a file in data/published has some labels, a `value`, and the number of `decimals` that
were printed. A spreadsheet drops trailing zeros when it saves a file, and `decimals` restores them.
"""

import csv
import re
from decimal import Decimal
from pathlib import Path

import pandas as pd

from psga import problems
from psga_study.files import InputError, root

Printed = Decimal | None  # None stands for a dash in the paper.

STATISTICS = ("best", "mean", "worst")
METHODS = ("ZW", "RY", "KM")
QUANTITIES = ("f", "runs", "hits", "violation", "violation_limit", "least_epsilon", "most_epsilon")
COORDINATE = re.compile(r"x[1-9]\d*")  # The coordinates x1, x2, … are quantities too.
NUMBER = re.compile(r"[+-]?\d*\.?\d+(e[+-]?\d{1,2})?")
DECIMALS = re.compile(r"(?P<count>\d{1,2})([.,]0+)?")  # A spreadsheet may save 3 as 3.0 or 3,0.
DASHES = ("-", "–", "—")
# Excel rounds a number that has more characters than this, both on screen and in a saved CSV file.
SPREADSHEET_WIDTH = 11


class PrintedNumbers(dict[tuple[str, ...], Printed]):
    """The numbers of one file, by labels such as ("G1", "ZW", "best")."""

    name = ""

    def __missing__(self, key: tuple[str, ...]) -> Printed:
        raise InputError(f"{self.name}: the row for {', '.join(key)} is missing")

    def number(self, *key: str) -> Decimal:
        """The number with these labels, which may not be a dash."""
        value = self[key]
        if value is None:
            raise InputError(f"{self.name}: {', '.join(key)} must be a number")
        return value


def table1() -> PrintedNumbers:
    """The paper's Table 1, by problem, method and statistic."""
    return read_numbers(root() / "data/published/table1.csv", ["problem", "method", "statistic"])


def text() -> PrintedNumbers:
    """The numbers in the text of §4, by problem and quantity."""
    return read_numbers(root() / "data/published/text.csv", ["problem", "quantity"])


def paper_problems() -> list[str]:
    """The problems that Table 1 has columns for, as opposed to any added since."""
    listed = {problem for problem, *_ in table1()}
    return [name for name in problems.ALL if name in listed]


def epsilon_range() -> tuple[float, float]:
    numbers = text()
    return float(numbers.number("all", "least_epsilon")), float(
        numbers.number("all", "most_epsilon")
    )


def starred(epsilons: pd.Series) -> pd.Series:
    """Values of ε as text, with a star on those outside the paper's range."""
    text = epsilons.map("{:g}".format)
    return text.where(epsilons.between(*epsilon_range()), text + "*")


def decimals(printed: Decimal) -> int:
    return -int(printed.as_tuple().exponent)


def last_digit(printed: Decimal) -> Decimal:
    """One unit of a printed number's last digit, such as 0.001 for 680.630."""
    return Decimal(1).scaleb(-decimals(printed))


def window(printed: Decimal) -> tuple[float, float]:
    """The least and greatest value that the paper, which rounds or truncates, could print so."""
    return float(printed - last_digit(printed) / 2), float(printed + last_digit(printed))


def read_numbers(path: Path, keys: list[str]) -> PrintedNumbers:
    """A file of printed numbers, whose columns `keys` identify a row."""
    try:
        table = pd.read_csv(
            path,
            sep=None,
            engine="python",
            header=None,  # pandas would take a surplus cell in the first row for an index.
            dtype=str,
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            encoding="utf-8-sig",
        )
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path.name}: {error}") from None
    header, *rows = table.fillna("").map(lambda cell: cell.strip().lower()).to_numpy().tolist()
    for column in *keys, "value", "decimals":
        if header.count(column) != 1:
            raise InputError(f"{path.name}: the first line must have one column {column!r}")

    numbers = PrintedNumbers()
    numbers.name = path.name
    for line, row in enumerate(rows, start=2):
        if not any(row):
            continue
        cells = dict(zip(header, row, strict=True))
        try:
            labels = tuple(_label(column, cells[column]) for column in keys)
            if labels in numbers:
                raise ValueError(f"a second row for {', '.join(labels)}")
            numbers[labels] = _printed(cells["value"], cells["decimals"])
        except ValueError as error:
            raise InputError(f"{path.name}, line {line}: {error}") from None
    if not numbers:
        raise InputError(f"{path.name}: there are no rows below the header")
    return numbers


def _label(column: str, label: str) -> str:
    """A label in its proper case. No one would notice a mistyped one, so it is refused."""
    if column == "quantity" and COORDINATE.fullmatch(label):
        return label
    known = {
        "problem": [*problems.ALL, "all"],
        "method": METHODS,
        "statistic": STATISTICS,
        "quantity": QUANTITIES,
    }
    for allowed in known[column]:
        if allowed.lower() == label:
            return allowed
    raise ValueError(f"unknown {column} {label!r}; allowed: {', '.join(known[column])}")


def _printed(text: str, stated_decimals: str) -> Printed:
    """A value as it was printed, with any trailing zeros that a spreadsheet has dropped."""
    if text in DASHES:
        return None
    stated = DECIMALS.fullmatch(stated_decimals)
    if not stated:
        raise ValueError(f"decimals must be a whole number below 100, not {stated_decimals!r}")
    count = int(stated["count"])

    tidied = re.sub(r"\s", "", text).replace("−", "-").replace(",", ".")
    if not NUMBER.fullmatch(tidied):
        raise ValueError(f"{text!r} is not a number without thousands separators, or a dash")
    value = Decimal(tidied)

    padded = Decimal(f"{value:.{count}f}")
    if padded != value:
        raise ValueError(f"{text} has more than the {count} decimals stated")
    if decimals(value) < count and len(f"{padded:f}") > SPREADSHEET_WIDTH:
        raise ValueError(
            f"{text} has fewer than the {count} decimals stated, so a spreadsheet may have rounded "
            "it; restore the file, and import this column as text"
        )
    return padded
