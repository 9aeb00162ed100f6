"""Say whether the results on disk equal the committed ones, and if not, how they differ.

In a download without git, "committed" means the copy that the Makefile keeps in build/original.
"""

import io
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import pandas as pd
from ruamel.yaml import YAML

from psga_study.params import InputError, root

# The columns that identify a row, in whichever tables have them.
KEYS = ["claim", "problem", "method", "rival", "task", "statistic", "slack", "choice", "seed"]
NUMBERS = ("seed", "slack", "epsilon")  # which mean nothing without their names
SHOWN = 6  # differing numbers for each file


def main(stages: list[str]) -> None:
    lock = YAML(typ="safe").load(root() / "dvc.lock")["stages"]
    names = {name.split("@")[0] for name in lock}
    if unknown := set(stages) - names:
        raise InputError(f"there is no stage {unknown.pop()}; there are {', '.join(sorted(names))}")
    wanted = {
        name: stage for name, stage in lock.items() if name.split("@")[0] in (stages or names)
    }
    paths = sorted(out["path"] for stage in wanted.values() for out in stage["outs"])
    if committed("dvc.lock") is None:
        print("There are no committed results here to compare with.")
        return
    differing, verdicts = [], []
    for path in paths:
        old, new = committed(path), (root() / path).read_bytes()
        if old == new:
            continue
        print(f"{'new' if old is None else 'DIFFERS':8}{path}")
        differing.append(path)
        if old is not None and path.endswith(".csv"):
            changed = list(differences(old, new))
            verdicts += [f"{path}: {line}" for column, _, line in changed if column == "verdict"]
            for *_, line in sorted(changed, key=lambda change: -change[1])[:SHOWN]:
                print(f"{'':10}{line}")
            if len(changed) > SHOWN:
                print(f"{'':10}and {len(changed) - SHOWN} more")
    if not differing:
        print(f"All {len(paths)} regenerated files equal the committed ones, byte for byte.")
        return
    print(f"\n{len(differing)} of {len(paths)} regenerated files differ from the committed ones.")
    print("\n  ".join(["Verdicts that change:", *verdicts]) if verdicts else "No verdict changes.")
    if edited := edits(wanted, paths):
        print(f"That is to be expected, as {edited[0]} is not as committed.")
    elif any(not path.endswith(".png") and "cec2006" not in path for path in differing):
        sys.exit("error: the code and the parameters are as committed, but a number differs")


def committed(path: str) -> bytes | None:
    if not (root() / ".git").exists():
        original = root() / "build/original" / path
        return original.read_bytes() if original.exists() else None
    done = subprocess.run(["git", "show", f"HEAD:./{path}"], cwd=root(), capture_output=True)
    return None if done.returncode else done.stdout


def edits(stages: dict[str, Any], outputs: list[str]) -> list[str]:
    """The inputs of some stages that are not as committed."""

    def inputs(stage: dict[str, Any]) -> dict[str, Any]:
        files = {dep["path"]: dep["md5"] for dep in stage.get("deps", [])}
        made = [file for file in files if any(out.startswith(file) for out in outputs)]
        given = {file: files[file] for file in files if file not in made}
        return given | {"params.yaml": stage.get("params"), "dvc.yaml": stage.get("cmd")}

    before = YAML(typ="safe").load(committed("dvc.lock"))["stages"]
    pairs = [(inputs(stage), inputs(before.get(name, {}))) for name, stage in stages.items()]
    changed = sorted({file for now, was in pairs for file in now if now[file] != was.get(file)})
    if not (root() / ".git").exists():
        return changed
    # An edit that was committed without its results is no excuse.
    status = ["git", "status", "--porcelain", "--"]
    return [file for file in changed if subprocess.check_output([*status, file], cwd=root())]


def differences(old: bytes, new: bytes) -> Iterator[tuple[str, float, str]]:
    """Each differing cell of two CSV files: its column, the size of the change, and a line."""
    before, after = _rows(old), _rows(new)
    for key in before | after:
        if key not in before or key not in after:
            yield "", 0.0, f"{key[0]}: row {'added' if key in after else 'removed'}"
            continue
        for column, was in before[key].items():
            if (now := after[key].get(column, "")) != was:
                try:
                    change = float(now) - float(was)
                    yield column, abs(change), f"{key[0]}, {column}: {was} → {now} ({change:+.3g})"
                except ValueError:
                    yield column, 0.0, f"{key[0]}, {column}: {was:.40} → {now:.40}"


def _rows(content: bytes) -> dict[tuple[str, int], dict[str, str]]:
    """The rows by their names, and by their order among rows of the same name."""
    table = pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False)
    keys = [key for key in KEYS if key in table]
    if "epsilon" in table and "seed" in table and table.duplicated(keys).any():  # a sweep
        keys.append("epsilon")
    names = pd.Series(
        " ".join(f"{key} {row[key]}" if key in NUMBERS else row[key] for key in keys)
        for row in table.to_dict("records")
    )
    index = zip(names, names.groupby(names).cumcount(), strict=True)
    return dict(zip(index, table.to_dict("records"), strict=True))
