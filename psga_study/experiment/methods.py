"""An experiment's methods: their labels, their settings and their controls."""

import re
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

import psga
from psga import Problem, Settings, rivals
from psga.solving.options import check_options, class_of, options_of
from psga_study.experiment.loading import Found, distinct_names, without_repeats
from psga_study.running.one_run import in_our_loop

UNTUNED = 4.5  # A method has this ε until it is tuned.


@dataclass(frozen=True)
class Method:
    """A method with its own options, and the label that it has in tables and plots.

    `method` is a name such as "psga", "adaptive" or "ry", a subclass of `psga.Evolution`, or a
    function `(problem, evaluations, seed)`. `options` holds its keyword arguments and, if it runs
    in our loop, any fields of `psga.Settings`.
    """

    method: Any
    options: dict[str, Any] = field(default_factory=dict)
    label: str = ""

    def __post_init__(self) -> None:
        if isinstance(self.method, str):
            names = ["adaptive", "minimize", *rivals.names()]
            if self.method not in names:
                raise ValueError(
                    f"unknown method {self.method!r}; give one of {', '.join(names)}, "
                    "or one of your own, such as mine.py:Search"
                )
        elif not callable(self.method):
            raise TypeError(
                "a method must be a name, a subclass of psga.Evolution or a function "
                f"(problem, evaluations, seed), not {self.method!r}"
            )
        if not isinstance(self.options, dict):
            raise TypeError(f"options must be a dict, not {self.options!r}")


@dataclass(frozen=True)
class Entry:
    """A method as it enters the experiment. `method` and `options` are arguments of `solve`."""

    label: str
    method: Any
    options: dict[str, Any]
    changes: dict[str, Any]  # These are the settings that it is given, or requires.

    def settings(self, problem: Problem) -> Settings:
        if self.changes.get("epsilon", UNTUNED) is None:
            return Settings(**self.changes).for_size(problem.n)
        return replace(paper_settings(problem), **self.changes)

    @property
    def takes_epsilon(self) -> bool:
        """Whether the experiment sets the method's ε."""
        has_its_own = "epsilon" in self.changes or self.changes.get("steer")
        return in_our_loop(self.method) and not has_its_own


def paper_settings(problem: Problem) -> Settings:
    """The settings of our Table 1. The population grows with n, to supply n + 1 parents."""
    paper = Settings(ties="first", epsilon=UNTUNED)
    return replace(paper, population=max(paper.population, 2 * problem.n))


def minimize(problem: Problem, evaluations: int, seed: int, **options: Any) -> None:
    """`psga.minimize` as a method."""
    from scipy.optimize import NonlinearConstraint

    lower_limits = [-np.inf] * problem.inequalities + [0] * problem.equalities
    constraint = NonlinearConstraint(lambda x: problem.evaluate(x).constraints, lower_limits, 0)
    psga.minimize(
        lambda x: problem.evaluate(x).f,
        np.column_stack([problem.lower, problem.upper]),
        constraints=constraint if lower_limits else (),
        vectorized=True,
        rng=seed,
        maxfev=evaluations,
        eq_tol=problem.slack or problem.tolerance / max(problem.equalities, 1),
        **options,
    )


def labelled_entries(found: list[Found]) -> list[Entry]:
    """The methods that were found, each with a label of its own."""
    if not found:
        raise ValueError('there is no method: give one or more, such as "psga deb"')
    found = [replace(item, value=_as_method(item.value)) for item in without_repeats(found)]
    labels = distinct_names([_label(item) for item in found], found)
    return [_entry(item.value, label) for item, label in zip(found, labels, strict=True)]


def control_for(entry: Entry, problems: list[Problem]) -> Entry | None:
    """PSGA under the settings of another method, or None if they are PSGA's own."""
    changes = {
        key: value
        for key, value in sorted(entry.changes.items())
        if any(getattr(paper_settings(problem), key) != value for problem in problems)
        or key == "epsilon"
    }
    if entry.method == "psga" or not changes:
        return None
    return Entry(_with_values("psga", changes), "psga", {}, changes)


def _as_method(value: object) -> Method:
    return value if isinstance(value, Method) else Method(value)


def _label(found: Found) -> str:
    """A method's own label, or else its name and its options, as in "penalty (c=2)"."""
    given: Method = found.value
    if given.label:
        return str(given.label)
    name = given.method if isinstance(given.method, str) else getattr(given.method, "__name__", "")
    if name in ("", "<lambda>"):
        name = found.variable or "your method"
    return _with_values(name, given.options)


def _with_values(name: str, values: dict[str, Any]) -> str:
    if not values:
        return name
    return f"{name} ({', '.join(f'{key}={_brief(value)}' for key, value in values.items())})"


def _brief(value: Any) -> str:
    """A value as text that is the same in every process, and so holds no address."""
    if type(value).__repr__ is object.__repr__:
        return type(value).__name__
    return re.sub(r" at 0x\w+", "", str(getattr(value, "__name__", value)))


def _entry(given: Method, label: str) -> Entry:
    method = given.method
    if method == "minimize":
        return Entry(label, minimize, given.options, {})
    changes: dict[str, Any] = {}
    if method == "adaptive":
        method, changes = "psga", {"epsilon": None}
    kind = class_of(method) if isinstance(method, str) else method

    options = dict(given.options)
    if in_our_loop(method):
        its_own = {option.name for option in options_of(kind)}
        settings = {each.name for each in fields(Settings)} - its_own
        changes |= {key: options.pop(key) for key in given.options if key in settings}
        for key in changes.keys() & kind.requires.keys():
            if changes[key] != kind.requires[key]:
                raise ValueError(f"{label} requires {key}={kind.requires[key]}")
        changes |= kind.requires
    check_options(kind, options)
    return Entry(label, method, options, changes)
