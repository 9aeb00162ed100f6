"""From runs to tables, verdicts and figures. Nothing here is slow."""

from psga import _moved  # noqa: F401 (it finds the modules that have left this package)
