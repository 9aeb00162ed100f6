"""An experiment's problems: their names, and the budgets and optima of the paper's G1–G5."""

from dataclasses import replace

import numpy as np

import psga
from psga import Problem
from psga_study.experiment.loading import Found, distinct_names, without_repeats

# The study derives these optima, and a test checks this copy of them. No method ever sees them.
OPTIMA = {
    "G1": 5126.498109595273,
    "G2": 0.05394984777027201,
    "G3": 680.6300573744021,
    "G4": 7049.248020528666,
    "G5": 24.306209068179808,
}
# A problem from outside the paper gets this many generations, as three of the paper's five do.
GENERATIONS = 500


def named_problems(found: list[Found]) -> list[Problem]:
    """The problems that were found, each with a name of its own."""
    if not found:
        raise ValueError('there is no problem: give one, such as "G3" or "beam.py:problem"')
    found = without_repeats([replace(item, value=_as_problem(item.value)) for item in found])
    names = distinct_names([_name(item) for item in found], found)
    return [replace(item.value, name=name) for item, name in zip(found, names, strict=True)]


def _as_problem(value: object) -> Problem:
    if isinstance(value, str):
        return psga.problems.get(value)
    if not isinstance(value, Problem):
        raise TypeError(f"problem must come from psga.Problem.from_function, not be {value!r}")
    return value


def _name(found: Found) -> str:
    """A problem's own name. If it was made from a lambda, its variable or file names it."""
    if found.value.name != "<lambda>":
        return str(found.value.name)
    if found.path is None:
        return "your problem"
    # The variable gives the name, unless it is the default, "problem", or is empty, as it is for an
    # item of a list. The file's name then says more.
    if found.variable in ("problem", ""):
        return found.path.stem
    return found.variable


def name_in_paper(problem: Problem) -> str | None:
    """Which of G1–G5 this is, if any. Its formulas and bounds decide, not its name."""
    for name in OPTIMA:
        original = psga.problems.get(name)
        same_box = np.array_equal([problem.lower, problem.upper], [original.lower, original.upper])
        if same_box and problem.evaluator == original.evaluator:
            return name
    return None


def usual_generations(problem: Problem) -> int:
    """The paper's generations for one of its problems, and `GENERATIONS` for any other."""
    name = name_in_paper(problem)
    if name is None:
        return GENERATIONS
    return psga.table1_settings(name).generations


def known_optimum(problem: Problem) -> float | None:
    """The least f of one of the paper's problems, and None for any other problem.

    A problem's `slack` is the amount by which an equality may be missed. That moves the optimum, so
    even one of the paper's problems gives None if it has equalities and a slack other than 0.
    """
    name = name_in_paper(problem)
    has_loose_equalities = problem.equalities > 0 and problem.slack != 0
    if name is None or has_loose_equalities:
        return None
    return OPTIMA[name]
