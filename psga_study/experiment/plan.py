"""An experiment's plan: which methods meet on which problems, at what budget, on what seeds."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from psga import Problem, cec2006
from psga_study.experiment.loading import Loader, split_words
from psga_study.experiment.methods import Entry, control_for, labelled_entries, paper_settings
from psga_study.experiment.problems import (
    is_of_the_suite,
    known_optimum,
    named_problems,
    usual_generations,
)
from psga_study.running.one_run import Case, Name, in_our_loop

METHODS = ("psga", "adaptive", "ry", "deb")
# They are the same in every experiment, so that its ε stays as it is when it grows.
TUNING_SEEDS = range(1_000_000_001, 1_000_000_006)
MAX_RUNS = 10_000


@dataclass(frozen=True)
class Plan:
    """An experiment that is yet to be run."""

    problems: list[Problem]
    optima: list[float | None]  # Only the report reads these.
    labels: list[str]  # The methods come first, and then the controls that we added.
    controls: dict[str, str]  # This maps a method's label to its control's.
    cases: list[Case]
    to_tune: set[Name]
    seeds: range

    def __str__(self) -> str:
        lines = []
        for problem, optimum in zip(self.problems, self.optima, strict=True):
            known = "is not known" if optimum is None else f"is {optimum:.10g}"
            budget = max(case.budget for case in self.cases if case.problem is problem)
            lines.append(f"{problem!r} gets {budget:,} evaluations a run. Its optimum {known}.")
        lines.append(f"The methods are {', '.join(self.labels)}.")
        for label, control in self.controls.items():
            lines.append(f"{label} has other settings, so {control} is its control.")
        return "\n".join(lines)


def plan_experiment(
    problem: Any,
    methods: Any = METHODS,
    *,
    runs: int = 20,
    first_seed: int = 1,
    generations: int | None = None,
    evaluations: int | None = None,
    epsilon: Any = None,
    optimum: Any = None,
) -> Plan:
    """Check the input and plan the experiment. Nothing is run.

    `problem` and `methods` are each one thing, a list, or a text such as "G3 beam.py:problem".

    A run's budget can be given as `evaluations` or as `generations`. The latter stands for the
    evaluations that the paper's method spends in that many generations. With neither, the paper's
    problems G1–G5 get the paper's budget, those of CEC 2006 the suite's, and any other problem
    500 generations.

    `epsilon` and `optimum` each hold a value for each problem. A single ε may also serve for all
    the problems. Where ε is None, it is tuned.
    """
    runs = _whole_number("runs", runs, least=1, most=MAX_RUNS)
    first_seed = _whole_number("first_seed", first_seed, least=0)
    if generations is not None and evaluations is not None:
        raise ValueError("give the budget as generations or as evaluations, but not as both")
    if generations is not None:
        generations = _whole_number("generations", generations, least=0)
    if evaluations is not None:
        evaluations = _whole_number("evaluations", evaluations, least=1)

    loader = Loader()
    problems = named_problems(loader.find_all(problem, default_variable="problem"))
    entries = labelled_entries(loader.find_all(methods, default_variable="method"))
    entries, controls = _with_controls(entries, problems)

    seeds = range(first_seed, first_seed + runs)
    if set(seeds) & set(TUNING_SEEDS):
        raise ValueError(f"first_seed: the five seeds from {TUNING_SEEDS[0]} are kept for tuning")

    cases = []
    to_tune = set()
    for each, its_epsilon in zip(problems, _epsilons(epsilon, problems), strict=True):
        for entry in entries:
            budget = _budget(entry, each, generations, evaluations)
            settings = entry.settings(each).with_budget(budget)
            case = Case(each, entry.label, settings, entry.method, entry.options, budget)
            if entry.takes_epsilon and its_epsilon is None:
                to_tune.add(case.name)
            elif entry.takes_epsilon:
                case = case.with_settings(epsilon=its_epsilon)
            cases.append(case)

    labels = [entry.label for entry in entries]
    return Plan(problems, _optima(optimum, problems), labels, controls, cases, to_tune, seeds)


def _with_controls(
    entries: list[Entry], problems: list[Problem]
) -> tuple[list[Entry], dict[str, str]]:
    """The methods followed by their controls, and a map from a method's label to its control's."""
    if len(entries) == 1:  # A single method is compared with nothing, so it needs no control.
        return entries, {}
    every = list(entries)
    controls = {}
    for entry in entries:
        control = control_for(entry, problems)
        if control is None:
            continue
        same = [each for each in every if replace(each, label=control.label) == control]
        if not same and control.label in [each.label for each in every]:
            raise ValueError(f"the label {control.label!r} is needed for {entry.label}'s control")
        if not same:
            every.append(control)
        controls[entry.label] = same[0].label if same else control.label
    return every, controls


def _budget(
    entry: Entry, problem: Problem, generations: int | None, evaluations: int | None
) -> int:
    """A method's budget. Unless it is given as `evaluations`, it ends with a whole generation."""
    settings = entry.settings(problem)
    if "generations" in entry.changes:
        return settings.evaluations
    if evaluations is not None:
        return evaluations
    budget = cec2006.EVALUATIONS
    if generations is not None or not is_of_the_suite(problem):
        generations = usual_generations(problem) if generations is None else generations
        budget = replace(paper_settings(problem), generations=generations).evaluations
    in_a_generation = settings.matings * settings.offspring
    if not in_our_loop(entry.method) or budget < settings.population + in_a_generation:
        return budget
    return budget - (budget - settings.population) % in_a_generation


def _epsilons(given: Any, problems: list[Problem]) -> list[float | None]:
    values = _numbers("epsilon", given)
    if len(values) == 1:
        return values * len(problems)
    _check_one_each("epsilon", values, problems)
    return values


def _optima(given: Any, problems: list[Problem]) -> list[float | None]:
    values = _numbers("optimum", given)
    if values == [None]:
        values = values * len(problems)
    _check_one_each("optimum", values, problems)
    return [
        known_optimum(problem) if value is None else value
        for value, problem in zip(values, problems, strict=True)
    ]


def _check_one_each(name: str, values: list[float | None], problems: list[Problem]) -> None:
    if len(values) != len(problems):
        names = ", ".join(problem.name for problem in problems)
        raise ValueError(f"{name} needs a number or None for each of {names}, not {values}")


def _numbers(name: str, given: Any) -> list[float | None]:
    """The numbers, or Nones, in a single value, a list or a text such as "680.63 None"."""
    if isinstance(given, str):
        items = split_words(given)
    elif isinstance(given, list | tuple):
        items = list(given)
    else:
        items = [given]
    return [_number_or_none(name, item) for item in items]


def _number_or_none(name: str, item: Any) -> float | None:
    if item is None or item == "None":
        return None
    try:
        number = float(item)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number or None, not {item!r}")
    return number


def _whole_number(name: str, value: Any, least: int, most: float = math.inf) -> int:
    """The value as an int. A float such as 1e5 is accepted if it is whole."""
    is_whole = isinstance(value, Real) and value % 1 == 0
    if not (is_whole and least <= value <= most):
        limit = f" to {most:,}" if most < math.inf else ""
        raise ValueError(f"{name} must be a whole number from {least}{limit}, not {value!r}")
    return int(value)
