"""Where the project's files are, and how tables of results are read and written."""

from pathlib import Path

import pandas as pd


class InputError(ValueError):
    """A mistake in a file that users edit. Its message is all they need to see."""

    def _render_traceback_(self) -> list[str]:
        """Give IPython the lines to show in place of a traceback."""
        return [str(self)]


def root() -> Path:
    """The project's folder: the nearest one that holds params.yaml, from here upwards."""
    here = Path.cwd()
    for folder in [here, *here.parents]:
        if (folder / "params.yaml").is_file():
            return folder
    raise InputError("params.yaml was not found here or above; run this inside a clone of psga")


def read(*paths: str) -> pd.DataFrame:
    """Some of the project's CSV files, or folders of them, as one table with every float exact."""
    files: list[Path] = []
    for name in paths:
        path = root() / name
        files += sorted(path.glob("*.csv")) if path.is_dir() else [path]
    tables = [pd.read_csv(file) for file in files]
    return pd.concat(tables, ignore_index=True)


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV. pandas writes each float with the digits that read back exactly."""
    return table.to_csv(index=False, lineterminator="\n")


class Output:
    """Writes a notebook's results below a folder. Without a folder it writes nothing."""

    def __init__(self, folder: str | None) -> None:
        self.folder = Path(folder) if folder else None

    def text(self, text: str, name: str) -> None:
        self.data(text.encode("utf-8"), name)

    def table(self, table: pd.DataFrame, name: str) -> None:
        self.text(csv_text(table), name)

    def data(self, contents: bytes, name: str) -> None:
        if self.folder is None:
            return
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents)
