"""Numbers from papers, read as `Decimal`s so that their printed digits survive.

They are kept in the CSV files of data/published. Each row has some labels, a `value`, and the
number of `decimals` that were printed. A spreadsheet drops trailing zeros when it saves a file,
and `decimals` lets us restore them.
"""

import codecs
import csv
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from psga import problems
from psga._moved import moved_names
from psga_study.params import CEC_PROBLEMS
from psga_study.project import InputError, root

Printed = Decimal | None  # None stands for a dash in the paper.

PAPER_RUNS = 20  # Each column of Table 1 sums up this many runs.
STATISTICS = ("best", "mean", "worst")
# ZW is the paper's own method. RY is Runarsson and Yao's, and KM is Koziel and Michalewicz's.
METHODS = ("ZW", "RY", "KM")
TEXT_QUANTITIES = ("f", "runs", "hits", "violation", "violation_limit")
CEC_QUANTITIES = ("best_known", "feasible_percent", "success_percent", "performance")
QUANTITIES = TEXT_QUANTITIES + CEC_QUANTITIES

COORDINATE = re.compile(r"x[1-9]\d*")  # The coordinates x1, x2, … are quantities too.
NUMBER = re.compile(r"[+-]?\d*\.?\d+(e[+-]?\d{1,2})?")
DECIMALS = re.compile(r"(?P<count>\d{1,2})([.,]0+)?")  # A spreadsheet may save 3 as 3.0 or 3,0.
DASHES = ("-", "–", "—")
DELIMITERS = (",", ";", "\t", "|")

# Excel rounds a number that has more characters than this, both on screen and in a saved CSV file.
SPREADSHEET_WIDTH = 11


class PrintedNumbers(dict[tuple[str, ...], Printed]):
    """The numbers of one file, by labels such as ("G1", "ZW", "best") in any letter case."""

    name = ""  # This is the file's name, for messages.

    def __missing__(self, key: tuple[str, ...]) -> Printed:
        """Try the key in lower case, which is how the labels are stored."""
        lower_case = tuple(label.lower() for label in key)
        if lower_case not in self:
            raise InputError(f"{self.name}: the row for {', '.join(key)} is missing")
        return self[lower_case]

    @property
    def problems(self) -> list[str]:
        """The names of the problems in `psga.problems` that have a row in this file."""
        listed = {problem for problem, *_ in self}
        return [name for name in problems.ALL if name.lower() in listed]

    def number(self, *key: str) -> Decimal:
        """Return the number with these labels, and refuse a dash."""
        value = self[key]
        if value is None:
            raise InputError(f"{self.name}: {', '.join(key)} must be a number")
        return value


def table1() -> PrintedNumbers:
    """Return the paper's Table 1, by problem, method and statistic."""
    return read_numbers(root() / "data/published/table1.csv", ["problem", "method", "statistic"])


def text() -> PrintedNumbers:
    """Return the numbers in the text of §4, by problem and quantity."""
    return read_numbers(root() / "data/published/text.csv", ["problem", "quantity"])


def cec2006() -> PrintedNumbers:
    """Return CEC 2006's best-known values and the method εDE's results, by problem and quantity."""
    path = root() / "data/published/cec2006.csv"
    return read_numbers(path, ["problem", "quantity"], CEC_PROBLEMS)


def paper_problems() -> list[str]:
    """Return the problems that Table 1 has columns for, as opposed to any added since."""
    return table1().problems


def window(printed: Decimal) -> tuple[float, float]:
    """Return the least and the greatest value that could have been printed as this number.

    The paper rounds some numbers and truncates others, so the window is wider on the upper side.
    For example, 680.630 may stand for any value from 680.6295 to 680.631.
    """
    last_digit = Decimal(1).scaleb(_exponent(printed))
    return float(printed - last_digit / 2), float(printed + last_digit)


