"""Where the project's files are, and how tables of results are read and written."""

from pathlib import Path

import pandas as pd

from psga_study.params import root


def read(*paths: str) -> pd.DataFrame:
    """Some CSV files of the project, or folders of them, as one table with every float exact."""
    files: list[Path] = []
    for path in (root() / path for path in paths):
        files += sorted(path.glob("*.csv")) if path.is_dir() else [path]
    tables = [pd.read_csv(file) for file in files]
    return pd.concat(tables, ignore_index=True)


class Output:
    """Writes a notebook's results below a folder. Without a folder it writes nothing."""

    def __init__(self, folder: str | None) -> None:
        self.folder = Path(folder) if folder else None

    def text(self, text: str, name: str) -> None:
        if path := self._path(name):
            path.write_text(text, encoding="utf-8", newline="\n")

    def table(self, table: pd.DataFrame, name: str) -> None:
        self.text(table.to_csv(index=False, lineterminator="\n"), name)

    def image(self, png: bytes, name: str) -> None:
        if path := self._path(name):
            path.write_bytes(png)

    def _path(self, name: str) -> Path | None:
        if self.folder is None:
            return None
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        return self.folder / name
