"""An experiment's plan: which methods meet on which problems, at what budget, on what seeds.

A method that requires settings other than the paper's gets a control, which is the paper's method
(PSGA) under those settings. ε is the expansion factor of crossover.
"""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from psga import Problem
from psga_study.experiment.loading import Loader, split_words
from psga_study.experiment.methods import Entry, control_for, labelled_entries, paper_settings
from psga_study.experiment.one_run import Case, cost_of_generation
from psga_study.experiment.problems import known_optimum, named_problems, usual_generations

METHODS = ("psga", "adaptive", "ry", "deb")
# ε is tuned on this many seeds, or on `runs` seeds if the user asks for fewer runs than this.
TUNING_SEEDS = 5
# A method gets at most this many runs on a problem. More would make the rank test too costly.
MAX_RUNS = 10_000


@dataclass(frozen=True)
class Plan:
    """An experiment that is yet to be run."""

    problems: list[Problem]
    # There is one optimum for each problem. Only the report reads them.
    optima: list[float | None]
    # The methods' labels come first, and then those of the controls.
    labels: list[str]
    # This maps a method's label to its control's label, if it has a control.
    controls: dict[str, str]
    # There is a case for each method on each problem.
    cases: list[Case]
    seeds: range
    tuning_seeds: range

    def __str__(self) -> str:
        lines = []
        for problem, optimum in zip(self.problems, self.optima, strict=True):
            known = "is not known" if optimum is None else f"is {optimum:.10g}"
            budget = max(case.evaluations for case in self.cases if case.problem is problem)
            lines.append(f"{problem!r} gets {budget:,} evaluations a run. Its optimum {known}.")
        lines.append(f"The methods are {', '.join(self.labels)}.")
        for label, control in self.controls.items():
            lines.append(f"{label} requires other settings, so {control} is added as its control.")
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
    problems G1–G5 get the paper's budget, and any other problem gets 500 generations.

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

    cases = []
    for each, its_epsilon in zip(problems, _epsilons(epsilon, problems), strict=True):
        for entry in entries:
            budget = _budget(entry, each, generations) if evaluations is None else evaluations
            cases.append(Case.plan(each, entry, budget, its_epsilon))

    seeds = range(first_seed, first_seed + runs)
    return Plan(
        problems=problems,
        optima=_optima(optimum, problems),
        labels=[entry.label for entry in entries],
        controls=controls,
        cases=cases,
        seeds=seeds,
        tuning_seeds=range(seeds.stop, seeds.stop + min(runs, TUNING_SEEDS)),
    )


def _with_controls(
    entries: list[Entry], problems: list[Problem]
) -> tuple[list[Entry], dict[str, str]]:
    """The methods followed by their controls, and a map from a method's label to its control's."""
    if len(entries) == 1:  # A single method is compared with nothing, so it needs no control.
        return entries, {}
    labels = [entry.label for entry in entries]
    added = {}
    controls = {}
    for entry in entries:
        control = control_for(entry, problems)
        if control is None:
            continue
        if control.label in labels:
            raise ValueError(f"the label {control.label!r} is needed for {entry.label}'s control")
        added[control.label] = control
        controls[entry.label] = control.label
    return entries + list(added.values()), controls


def _budget(entry: Entry, problem: Problem, generations: int | None) -> int:
    """A method's budget: the evaluations that the paper's method spends in `generations`.

    A method that runs in the paper's loop (`entry.breeds`) may spend a different number on each
    generation. Its budget is rounded down to its first population plus whole generations.
    """
    if generations is None:
        generations = usual_generations(problem)
    budget = replace(paper_settings(problem), generations=generations).evaluations
    settings = entry.settings(problem)
    if not entry.breeds or budget < settings.population:
        return budget
    left_over = (budget - settings.population) % cost_of_generation(settings)
    return budget - left_over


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
