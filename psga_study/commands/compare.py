"""The reviewer's check. Its last line begins "Same", "Different" or "Not compared"."""

import csv
import hashlib
import io
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import zip_longest

from psga_study.commands.baseline import Baseline, on_disk, outputs
from psga_study.params import InputError, load_params

# The columns that identify a row, in whichever tables have them.
KEYS = ["claim", "problem", "method", "rival", "task", "statistic", "slack", "choice", "seed"]
NUMBERS = ("seed", "slack", "epsilon")  # which mean nothing without their names
SHOWN = 6  # differences for each file
WIDTH = 40  # characters of a long value, on either side of where it first differs
ROUNDS = ("cec2006", "adaptive", ".png")  # in the names of files that another CPU may change


def main(stages: list[str], before: bool = False) -> None:
    """Compare some stages' files, or all. `before` a rerun, only see that this will be possible."""
    try:
        baseline = Baseline()
        lock = baseline.stages_now()
        if before:
            load_params()
            return
        names = {name.split("@")[0] for name in lock}
        if unknown := set(stages) - names:
            raise InputError(f"there is no stage {unknown.pop()}. Take {', '.join(sorted(names))}.")
        wanted = [name for name in lock if name.split("@")[0] in (stages or names)]
        makers = {path: name for name in wanted for path in outputs(lock[name])}
        found = {path: _changes(path, baseline.read(path), on_disk(path)) for path in makers}
        found = {path: changes for path, changes in found.items() if changes}
        # An edit excuses only what the stage itself then wrote.
        written = [p for p in found if outputs(lock[makers[p]])[p] in (None, _md5(on_disk(p)))]
        edits = {path: baseline.edit(lock, makers[path]) for path in written}
    except InputError as error:
        sys.exit(f"Not compared: {' '.join(str(error).splitlines())}")
    if not found:
        print(f"Same: all {len(makers)} files equal those of {baseline.name}, byte for byte.")
        return
    for path, changes in found.items():
        more = [f"and {len(changes) - SHOWN} more"] * (len(changes) > SHOWN)
        print("\n    ".join([path, *changes[:SHOWN], *more]), flush=True)
    path = min(found, key=lambda p: (bool(edits.get(p)), _rounds(p), "data/runs" not in p))
    line = f"{path}, {found[path][0]}. {len(found)} of {len(makers)} files differ"
    line += f" from those of {baseline.name}"
    if edits.get(path):
        changed = " and ".join(sorted(set(filter(None, edits.values()))))
        print(f"Different, as you changed {changed}: {line}.")
        return
    line += ", and no change to code or parameters explains this one."
    if _rounds(path):
        line += " Another CPU may: figures, pymoo's formulas and SLSQP can round differently."
    sys.exit(f"Different: {line}")


def _rounds(path: str) -> bool:
    return any(word in path for word in ROUNDS)


def _md5(content: bytes | None) -> str:
    return hashlib.md5(content or b"", usedforsecurity=False).hexdigest()


def _changes(path: str, old: bytes | None, new: bytes | None) -> list[str]:
    """How a file differs: in its verdicts first, and then in the numbers that moved most."""
    if old is None or new is None:
        return ["the file is " + ("missing" if new is None else "new")]
    if old == new:
        return []
    if path.endswith(".png"):
        return [f"the picture's MD5: {_md5(old)} → {_md5(new)}"]
    with suppress(ValueError, TypeError, csv.Error):  # if it is no table any more
        if path.endswith(".csv") and (cells := list(differences(old, new))):
            return [line for *_, line in sorted(cells, key=lambda c: (c[0] != "verdict", -c[1]))]
    texts = (content.decode(errors="backslashreplace").split("\n") for content in (old, new))
    lines = enumerate(zip_longest(*texts, fillvalue="(no line)"), 1)
    return [f"line {k}: {_both(repr(was), repr(now))}" for k, (was, now) in lines if was != now]


def _both(was: str, now: str) -> str:
    first = next(k for k, (a, b) in enumerate(zip_longest(was, now)) if a != b)
    start = max(first - WIDTH, 0)
    return " → ".join("…" * bool(start) + text[start : start + 2 * WIDTH] for text in (was, now))


def differences(old: bytes, new: bytes) -> Iterator[tuple[str, float, str]]:
    """Each differing cell of two CSV files: its column, the size of the change, and a line."""
    before, after = _rows(old), _rows(new)
    for key in before | after:
        if key not in before or key not in after:
            yield "", 0.0, f"{key[0]}: row {'added' if key in after else 'removed'}"
            continue
        for column, was in before[key].items():
            if (now := after[key].get(column, "")) != was:
                size = 0.0
                with suppress(ValueError):
                    size = abs(float(now) - float(was))
                yield column, size, f"{key[0]}, {column}: {_both(was, now)}"


def _rows(content: bytes) -> dict[tuple[str, int], dict[str, str]]:
    """The rows by their names, and by their order among rows of the same name."""
    rows = list(csv.DictReader(io.StringIO(content.decode()), restval=""))
    keys = [key for key in KEYS if rows and key in rows[0]]

    def name(row: dict[str, str]) -> str:
        return " ".join(f"{key} {row[key]}" if key in NUMBERS else row[key] for key in keys)

    if "seed" in keys and "epsilon" in rows[0] and len({*map(name, rows)}) < len(rows):  # a sweep
        keys.append("epsilon")
    named, seen = {}, Counter[str]()
    for line, row in enumerate(rows, 2):
        named[name(row) or f"line {line}", seen[name(row)]] = row
        seen[name(row)] += 1
    return named
