"""Other methods, one module each, found by name. docs/extending.md says how to add one.

A module defines `Search(problem, settings, stream, *, options…)`. Iterating over it yields a
`Record` after each generation, and spends at most `settings.evaluations`.
"""

import importlib
import inspect
import pkgutil
from functools import partial
from typing import Any


def search(name: str, options: dict[str, Any]) -> partial[Any]:
    """The `Search` of a rival, with its options from params.yaml."""
    known = [m.name for m in pkgutil.iter_modules(__path__) if not m.name.startswith("_")]
    if name not in known:
        raise ValueError(f"unknown rival; allowed: {', '.join(known)}")
    cls = importlib.import_module(f"{__name__}.{name}").Search
    own = [p.name for p in inspect.signature(cls).parameters.values() if p.kind == p.KEYWORD_ONLY]
    for key, value in options.items():
        if key not in own:
            raise ValueError(f"unknown key {key!r}; allowed: {', '.join(own) or 'none'}")
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e15:
            raise ValueError(f"{key} must be a number from 0 to 1e15, not {value!r}")
    return partial(cls, **options)
