"""Find the problems or methods that the user named, in a list or a text such as "G3 beam.py"."""

import os
import re
import runpy
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# Words are separated by spaces, commas, square brackets and quotes, because papermill passes a list
# as a text such as "['G1', 'G3']".
WORD = re.compile(r"""[^\s,\[\]'"]+""")
# An address names a file and perhaps a variable in it, as in "beam.py" or "beam.py:problem".
ADDRESS = re.compile(r"(?P<path>.+\.py)(?::(?P<variable>\w+))?")


@dataclass(frozen=True)
class Found:
    """A problem, a method or the name of one, with the file and variable that held it, if any."""

    value: Any
    path: Path | None = None
    variable: str = ""


class Loader:
    """Finds what the user's words name. It runs each file once, however often it is named."""

    def __init__(self) -> None:
        # This maps each file that has been run to its variables.
        self.files: dict[Path, dict[str, Any]] = {}

    def find_all(self, given: Any, default_variable: str) -> list[Found]:
        """Each problem or method in a text or a list.

        A file that is named without a variable, such as "beam.py", must define `default_variable`.
        """
        found = []
        if isinstance(given, str | Path):
            for word in split_words(str(given)):
                found += self._find(word, default_variable)
        elif isinstance(given, Iterable):
            for item in given:
                found += self.find_all(item, default_variable)
        else:
            found.append(Found(given))
        return found

    def _find(self, word: str, default_variable: str) -> list[Found]:
        address = ADDRESS.fullmatch(word)
        if address is None:
            return [Found(word)]
        path = Path(address["path"]).expanduser().resolve()
        variable = address["variable"] or default_variable
        if path not in self.files:
            self.files[path] = run_file(path)
        if variable not in self.files[path]:
            raise ValueError(f"{address['path']} defines no {variable!r}")
        value = self.files[path][variable]
        if isinstance(value, list | tuple):
            return [Found(item, path) for item in value]
        return [Found(value, path, variable)]


def split_words(text: str) -> list[str]:
    """The words of a text. The path of an existing Python file is one word, even with spaces."""
    words = []
    matches = list(WORD.finditer(text))
    while matches:
        start = matches[0].start()
        # Take the shortest span of words from `start` that names a file. If no span does, take
        # just the word at `start`.
        spans = [text[start : match.end()] for match in matches]
        word = next((span for span in spans if _names_a_file(span)), spans[0])
        words.append(word)
        matches = [match for match in matches if match.start() >= start + len(word)]
    return words


def _names_a_file(text: str) -> bool:
    address = ADDRESS.fullmatch(text)
    if address is None:
        return False
    # We use os.path, because pathlib raises an error for a text that is too long to be a path.
    return os.path.isfile(os.path.expanduser(address["path"]))  # noqa: PTH111, PTH113


def run_file(path: Path) -> dict[str, Any]:
    """Run a Python file, and return its variables. It may import the modules beside it.

    Afterwards these neighbouring modules are dropped from `sys.modules`, for two reasons:

    - The modules are then pickled and sent to the worker processes, which need not import them.
    - Two files in different folders can each import a `helper.py` of their own.
    """
    if not path.is_file():
        raise FileNotFoundError(f"there is no file {path}")
    sys.path.insert(0, str(path.parent))
    already_imported = set(sys.modules)
    try:
        return runpy.run_path(str(path))
    finally:
        imported = set(sys.modules) - already_imported
        top_level = {name for name in imported if "." not in name}
        neighbours = {name for name in top_level if _lies_in(path.parent, name)}
        for name in imported:
            if name.split(".")[0] in neighbours:
                del sys.modules[name]


def _lies_in(folder: Path, module_name: str) -> bool:
    """Whether a module was imported from Python source directly inside this folder."""
    module = sys.modules[module_name]
    is_file = getattr(module, "__file__", None) == str(folder / f"{module_name}.py")
    is_package = str(folder / module_name) in getattr(module, "__path__", [])
    return is_file or is_package


def distinct_names(names: list[str], sources: list[Found]) -> list[str]:
    """The names, made unique and with their whitespace collapsed.

    A name that occurs twice is prefixed with its file's name, as in "beam.cost". If it has no file,
    or still clashes, it is numbered, as in "cost (2)".
    """
    names = [" ".join(name.split()) or "unnamed" for name in names]
    counts = Counter(names)
    distinct: list[str] = []
    for name, source in zip(names, sources, strict=True):
        if counts[name] > 1 and source.path is not None:
            name = f"{source.path.stem}.{name}"
        candidate = name
        number = 1
        while candidate in distinct:
            number += 1
            candidate = f"{name} ({number})"
        distinct.append(candidate)
    return distinct


def without_repeats(found: list[Found]) -> list[Found]:
    """The list, with a thing that was given twice kept only in its first place."""
    kept: dict[str | int, Found] = {}
    for item in found:
        identity = item.value if isinstance(item.value, str) else id(item.value)
        kept.setdefault(identity, item)
    return list(kept.values())
