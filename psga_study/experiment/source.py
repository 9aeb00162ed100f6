"""The user's own code: which modules it is in, and a digest that changes when it does."""

import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from psga import Settings
from psga_study.running.one_run import Case

OURS = ("psga", "psga_study")
STANDARD_LIBRARY = sysconfig.get_path("stdlib")
PLAIN = (str, bytes, int, float, complex, type(None), np.generic, Settings)
SKIPPED = (
    "__module__",
    "__firstlineno__",
    "__slotnames__",
)  # These change with no edit of a class.


def is_the_users(module_name: str | None) -> bool:
    """Whether a module is neither installed nor ours. A notebook's or a script's is the user's."""
    name = module_name or ""
    module = sys.modules.get(name)
    if module is None or name == "__main__":
        return True
    file = str(vars(module).get("__file__"))
    is_installed = file.startswith(STANDARD_LIBRARY) or "-packages" in file
    return file.endswith(".py") and not is_installed and name.split(".")[0] not in OURS


def digests(case: Case) -> tuple[str, str]:
    """A digest of a case's code, and one of the data that it names too, but for a generator's."""
    problem = case.problem
    function = getattr(problem.evaluator, "function", None)
    function = function or getattr(problem.evaluator, "formulas", problem.evaluator)
    box = [problem.lower, problem.upper, problem.slack, problem.tolerance]
    seen: dict[int, Any] = {}
    with_data = _digest([function, box, case.method, case.options, case.settings], seen)
    code = [each for each in seen.values() if isinstance(each, CodeType)]
    return _digest(code, seen={}), with_data


def _digest(things: list[Any], seen: dict[int, Any]) -> str:
    parts = _describe(things, seen)
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


def _describe(thing: Any, seen: dict[int, Any]) -> Iterator[str]:
    if isinstance(thing, PLAIN):
        yield repr(thing)
    elif isinstance(thing, np.ndarray) and thing.dtype != object:
        yield hashlib.sha256(thing.tobytes()).hexdigest()
    elif id(thing) not in seen:
        seen[id(thing)] = thing  # Holding it keeps its id from being used again.
        yield getattr(thing, "__name__", type(thing).__name__)
        for part in _parts(thing):
            yield from _describe(part, seen)


def _parts(thing: Any) -> list[Any]:
    """What decides a thing's behaviour. A library's function or object has only its name."""
    if isinstance(thing, list | tuple):
        return list(thing)
    if isinstance(thing, dict):
        return [*thing, *thing.values()]
    if isinstance(thing, partial):
        return [thing.func, thing.args, thing.keywords]
    if isinstance(thing, MethodType):
        return [thing.__func__, thing.__self__]
    if isinstance(thing, CodeType):
        return [thing.co_code, thing.co_consts, thing.co_names]
    if isinstance(thing, FunctionType):
        return _parts_of_a_function(thing) if is_the_users(thing.__module__) else []
    if isinstance(thing, type):
        classes = [cls for cls in thing.__mro__ if is_the_users(cls.__module__)]
        return [value for cls in classes for key, value in vars(cls).items() if key not in SKIPPED]
    if isinstance(thing, ModuleType):
        return []
    if is_the_users(type(thing).__module__):
        return [type(thing), getattr(thing, "__dict__", None)]
    return [getattr(thing, "__wrapped__", None), getattr(thing, "fget", None)]


def _parts_of_a_function(function: FunctionType) -> list[Any]:
    names = sorted(_names_in(function.__code__))
    used = [cell.cell_contents for cell in function.__closure__ or ()]
    used += [function.__globals__.get(name) for name in names]
    for module in [each for each in used if isinstance(each, ModuleType)]:
        if is_the_users(module.__name__):
            used += [vars(module).get(name) for name in names]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, used]


def _names_in(code: CodeType) -> set[str]:
    inner = [_names_in(each) for each in code.co_consts if isinstance(each, CodeType)]
    return set(code.co_names).union(*inner)
