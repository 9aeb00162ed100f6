"""A method's class, found by name, and the options that it takes."""

import importlib
import inspect
from collections.abc import Callable
from functools import partial
from inspect import Parameter
from numbers import Real
from typing import Any

from psga.core.loop import Evolution
from psga.core.settings import is_number
from psga.rivals import names
from psga.solving import checks

FIXED_ARGUMENTS = 3  # These arguments, such as problem, settings and stream, precede the options.
MAX_OPTION = 1e15  # Up to this, a whole number is exact as a float.


def configured(method: str | type[Evolution], options: dict[str, Any]) -> partial[Any]:
    """A method's class with its options checked and bound."""
    cls = class_of(method)
    check_options(cls, options)
    # Our rivals take only numbers. A user's class may take any values, so we leave those alone.
    if isinstance(method, str):
        for key, value in options.items():
            if not (is_number(value, Real) and 0 <= value < MAX_OPTION):
                raise ValueError(f"{key} must be a number from 0 to 1e15, not {value!r}")
    return partial(checks.checked(cls) if checks.is_a_users(cls) else cls, **options)


def check_options(method: Callable[..., Any], options: dict[str, Any]) -> None:
    """Raise an error if a required option is missing, or if the method does not take an option."""
    parameters = options_of(method)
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


def class_of(method: Any) -> Any:
    if isinstance(method, type) and issubclass(method, Evolution):
        return method
    if method == "psga":
        return Evolution
    if method in names():
        return importlib.import_module(f"psga.rivals.{method}").Search
    # `solve` also takes a function, but deals with one before it comes here.
    allowed = f"{', '.join(names())}, or a subclass of psga.Evolution, or a function"
    raise ValueError(f"unknown method {method!r}; allowed: {allowed}")


def options_of(method: Callable[..., Any]) -> list[Parameter]:
    """A method's options, which are its parameters after the fixed arguments."""
    if isinstance(method, type):
        # The checks pass their arguments on, and the loop's own `x0` is no option.
        authors = [cls for cls in method.__mro__ if "__init__" in vars(cls)]
        method = next(cls for cls in authors if cls is not checks.Evolution)
        if method is Evolution:
            return []
    options = []
    for place, parameter in enumerate(inspect.signature(method).parameters.values()):
        only_by_keyword = parameter.kind in (Parameter.KEYWORD_ONLY, Parameter.VAR_KEYWORD)
        is_fixed = place < FIXED_ARGUMENTS and not only_by_keyword
        if not is_fixed and parameter.kind != Parameter.VAR_POSITIONAL:
            options.append(parameter)
    return options
