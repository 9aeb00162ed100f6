"""The uncommitted edits that can explain why a rerun's result differs from the committed one.

Such an edit is called an excuse. It is reported by a short name: the path of a file, or a key of
params.yaml. A stage is one step of the DVC pipeline, and dvc.lock records how each stage last ran.
"""

import ast
import json
import tempfile
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from psga_study import published
from psga_study.commands.baseline import Baseline, Stages, is_within, on_disk, outputs
from psga_study.params import CEC_PROBLEMS, InputError

# This maps each file of published numbers to a pair: the columns that identify a row, and the names
# of the file's problems. An empty tuple of names stands for the paper's own problems.
PUBLISHED = {
    "data/published/table1.csv": (["problem", "method", "statistic"], ()),
    "data/published/text.csv": (["problem", "quantity"], ()),
    "data/published/cec2006.csv": (["problem", "quantity"], CEC_PROBLEMS),
}


class Excuses:
    """Finds the edits that were in effect when each stage of the current dvc.lock ran."""

    def __init__(self, baseline: Baseline, stages: Stages) -> None:
        self.baseline = baseline
        self.stages = stages
        self._found: dict[str, set[str]] = {}

    def of_stage(self, name: str) -> set[str]:
        """The edits that affected a stage, either directly or through an earlier stage."""
        if name not in self._found:
            now = self.stages[name]
            committed = self.baseline.stages.get(name, {})
            edits = self._of_parameters(now, committed)
            if now.get("cmd") != committed.get("cmd") and self._is_edited("dvc.yaml"):
                edits.add("dvc.yaml")
            # Each entry of "deps" holds an input's path and its hash at the time of the run. If the
            # committed stage lacks the entry, the input is new or has changed.
            for entry in now.get("deps", []):
                if entry not in committed.get("deps", []):
                    edits |= self._of_input(entry["path"])
            self._found[name] = edits
        return self._found[name]

    def _of_parameters(self, now: dict[str, Any], committed: dict[str, Any]) -> set[str]:
        """The edited parameters among those that dvc.lock lists for a stage."""
        used_now = _flattened(now.get("params", {}).get("params.yaml", {}))
        used_before = _flattened(committed.get("params", {}).get("params.yaml", {}))
        changed_in_lock = _differing_keys(used_before, used_now)
        return _named(changed_in_lock & self._edited_parameters())

    def _of_input(self, place: str) -> set[str]:
        """The edits that have changed a file or folder on which a stage depends."""
        if place == "params.yaml":
            return _named(self._edited_parameters())

        edits: set[str] = set()
        for name, stage in self.stages.items():
            if any(is_within(file, place) for file in outputs(stage)):
                edits |= self.of_stage(name)
        # Only committed files are examined, because a new file cannot affect a result until a
        # committed one is edited to read it.
        for file in self.baseline.files:
            if is_within(file, place) and self._is_edited(file):
                edits.add(file)
        return edits

    def _edited_parameters(self) -> set[str]:
        committed = _meaning("params.yaml", self.baseline.read("params.yaml"))
        now = _meaning("params.yaml", on_disk("params.yaml"))
        return _differing_keys(_flattened(committed), _flattened(now))

    def _is_edited(self, path: str) -> bool:
        """Whether a file has changed in a way that can affect a result."""
        committed = self.baseline.read(path)
        now = on_disk(path)
        return committed != now and _meaning(path, committed) != _meaning(path, now)


def _named(keys: set[str]) -> set[str]:
    return {f"`{key}` in params.yaml" for key in keys}


def _flattened(tree: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested parameters as one flat dict, so that {"a": {"b": 1}} becomes {"a.b": 1}.

    Text values are put in lower case, so that a change of case does not count as an edit.
    """
    flat: dict[str, Any] = {}
    for key, value in tree.items():
        if isinstance(value, dict) and value:
            flat |= _flattened(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value.lower() if isinstance(value, str) else value
    return flat


def _differing_keys(old: dict[str, Any], new: dict[str, Any]) -> set[str]:
    return {key for key in old.keys() | new.keys() if old.get(key) != new.get(key)}


def _meaning(path: str, content: bytes | None) -> Any:
    """The part of a file that can affect a result. It is None for a missing or irrelevant file."""
    if content is None:
        return None
    if path in PUBLISHED:
        return _published_numbers(path, content)
    text = content.decode(errors="replace")
    try:
        if path.endswith(".py"):
            return _statements(text)
        if path.endswith(".ipynb"):
            return _notebook_statements(text)
        if path.endswith(".yaml"):
            return YAML(typ="safe").load(text)
    except (YAMLError, ValueError, KeyError):
        raise InputError(f"{path} cannot be read. Mend it, and retry.") from None
    if path == "requirements.lock":
        return _without_comments(text)
    return None


def _published_numbers(path: str, content: bytes) -> dict[tuple[str, ...], str]:
    """The numbers as they were printed, without their sources or a spreadsheet's formatting."""
    keys, problems = PUBLISHED[path]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, Path(path).name)
        file.write_bytes(content)
        numbers = published.read_numbers(file, keys, problems)
    return {key: str(number) for key, number in numbers.items()}


def _notebook_statements(text: str) -> list[str]:
    """The code of a notebook, without its prose, outputs and metadata."""
    statements: list[str] = []
    for cell in json.loads(text)["cells"]:
        if cell["cell_type"] == "code":
            statements += _statements("".join(cell["source"]))
    return statements


def _statements(source: str) -> list[str]:
    """Python code without its layout, comments, docstrings and the wording of its errors."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # A notebook's cell may hold IPython's magics.
        return _without_comments(source)
    return [ast.dump(statement) for statement in _WithoutProse().visit(tree).body]


def _without_comments(text: str) -> list[str]:
    lines = [line.partition("#")[0].rstrip() for line in text.splitlines()]
    return [line for line in lines if line]


class _WithoutProse(ast.NodeTransformer):
    """Removes the words that are meant for a reader from a syntax tree."""

    def visit_Expr(self, node: ast.Expr) -> ast.Expr | None:
        is_docstring = isinstance(node.value, ast.Constant)
        return None if is_docstring else node

    def visit_Raise(self, node: ast.Raise) -> ast.Raise:
        if isinstance(node.exc, ast.Call):
            messages = (ast.Constant, ast.JoinedStr)
            node.exc.args = [arg for arg in node.exc.args if not isinstance(arg, messages)]
        return node
