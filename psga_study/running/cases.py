"""The cases that params.yaml describes."""

from dataclasses import replace
from typing import Any

from psga_study.files import read
from psga_study.params import Changes, Grid, Params, PlannedSample, option_sets
from psga_study.running.one_run import Case


def optimum(problem: str, relaxed: bool = False) -> float:
    """A problem's exact optimum. If `relaxed`, its equalities may be off by `judge.slack`."""
    optima = read("data/results/optima.csv").set_index("problem")
    return float(optima.loc[problem, "relaxed_optimum" if relaxed else "optimum"])


def label_of(changes: Changes) -> str:
    """The label that some changes have in the run files, such as "c=0.5 beta=1"."""
    return " ".join(f"{key}={value}" for key, value in changes.items())


def reading_case(params: Params, problem: str, reading: str | None = None) -> Case:
    """A reading, by default ours, at its tuned ε."""
    reading = params.reading_named(reading)
    found = params.problem(problem)
    settings = params.settings(problem, reading)
    return Case(found, f"psga-{reading}", settings, optimum=optimum(found.name))


def relaxed(params: Params, case: Case) -> Case:
    """The case with |h| ≤ `judge.slack` in place of h = 0."""
    problem = case.problem.relaxed(params.judge.slack) if case.problem.equalities else case.problem
    return replace(case, problem=problem, optimum=optimum(problem.name, relaxed=True))


def changed(case: Case, changes: Changes) -> Case:
    return replace(case, label=label_of(changes)).with_settings(**changes)


def moved(case: Case, offset: float) -> Case:
    return case.with_settings(epsilon=max(round(case.epsilon + offset, 6), 0))


def rival_cases(params: Params, case: Case, name: str, grid: Grid) -> list[Case]:
    """A rival in the place of the case's method, with each combination of a grid of options."""
    given = dict(params.rivals.get(name, {}))
    given.pop("generations", None)  # The rival then gets the case's budget.
    return [
        replace(
            case, label=f"{name} {label_of(options)}".strip(), method=name, options=given | options
        )
        for options in option_sets(grid)
    ]


def variant_cases(params: Params, problem: str) -> list[Case]:
    """Our reading with each other rule of selection."""
    ours = reading_case(params, problem)
    cases = []
    for setting, choices in params.variants.one_at_a_time.items():
        cases += [changed(ours, {setting: choice}) for choice in choices]
    for name, grid in params.variants.rules.items():
        cases += rival_cases(params, ours, name, grid)
    return cases


def single_changes(params: Params) -> dict[tuple[str, Any], str | None]:
    """Each change to one open point of our reading, with the reading that it makes, if any."""
    any_problem = next(iter(params.generations))
    readings = {params.settings(any_problem, name, epsilon=0): name for name in params.readings}
    return {
        (point, choice): readings.get(params.settings(any_problem, epsilon=0, **{point: choice}))
        for point, choices in params.open_points.items()
        for choice in choices
    }


def open_point_cases(params: Params, problem: str) -> list[Case]:
    """Our reading with each single change, but for those that make a reading with its own runs."""
    ours = reading_case(params, problem)
    return [
        changed(ours, {point: choice})
        for (point, choice), reading in single_changes(params).items()
        if reading is None
    ]


def planned_cases(params: Params, plan: PlannedSample, problem: str) -> list[Case]:
    """A planned sample's reading, and then its control, if it has one."""
    ours = reading_case(params, problem).with_settings(epsilon=plan.epsilon[problem])
    controls = [plan.change | plan.control] if plan.control else []
    return [changed(ours, changes) for changes in [plan.change, *controls]]
