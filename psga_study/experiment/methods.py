"""An experiment's methods: their labels, their settings and their controls.

A method may require settings other than the paper's. Its control is the paper's method (PSGA) under
those same settings, so that a comparison of the two shows the effect of the method alone.
"""

from dataclasses import dataclass, field, replace
from typing import Any

from psga import Evolution, Problem, Settings, rivals
from psga_study.experiment.loading import Found, distinct_names, without_repeats


@dataclass(frozen=True)
class Method:
    """A method with its own options, and the label that it has in tables and plots.

    `method` is a name such as "psga", "adaptive" or "ry", a subclass of `psga.Evolution`, or a
    function `(problem, evaluations, seed)`. `options` holds its keyword arguments.
    """

    method: Any
    options: dict[str, Any] = field(default_factory=dict)
    label: str = ""

    def __post_init__(self) -> None:
        if isinstance(self.method, str):
            names = ["adaptive", *rivals.names()]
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
    """A method as it enters the experiment. The table has a row for it on each problem."""

    label: str
    # This is the `method` argument of `psga.solve`.
    method: Any
    options: dict[str, Any]
    # If this is true, the method starts from `psga.adaptive_settings()` instead of the paper's
    # settings.
    adaptive: bool
    # A method breeds if it is a subclass of `Evolution`. It then runs the paper's loop of
    # generations, and obeys the settings.
    breeds: bool
    # This maps each setting that the method requires to its value, which overrides the usual one.
    requires: dict[str, Any]

    def settings(self, problem: Problem) -> Settings:
        """The method's settings on a problem. The caller still has to set ε and the generations."""
        settings = paper_settings(problem)
        if self.adaptive:
            settings = Settings().for_size(problem.n)
        return replace(settings, **self.requires)

    def has_epsilon(self, problem: Problem) -> bool:
        """Whether the experiment may set the method's ε, the expansion factor of crossover.

        It may not if the method has no ε, requires a fixed one, or steers ε during the run.
        """
        if not self.breeds or "epsilon" in self.requires:
            return False
        return not self.settings(problem).steer


def paper_settings(problem: Problem) -> Settings:
    """The settings with which we replicate the paper's Table 1.

    `ties="first"` lets the first of several tied offspring win, whatever its f. The offspring are
    in random order, so ties are broken at random.

    The population is the paper's, or 2n for a problem of n variables if that is larger. It has to
    grow with n, because crossover needs n + 1 parents.
    """
    paper = Settings(ties="first", epsilon=4.5)
    return replace(paper, population=max(paper.population, 2 * problem.n))


def labelled_entries(found: list[Found]) -> list[Entry]:
    """The methods that were found, each with a label of its own."""
    if not found:
        raise ValueError('there is no method: give one or more, such as "psga deb"')
    found = [replace(item, value=_as_method(item.value)) for item in without_repeats(found)]
    labels = distinct_names([_label(item) for item in found], found)
    return [_entry(item.value, label) for item, label in zip(found, labels, strict=True)]


def _as_method(value: object) -> Method:
    return value if isinstance(value, Method) else Method(value)


def _label(found: Found) -> str:
    """A method's own label, or else its name and its options, as in "penalty (c=2)"."""
    given: Method = found.value
    if given.label:
        return str(given.label)
    if isinstance(given.method, str):
        return _with_values(given.method, given.options)
    name = getattr(given.method, "__name__", "<lambda>")
    if name == "<lambda>":
        name = found.variable or "your method"
    return _with_values(name, given.options)


def _with_values(name: str, values: dict[str, Any]) -> str:
    if not values:
        return name
    pairs = [f"{key}={getattr(value, '__name__', value)}" for key, value in values.items()]
    return f"{name} ({', '.join(pairs)})"


def _entry(given: Method, label: str) -> Entry:
    adaptive = given.method == "adaptive"
    method = "psga" if adaptive else given.method
    # For a name, `configured` returns a partial, whose `func` is the method's class.
    kind = rivals.configured(method, {}).func if isinstance(method, str) else method
    breeds = isinstance(kind, type) and issubclass(kind, Evolution)
    requires = dict(getattr(kind, "requires", {})) if breeds else {}
    return Entry(label, method, given.options, adaptive, breeds, requires)


def control_for(entry: Entry, problems: list[Problem]) -> Entry | None:
    """PSGA under the settings that a method requires, or None if they are PSGA's own."""
    changes = {}
    for key, value in sorted(entry.requires.items()):
        paper_values = (getattr(paper_settings(problem), key, None) for problem in problems)
        if any(paper_value != value for paper_value in paper_values):
            changes[key] = value
    if not changes:
        return None
    label = _with_values("psga", changes)
    return Entry(label, "psga", options={}, adaptive=False, breeds=True, requires=changes)
