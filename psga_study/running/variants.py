"""Our reading's loop with other rules of selection, and the controls of the verdict."""

from dataclasses import replace

from psga._moved import moved_names
from psga_study.params import Params
from psga_study.running.many_runs import reading_case, with_epsilon
from psga_study.running.one_run import Case
from psga_study.running.rival_runs import searches


def variant_cases(params: Params, problem: str) -> list[Case]:
    """Each change to our reading, and each rival rule in its loop. ε is still to be set."""
    ours, cases = reading_case(params, problem, params.ours), []
    for point, choices in params.variants.one_at_a_time.items():
        for choice in choices:
            settings = replace(ours.settings, **{point: choice})
            cases.append(replace(ours, method=f"{point}={choice}", settings=settings))
    for name, grid in params.variants.rules.items():
        for label, search in searches(params, name, grid).items():
            cases.append(replace(ours, method=label, search=search))
    return cases


def open_point_cases(params: Params, problem: str) -> list[Case]:
    """Each change to one open point, unless it is a reading of its own. ε is still to be set."""
    ours = reading_case(params, problem, params.ours)
    return [
        replace(ours, method=method, settings=replace(ours.settings, **{point: choice}))
        for (point, choice), method in params.single_changes.items()
        if not method.startswith("psga-")
    ]


def wrong_epsilon_cases(params: Params, problem: str) -> list[Case]:
    """Our reading, with ε moved each way from its tuned value."""
    ours, offset = reading_case(params, problem, params.ours), params.controls.offset
    moves = {f"ε − {offset:g}": -offset, f"ε + {offset:g}": offset}
    return [
        with_epsilon(replace(ours, method=name), max(round(ours.settings.epsilon + move, 6), 0))
        for name, move in moves.items()
    ]


__getattr__ = moved_names(__name__)
