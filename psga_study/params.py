"""`params.yaml`, read and checked as a whole before any work starts.

Three modules share the work. `params_sections` declares the keys, `params_values` defines the types
of their values, and `params_checks` tests that the values fit together.
"""

import codecs
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from ruamel.yaml import YAML, YAMLError

from psga._moved import moved_names
from psga_study.params_checks import check
from psga_study.params_sections import CEC_METHODS, CEC_PROBLEMS, Params, Sweep, option_sets
from psga_study.params_values import Changes
from psga_study.project import InputError, root

__all__ = [
    "CEC_METHODS",
    "CEC_PROBLEMS",
    "Changes",
    "InputError",
    "Params",
    "Sweep",
    "load_params",
    "option_sets",
    "root",
]


def load_params(path: Path | None = None) -> Params:
    """Return the checked contents of params.yaml, or raise an InputError that names the mistake."""
    path = path or root() / "params.yaml"
    data = _read_yaml(path)
    try:
        return _checked(data)
    except ValidationError as error:
        lines = [f"{path.name}: {_explain(mistake)}" for mistake in error.errors()]
        raise InputError("\n".join(lines)) from None
    except ValueError as error:
        raise InputError(f"{path.name}: {error}") from None


def _read_yaml(path: Path) -> Any:
    """Read a file as YAML 1.2, as the pipeline tool DVC does, so that 1e-4 is a number."""
    try:
        text = path.read_bytes().removeprefix(codecs.BOM_UTF8).decode()
        return YAML(typ="safe", pure=True).load(text)
    except UnicodeDecodeError:
        raise InputError(f"{path.name}: save it as UTF-8, the one encoding DVC reads") from None
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path.name}, line {mark.line + 1}" if mark else path.name
        problem = getattr(error, "problem", error)
        raise InputError(f"{place}: {problem}") from None


def _checked(data: Any) -> Params:
    params = _in_current_format(data)
    if params is None:
        # Either the file comes from an earlier release, or it has a mistake. `open_old_file`
        # handles both cases: it returns the checked parameters of an old file, or raises an error
        # that names the mistake.
        from psga_study.legacy.params import open_old_file

        return open_old_file(data)
    check(params)
    return params


def _in_current_format(data: Any) -> Params | None:
    """Return the parameters, or None if `data` is invalid or lacks a section of this release."""
    try:
        params = Params.model_validate(data)
    except ValidationError:
        return None
    has_every_section = set(data) == set(Params.model_fields)
    return params if has_every_section else None


def _explain(mistake: Any) -> str:
    """Rephrase a pydantic error, as in "likeness.factor: must be greater than 1, not 1"."""
    if mistake["type"] == "missing":
        message = "is missing"
    elif mistake["type"] == "value_error":  # One of our own validators wrote this message.
        message = mistake["msg"].removeprefix("Value error, ")
    else:
        rule = mistake["msg"].replace("Input should", "must")
        message = f"{rule}, not {mistake['input']!r}"
    key = ".".join(str(part) for part in mistake["loc"])
    return f"{key}: {message}" if key else message


# Names that have moved to other modules can still be imported from here, with a warning.
__getattr__ = moved_names(__name__)
