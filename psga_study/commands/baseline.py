"""The committed files, and the edits since then that may excuse another result.

In a download without git, "committed" means the copy that the Makefile keeps in build/original.
"""

import ast
import json
import subprocess
from functools import reduce
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from psga_study.params import InputError, root

Stages = dict[str, dict[str, Any]]  # of dvc.lock


class Baseline:
    def __init__(self) -> None:
        self.copy = None if (root() / ".git").exists() else root() / "build/original"
        if self.copy:
            self.name, self.restore = "build/original", "cp build/original/dvc.lock ."
            self.files = _files(self.copy, ".")
        else:
            self.name = "commit " + _git("rev-parse", "--short", "HEAD").decode().strip()
            self.restore = "git restore dvc.lock"
            self.files = set(_git("ls-tree", "-rz", "--name-only", "HEAD").decode().split("\0"))
        self.stages = _stages(self.read("dvc.lock"))
        if not self.stages:
            raise InputError(f"{self.name} holds no results. Start from a fresh clone or download.")

    def read(self, path: str) -> bytes | None:
        if path not in self.files:
            return None
        return (self.copy / path).read_bytes() if self.copy else _git("show", f"HEAD:./{path}")

    def stages_now(self) -> Stages:
        """Today's dvc.lock. DVC writes it in place, so Ctrl-C can cut it short."""
        now = _stages(on_disk("dvc.lock"))
        lost = any(len(outputs(now.get(k))) < len(outputs(v)) for k, v in self.stages.items())
        if not now or (lost and self.read("dvc.yaml") == on_disk("dvc.yaml")):
            raise InputError(f"dvc.lock is cut short or damaged. Run `{self.restore}`, and retry.")
        return now

    def edit(self, stages: Stages, name: str) -> str | None:
        """An uncommitted change to code or parameters with which a stage, or one before it, ran."""
        now, was = stages[name], self.stages.get(name, {})
        if now.get("cmd") != was.get("cmd") and self._edited("dvc.yaml"):
            return "dvc.yaml"
        values, before = (each.get("params", {}).get("params.yaml", {}) for each in (now, was))
        for key in values:
            if values[key] != before.get(key) and self._edited("params.yaml", key):
                return f"`{key}` in params.yaml"
        for path in (dep["path"] for dep in now.get("deps", []) if dep not in was.get("deps", [])):
            if path.startswith("data/"):
                makers = [k for k in stages if any(_under(o, path) for o in outputs(stages[k]))]
                edits = [self.edit(stages, maker) for maker in makers]
            else:
                files = _files(root(), path) | {f for f in self.files if _under(f, path)}
                edits = [file for file in sorted(files) if self._edited(file)]
            if edit := next(filter(None, edits), None):
                return edit
        return None

    def _edited(self, path: str, key: str = "") -> bool:
        return _meaning(path, self.read(path), key) != _meaning(path, on_disk(path), key)


def on_disk(path: str) -> bytes | None:
    return (root() / path).read_bytes() if (root() / path).is_file() else None


def outputs(stage: Any) -> dict[str, str | None]:
    """A stage's files, each with the MD5 that it had when the stage wrote it."""
    outs = stage.get("outs") or [] if isinstance(stage, dict) else []
    return {out["path"]: out.get("md5") for out in outs if isinstance(out, dict) and "path" in out}


def _meaning(path: str, content: bytes | None, key: str) -> Any:
    """What can move a number: no comment, and none of a notebook's prose, outputs or metadata."""
    if content is None:
        return None
    if path.endswith(".yaml"):
        steps = key.split(".") if key else []
        return reduce(lambda tree, k: (tree or {}).get(k), steps, YAML(typ="safe").load(content))
    text = content.decode(errors="replace")
    if path.endswith(".ipynb"):
        cells = (cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code")
        text = "\n".join("".join(cell["source"]) for cell in cells)
    try:
        return ast.dump(ast.parse(text))
    except (SyntaxError, ValueError):
        return text.split()


def _stages(lock: bytes | None) -> Stages:
    try:
        return dict(YAML(typ="safe").load(lock or b"")["stages"])
    except (YAMLError, TypeError, KeyError, ValueError):
        return {}


def _under(file: str, path: str) -> bool:
    return f"{file}/".startswith(f"{path}/")


def _files(folder: Path, path: str) -> set[str]:
    """A file, or those in a folder but for Python's and Jupyter's own."""
    found = [p.relative_to(folder) for p in (folder / path, *(folder / path).rglob("*"))]
    kept = (p for p in found if not {"__pycache__", ".ipynb_checkpoints"} & set(p.parts))
    return {p.as_posix() for p in kept if (folder / p).is_file()}


def _git(*arguments: str) -> bytes:
    try:
        done = subprocess.run(["git", *arguments], cwd=root(), capture_output=True)
    except OSError as error:
        raise InputError(f"git cannot be run ({error}). Install it, and retry.") from None
    if done.returncode:
        said = " ".join(done.stderr.decode(errors="replace").split())
        raise InputError(f'git says "{said}". Mend that, or start from a fresh clone.')
    return done.stdout
