"""The committed files, and what dvc.lock records of each stage.

In a download without git, "committed" means the copy that the Makefile keeps in build/original.
"""

import hashlib
import subprocess
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from psga_study.params import InputError, root

# This maps a stage's name to its entry in dvc.lock.
Stages = dict[str, dict[str, Any]]


class Baseline:
    """The files that a rerun is compared with."""

    def __init__(self) -> None:
        # This is the folder that stands in for git in a download, and None in a clone.
        self.copy: Path | None = None
        if (root() / ".git").exists():
            self.name = "commit " + _git("rev-parse", "--short", "HEAD").decode().strip()
            # This is the command that puts the committed dvc.lock back.
            self.restore = "git restore dvc.lock"
            listing = _git("ls-tree", "-r", "-z", "--name-only", "HEAD").decode()
            self.files = set(listing.split("\0"))
        else:
            self.copy = root() / "build/original"
            self.name = "build/original"
            self.restore = "cp build/original/dvc.lock ."
            copied = [path for path in self.copy.rglob("*") if path.is_file()]
            self.files = {path.relative_to(self.copy).as_posix() for path in copied}
        self.stages = _parse_lock(self.read("dvc.lock"))
        if not self.stages:
            raise InputError(f"{self.name} holds no results. Start from a fresh clone or download.")

    def read(self, path: str) -> bytes | None:
        """The committed contents of a file, or None if it was not committed."""
        if path not in self.files:
            return None
        if self.copy is not None:
            return (self.copy / path).read_bytes()
        return _git("show", f"HEAD:./{path}")

    def differs(self, path: str) -> bool:
        """Whether the file on disk is not the committed one."""
        return self.read(path) != on_disk(path)

    def stages_now(self) -> Stages:
        """The stages of the dvc.lock on disk, which is refused if it looks damaged.

        DVC writes the file in place, so Ctrl-C can cut it short. A stage with fewer outputs than
        in the committed file is a sign of that. But if dvc.yaml has been edited, the user may have
        removed those outputs on purpose, so the file is accepted.
        """
        now = _parse_lock(on_disk("dvc.lock"))
        has_lost_outputs = any(
            len(outputs(now.get(name))) < len(outputs(stage)) for name, stage in self.stages.items()
        )
        is_unreadable = len(now) == 0
        if is_unreadable or (has_lost_outputs and not self.differs("dvc.yaml")):
            raise InputError(f"dvc.lock is cut short or damaged. Run `{self.restore}`, and retry.")
        return now


def on_disk(path: str) -> bytes | None:
    """The current contents of a file of the project, or None if there is no such file."""
    file = root() / path
    return file.read_bytes() if file.is_file() else None


def outputs(stage: Any) -> dict[str, str | None]:
    """A stage's files, each with the MD5 that it had when the stage wrote it.

    In a dvc.lock that was cut short, a stage or one of its entries may be incomplete.
    """
    if not isinstance(stage, dict):
        return {}
    entries = [entry for entry in stage.get("outs") or [] if isinstance(entry, dict)]
    return {entry["path"]: entry.get("md5") for entry in entries if "path" in entry}


def inputs(stage: dict[str, Any]) -> list[str]:
    """The files and folders that a stage depends on."""
    return [entry["path"] for entry in stage.get("deps", [])]


def md5(content: bytes | None) -> str:
    """The MD5 hash of a file's contents, as dvc.lock records it. A missing file counts as empty."""
    return hashlib.md5(content or b"", usedforsecurity=False).hexdigest()


def is_within(file: str, place: str) -> bool:
    """Whether a file is the file `place`, or lies in the folder `place`."""
    return file == place or file.startswith(place + "/")


def _parse_lock(lock: bytes | None) -> Stages:
    """The stages of a dvc.lock, or none if it cannot be read."""
    try:
        return dict(YAML(typ="safe").load(lock or b"")["stages"])
    except (YAMLError, TypeError, KeyError, ValueError):
        return {}


def _git(*arguments: str) -> bytes:
    try:
        done = subprocess.run(["git", *arguments], cwd=root(), capture_output=True)
    except OSError as error:
        raise InputError(f"git cannot be run ({error}). Install it, and retry.") from None
    if done.returncode != 0:
        message = " ".join(done.stderr.decode(errors="replace").split())
        raise InputError(f'git says "{message}". Mend that, or start from a fresh clone.')
    return done.stdout
