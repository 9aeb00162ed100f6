"""An experiment's problems: their names, and the optima of those that come with psga."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

import psga
from psga import Problem, cec2006
from psga.cec2006.register import SuiteProblem
from psga.paper import GENERATIONS as PAPERS_GENERATIONS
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
    found = [replace(item, value=each) for item in found for each in _as_problems(item.value)]
    found = without_repeats(found)
    names = distinct_names([_name(item) for item in found], found)
    return [replace(item.value, name=name) for item, name in zip(found, names, strict=True)]


def _as_problems(value: object) -> list[Problem]:
    if isinstance(value, Problem):
        return [value]
    if not isinstance(value, str):
        raise TypeError(f"problem must come from psga.Problem.from_function, not be {value!r}")
    if value.lower() == "cec2006":
        return list(cec2006.ALL.values())
    if value.lower() in cec2006.ALL:
        return [cec2006.get(value)]
    if value.upper() in psga.problems.ALL:
        return [psga.problems.get(value)]
    raise ValueError(
        f"unknown problem {value!r}; give one of {', '.join(psga.problems.ALL)}, g01 to g24, "
        "cec2006, or one of your own, such as mine.py:problem"
    )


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


def _original(problem: Problem, known: Mapping[str, Problem]) -> Problem | None:
    """Which of some known problems this is, if any. Its formulas and bounds decide."""
    for original in known.values():
        same_box = np.array_equal([problem.lower, problem.upper], [original.lower, original.upper])
        if same_box and problem.evaluator == original.evaluator:
            return original
    return None


def is_of_the_suite(problem: Problem) -> bool:
    return isinstance(problem, SuiteProblem)


def usual_generations(problem: Problem) -> int:
    """The paper's generations for one of its problems, and `GENERATIONS` for any other."""
    original = _original(problem, psga.problems.ALL)
    return PAPERS_GENERATIONS.get(original.name, GENERATIONS) if original else GENERATIONS


def known_optimum(problem: Problem) -> float | None:
    """The least f of a problem that comes with psga, unless another slack has moved it."""
    original = _original(problem, cec2006.ALL if is_of_the_suite(problem) else psga.problems.ALL)
    if original is None or (problem.equalities > 0 and problem.slack != original.slack):
        return None
    return original.optimum if isinstance(original, SuiteProblem) else OPTIMA.get(original.name)
