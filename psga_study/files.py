"""Where the project's files are, and how tables of results are read and written."""

from pathlib import Path

import pandas as pd

from psga_study.project import root


def read(*paths: str) -> pd.DataFrame:
    """Read some CSV files, or folders of them, as one table with every float exact.

    The paths are relative to the project's folder.
    """
    files: list[Path] = []
    for relative_path in paths:
        path = root() / relative_path
        if path.is_dir():
            files += sorted(path.glob("*.csv"))
        else:
            files.append(path)
    tables = [pd.read_csv(file) for file in files]
    return pd.concat(tables, ignore_index=True)


class Output:
    """Writes a notebook's results below a folder. Without a folder it writes nothing."""

    def __init__(self, folder: str | None) -> None:
        self.folder = Path(folder) if folder else None

    def text(self, text: str, name: str) -> None:
        self._write(text.encode("utf-8"), name)

    def table(self, table: pd.DataFrame, name: str) -> None:
        self.text(table.to_csv(index=False, lineterminator="\n"), name)

    def image(self, png: bytes, name: str) -> None:
        self._write(png, name)

    def _write(self, contents: bytes, name: str) -> None:
        if self.folder is None:
            return
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents)
