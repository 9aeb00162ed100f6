"""Tables, figures and wording that are made from stored runs."""

# Importing `_moved` lets old programs import the modules that have left this package.
from psga import _moved  # noqa: F401
