"""The check: are the results, and the docs' copies of them, the committed ones?"""

import io
import subprocess
import sys
import tarfile
from itertools import zip_longest
from pathlib import Path
from typing import NoReturn

from psga_study.commands.documents import with_includes
from psga_study.files import root

DOCUMENTS = ("README.md", "docs/replication.md")
DOWNLOAD = "build/original"  # Without git, the first `make` command keeps the files here.


def main() -> None:
    here = root()
    source, originals = _originals(here)
    current = _files_in(here, "data")
    for name in sorted((current.keys() | originals.keys()) - set(DOCUMENTS)):
        if name not in current or name not in originals:
            state = "is missing" if name in originals else "is new"
            sys.exit(f"Different: {name} {state}.")
        _compare(name, source, originals[name], "now", current[name])

    for name in DOCUMENTS:
        for text in originals[name], (here / name).read_text(encoding="utf-8"):
            _compare(name, "shown", text, "in its table's file", with_includes(text))
    print(f"Same: the {len(current)} files in data/, and the docs' tables, are as {source}.")


def _originals(here: Path) -> tuple[str, dict[str, str]]:
    """Where the original files come from, and their text by name."""
    if (here / ".git").exists():
        return "committed", _committed(here)
    originals = _files_in(here / DOWNLOAD, ".")
    if not originals.keys() >= set(DOCUMENTS):
        _give_up(f"there is no .git, and {DOWNLOAD} lacks the files that came in the download")
    return "downloaded", originals


def _committed(here: Path) -> dict[str, str]:
    command = ["git", "archive", "HEAD", "data", *DOCUMENTS]
    try:
        archive = subprocess.run(command, cwd=here, capture_output=True, check=True).stdout
    except FileNotFoundError:
        _give_up("git is not installed")
    except subprocess.CalledProcessError as error:
        _give_up(f"git says: {error.stderr.decode().strip()}")
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        files = {member.name: tar.extractfile(member) for member in tar}
        return {name: file.read().decode() for name, file in files.items() if file}


def _files_in(base: Path, folder: str) -> dict[str, str]:
    """The text of each file below a folder, but for hidden ones such as a file browser leaves."""
    texts = {}
    for path in (base / folder).rglob("*"):
        name = path.relative_to(base)
        if path.is_file() and not any(part.startswith(".") for part in name.parts):
            texts[name.as_posix()] = path.read_text(encoding="utf-8", errors="replace")
    return texts


def _compare(name: str, one_name: str, one: str, other_name: str, other: str) -> None:
    pairs = zip_longest(one.splitlines(), other.splitlines(), fillvalue="(no such row)")
    for number, (row, other_row) in enumerate(pairs, start=1):
        if row != other_row:
            sys.exit(
                f"{one_name}: {row}\n{other_name}: {other_row}\nDifferent: {name}, row {number}."
            )


def _give_up(cause: str) -> NoReturn:
    sys.exit(f"Not compared: {cause}")
