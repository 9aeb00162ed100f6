"""The project's folder, and the error for a mistake in an input file.

This module imports only the standard library.
"""

from pathlib import Path


class InputError(ValueError):
    """A mistake in a file that users edit. Its message is all they need to see."""

    def _render_traceback_(self) -> list[str]:
        """Give IPython the lines to show in place of a traceback."""
        return [str(self)]


def root() -> Path:
    """Return the project's folder: the nearest one that holds params.yaml, from here upwards."""
    here = Path.cwd()
    for folder in [here, *here.parents]:
        if (folder / "params.yaml").is_file():
            return folder
    raise InputError("params.yaml was not found here or above; run this inside a clone of psga")