def read_numbers(path: Path, keys: list[str], names: Sequence[str] = ()) -> PrintedNumbers:
    """Read a CSV file of printed numbers, however a spreadsheet has saved it.

    `keys` are the columns whose labels identify a row. `names` are the problems that the file may
    name, which by default are those of `psga.problems`.
    """
    columns = [*keys, "value", "decimals"]
    header, rows = _read_rows(path, columns)
    numbers = PrintedNumbers()
    numbers.name = path.name
    for line_number, row in rows.items():
        try:
            cells = _by_column(row, header, needed=columns)
            for column in keys:
                _check_label(column, cells[column], names or list(problems.ALL))
            labels = tuple(cells[column] for column in keys)
            if labels in numbers:
                raise ValueError(f"a second row for {', '.join(labels)}")
            numbers[labels] = _printed(cells["value"], cells["decimals"])
        except ValueError as error:
            raise InputError(f"{path.name}, line {line_number}: {error}") from None
    if len(numbers) == 0:
        raise InputError(f"{path.name}: there are no rows below the header")
    return numbers


def _read_rows(path: Path, columns: list[str]) -> tuple[list[str], dict[int, list[str]]]:
    """Return a file's header, and its non-empty rows by line number, all in lower case."""
    raw = path.read_bytes()
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    encoding = "utf-16" if is_utf16 else "utf-8-sig"
    lines = raw.decode(encoding, errors="replace").lower().splitlines()

    # A spreadsheet may put a line such as "sep=;" above the header.
    # The header is therefore taken to be the first line that names the column "decimals".
    start = next((index for index, line in enumerate(lines) if "decimals" in line), None)
    if start is None:
        raise InputError(f"{path.name}: no header with the columns {', '.join(columns)}")
    # The delimiter is taken to be the candidate that occurs most often in the header.
    delimiter = max(DELIMITERS, key=lines[start].count)
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)

    header = [cell.strip() for cell in next(reader)]
    for column in columns:
        if header.count(column) != 1:
            raise InputError(f"{path.name}: the header must have one column {column!r}")

    rows = {}
    for row in reader:
        cells = [cell.strip() for cell in row]
        if any(cells):
            line_number = start + reader.line_num  # The reader counts from the header.
            rows[line_number] = cells
    return header, rows


def _by_column(row: list[str], header: list[str], needed: list[str]) -> dict[str, str]:
    """Return a row's cells by column. Refuse a row that lacks a needed one or has extra ones."""
    cells = dict(zip(header, row, strict=False))
    too_short = any(column not in cells for column in needed)
    extra_cells = row[len(header) :]
    too_long = any(cell != "" for cell in extra_cells)
    if too_short or too_long:
        raise ValueError(f"{len(row)} fields, where the header has {len(header)}")
    return cells


def _check_label(column: str, label: str, names: Sequence[str]) -> None:
    """Refuse a mistyped label. Otherwise nothing would look its row up, and no one would notice."""
    known = {"problem": names, "method": METHODS, "statistic": STATISTICS, "quantity": QUANTITIES}
    if column not in known:
        return
    if column == "quantity" and COORDINATE.fullmatch(label):
        return
    if label not in [allowed.lower() for allowed in known[column]]:
        raise ValueError(f"unknown {column} {label!r}; allowed: {', '.join(known[column])}")


def _printed(text: str, decimals: str) -> Printed:
    """Return a value as it was printed, with any trailing zeros that a spreadsheet has dropped."""
    if text in DASHES:
        return None
    stated = DECIMALS.fullmatch(decimals)
    if not stated:
        raise ValueError(f"decimals must be a whole number below 100, not {decimals!r}")
    count = int(stated["count"])

    tidied = re.sub(r"\s", "", text).replace("−", "-").replace(",", ".")
    if not NUMBER.fullmatch(tidied):
        raise ValueError(f"{text!r} is not a number without thousands separators, or a dash")
    value = Decimal(tidied)

    padded = Decimal(f"{value:.{count}f}")
    if padded != value:
        raise ValueError(f"{text} has more than the {count} decimals stated")
    # A value may have fewer decimals than stated, because a spreadsheet drops trailing zeros. But
    # if the full number is wider than a spreadsheet shows, it may have dropped real digits.
    decimals_written = -_exponent(value)
    is_long = len(f"{padded:f}") > SPREADSHEET_WIDTH
    if decimals_written < count and is_long:
        raise ValueError(
            f"{text} has fewer than the {count} decimals stated, so a spreadsheet may have rounded "
            "it; restore the file, and import this column as text"
        )
    return padded


def _exponent(number: Decimal) -> int:
    """Return the power of ten of a number's last digit, such as −3 for 680.630."""
    return int(number.as_tuple().exponent)


# Names that have moved to other modules can still be imported from here, with a warning.
__getattr__ = moved_names(__name__)
