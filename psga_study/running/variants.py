"""Our reading with one thing changed: the rule of selection, an open point or ε.

An open point is a detail that the paper does not specify, such as how to break ties. A reading
makes one choice for each open point, and ours is the reading that the study reports.

A case is a method with its settings on a problem. ε sets the width of the crossover.
"""

from dataclasses import replace
from typing import Any

from psga._moved import moved_names
from psga_study.params import Params
from psga_study.running.many_runs import reading_case, with_epsilon_moved
from psga_study.running.one_run import Case
from psga_study.running.rival_runs import searches


def variant_cases(params: Params, problem: str) -> list[Case]:
    """Return a case for each rule of selection under `variants` in params.yaml.

    Each case is our reading, with that rule in place of the paper's. A rule is either a change to
    one setting or a rival method's rule. The caller sets each case's ε.
    """
    ours = reading_case(params, problem, params.ours)
    cases = []
    for setting, choices in params.variants.one_at_a_time.items():
        cases += [_changed(ours, setting, choice) for choice in choices]
    for rival, grid in params.variants.rules.items():
        for label, search in searches(params, rival, grid).items():
            cases.append(replace(ours, method=label, search=search))
    return cases


def open_point_cases(params: Params, problem: str) -> list[Case]:
    """Return our reading with each change to one open point. The caller sets each one's ε.

    A change is left out if it turns our reading into another of the `readings` in params.yaml,
    because that reading has its own runs. `params.single_changes` gives such a change the
    reading's label, which starts with "psga-".
    """
    ours = reading_case(params, problem, params.ours)
    cases = []
    for (point, choice), method in params.single_changes.items():
        is_a_reading = method.startswith("psga-")
        if not is_a_reading:
            cases.append(_changed(ours, point, choice))
    return cases


def wrong_epsilon_cases(params: Params, problem: str) -> list[Case]:
    """Return our reading with ε below its tuned value, and with ε above it."""
    ours = reading_case(params, problem, params.ours)
    offset = params.controls.offset
    return [
        replace(with_epsilon_moved(ours, -offset), method=f"ε − {offset:g}"),
        replace(with_epsilon_moved(ours, offset), method=f"ε + {offset:g}"),
    ]


def _changed(case: Case, setting: str, choice: Any) -> Case:
    """Return the case with one setting changed, under a label such as "bounds=reflect"."""
    settings = replace(case.settings, **{setting: choice})
    return replace(case, method=f"{setting}={choice}", settings=settings)


# Names that have moved to other modules can still be imported from here, with a warning.
__getattr__ = moved_names(__name__)
