"""The pages and notebooks that a reader sees, and the tables that the pages include."""

import json
import os
import re
from pathlib import Path

from psga_study.files import InputError, root

INDEX = "notebooks/00_index.ipynb"
LINK_TO_NOTEBOOK = re.compile(r"\]\(([\w./-]+\.ipynb)")
# A page shows a generated file between <!-- include path --> and <!-- end -->.
INCLUDE = re.compile(r"<!-- include (?P<path>\S+) -->\n.*?<!-- end -->", re.DOTALL)


def pages() -> list[Path]:
    return [root() / "README.md", *sorted((root() / "docs").glob("*.md"))]


def with_includes(text: str) -> str:
    """A page's text, with the present contents of each file that it includes."""

    def fill(include: re.Match[str]) -> str:
        path = root() / include["path"]
        if not path.is_file():
            raise InputError(f"a page includes {include['path']}, which is missing")
        contents = path.read_text(encoding="utf-8")
        return f"<!-- include {include['path']} -->\n{contents}\n<!-- end -->"

    return INCLUDE.sub(fill, text)


def every_notebook() -> list[Path]:
    """The index and every notebook that its links lead to, which leaves out scratch notebooks."""
    found = set()
    waiting = {root() / INDEX}
    while waiting:
        path = waiting.pop()
        found.add(path)
        cells = json.loads(path.read_bytes())["cells"]
        links = LINK_TO_NOTEBOOK.findall("".join("".join(cell["source"]) for cell in cells))
        targets = {Path(os.path.normpath(path.parent / link)) for link in links}
        waiting |= {target for target in targets if target.is_file()} - found
    return sorted(found)
