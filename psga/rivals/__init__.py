"""Other methods, one module each, found by name. docs/extending.md says how to add one.

A module defines `Search(problem, settings, stream, *, options…)`. Iterating over it yields a
`Record` after each generation, and spends at most `settings.evaluations`.
"""

import importlib
import inspect
import pkgutil
from functools import partial
from numbers import Real
from typing import Any

from psga.core.loop import Evolution


def names() -> list[str]:
    return [*(m.name for m in pkgutil.iter_modules(__path__) if m.name[0] != "_"), "psga"]


def search(method: str | type[Evolution], options: dict[str, Any]) -> partial[Any]:
    """A method with its options, which `solve` and the study alike start on a problem."""
    cls: Any = Evolution if method == "psga" else method
    if isinstance(cls, str) and cls in names():
        cls = importlib.import_module(f"{__name__}.{method}").Search
    elif not (isinstance(cls, type) and issubclass(cls, Evolution)):
        allowed = f"{', '.join(names())}, or a subclass of psga.Evolution"
        raise ValueError(f"unknown method {method!r}; allowed: {allowed}")
    kinds = cls.__mro__[:-1] if options else ()  # a subclass may pass options on to its parent
    taken = [p for k in kinds for p in inspect.signature(k).parameters.values() if p.name != "x0"]
    own = {p.name: p for p in taken if p.kind == p.KEYWORD_ONLY or p.default is not p.empty}
    for key, value in options.items():
        if key not in own:
            raise ValueError(f"unknown key {key!r}; allowed: {', '.join(own) or 'none'}")
        number = isinstance(value, Real) and not isinstance(value, bool)
        if isinstance(method, str) and not (number and 0 <= value < 1e15):
            raise ValueError(f"{key} must be a number from 0 to 1e15, not {value!r}")
    return partial(cls, **options)
