"""Other methods, one module each, found by name. docs/extending.md says how to add one.

A module defines `Search(problem, settings, stream, *, options…)`. Iterating over it yields a
`Record` after each generation, and spends at most `settings.evaluations`.
"""

import importlib
import inspect
import pkgutil
from collections.abc import Callable
from functools import partial
from inspect import Parameter
from numbers import Real
from typing import Any

from psga.core.loop import Evolution
from psga.core.settings import is_number

FIXED_ARGUMENTS = 3  # These arguments, such as problem, settings and stream, precede the options.
MAX_OPTION = 1e15  # Up to this, a whole number is exact as a float.


def names() -> list[str]:
    """The name of each rival, and "psga", which is the paper's own method (`Evolution`)."""
    modules = [module.name for module in pkgutil.iter_modules(__path__)]
    return [name for name in modules if not name.startswith("_")] + ["psga"]


def configured(method: str | type[Evolution], options: dict[str, Any]) -> partial[Any]:
    """A method's class with its options checked and bound, for `solve` or the study to start."""
    cls = _class_of(method)
    check_options(cls, options)
    # Our rivals take only numbers. A user's class may take any values, so we leave those alone.
    if isinstance(method, str):
        for key, value in options.items():
            if not (is_number(value, Real) and 0 <= value < MAX_OPTION):
                raise ValueError(f"{key} must be a number from 0 to 1e15, not {value!r}")
    return partial(cls, **options)


search = configured  # Earlier releases have this name.


def check_options(method: Callable[..., Any], options: dict[str, Any]) -> None:
    """Raise an error if a required option is missing, or if the method does not take an option."""
    parameters = _options_of(method)
    for option in parameters:
        is_required = option.default is Parameter.empty and option.kind != Parameter.VAR_KEYWORD
        if is_required and option.name not in options:
            raise ValueError(f"the method needs the option {option.name!r}")

    if any(option.kind == Parameter.VAR_KEYWORD for option in parameters):
        return  # The method has `**kwargs`, so any key may be valid.
    allowed = [option.name for option in parameters]
    for key in options:
        if key not in allowed:
            raise ValueError(f"unknown key {key!r}; allowed: {', '.join(allowed) or 'none'}")


def _class_of(method: Any) -> Any:
    if isinstance(method, type) and issubclass(method, Evolution):
        return method
    if method == "psga":
        return Evolution
    if method in names():
        return importlib.import_module(f"{__name__}.{method}").Search
    # `solve` also takes a function, but deals with one before it comes here.
    allowed = f"{', '.join(names())}, or a subclass of psga.Evolution, or a function"
    raise ValueError(f"unknown method {method!r}; allowed: {allowed}")


def _options_of(method: Callable[..., Any]) -> list[Parameter]:
    """A method's options, which are its parameters after the fixed arguments.

    A class that keeps `Evolution.__init__` has none, as its starting point `x0` is not an option.
    """
    if isinstance(method, type) and method.__init__ is Evolution.__init__:  # type: ignore[misc]
        return []
    options = []
    for place, parameter in enumerate(inspect.signature(method).parameters.values()):
        only_by_keyword = parameter.kind in (Parameter.KEYWORD_ONLY, Parameter.VAR_KEYWORD)
        is_fixed = place < FIXED_ARGUMENTS and not only_by_keyword
        if not is_fixed and parameter.kind != Parameter.VAR_POSITIONAL:
            options.append(parameter)
    return options
