"""The outline records how an experiment's runs were made. A report needs only it and the runs.

A case is one method on one problem, and its pilot is a short trial run. The numbers that a pilot
ends with are the case's fingerprint, which reveals a later change in the user's code.
"""

import json
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import numpy as np

from psga import Problem
from psga_study.experiment.pilot import Pilot
from psga_study.experiment.plan import Plan

# This is the version of the folder's format. Version 1 had only a table and two plots.
VERSION = 2
# The variation of f is measured at this many random points within the bounds.
SAMPLE = 32
# Fingerprints are compared with this relative tolerance, because another CPU may round differently.
SAME_PILOT = 1e-6


@dataclass(frozen=True)
class ProblemFacts:
    """What the report needs to know of a problem."""

    name: str
    # A point is feasible if its violation is at most this.
    tolerance: float
    optimum: float | None
    # This is how much f typically varies within the bounds, or None if no variation was measured.
    variation: float | None


@dataclass(frozen=True)
class Outline:
    """The contents of experiment.json."""

    problems: list[ProblemFacts]
    # The methods' labels come first, and then those of the controls.
    labels: list[str]
    # This maps a method's label to that of its control: PSGA under the settings that the method
    # requires.
    controls: dict[str, str]
    seeds: list[int]
    # These two dicts have a key for each case, such as "deb on G3".
    settings: dict[str, dict[str, Any]]
    fingerprints: dict[str, list[float]]

    @classmethod
    def of(cls, plan: Plan, pilots: list[Pilot]) -> Self:
        """The outline of a plan, given a pilot for each of its cases."""
        problems = [
            ProblemFacts(problem.name, problem.tolerance, optimum, _variation(problem))
            for problem, optimum in zip(plan.problems, plan.optima, strict=True)
        ]
        settings = {}
        fingerprints = {}
        for case, pilot in zip(plan.cases, pilots, strict=True):
            problem = case.problem
            key = f"{case.entry.label} on {problem.name}"
            fingerprints[key] = pilot.fingerprint
            settings[key] = {
                "evaluations": case.evaluations,
                **asdict(case.settings()),
                "epsilon": case.epsilon,
                "options": case.entry.options,
                "box": [problem.lower, problem.upper],
                "constraints": [problem.inequalities, problem.equalities],
                "slack": problem.slack,
                "tolerance": problem.tolerance,
            }
        outline = cls(
            problems, plan.labels, plan.controls, list(plan.seeds), settings, fingerprints
        )
        # The round trip gives each value its JSON form, so that it can be compared with a stored
        # outline.
        return cls.from_json(outline.to_json())

    def to_json(self) -> str:
        fields = vars(self) | {"problems": [asdict(problem) for problem in self.problems]}
        return json.dumps({"version": VERSION} | fields, indent=1, default=_plain_value) + "\n"

    @classmethod
    def from_json(cls, text: str) -> Self:
        fields = json.loads(text)
        version = fields.pop("version")
        if version != VERSION:
            raise ValueError(f"it has version {version}, and this psga reads version {VERSION}")
        fields["problems"] = [ProblemFacts(**problem) for problem in fields["problems"]]
        return cls(**fields)

    def difference_from(self, stored: "Outline") -> str | None:
        """The first reason why the stored runs are not runs of this experiment, if there is one."""
        names = [problem.name for problem in self.problems]
        stored_names = [problem.name for problem in stored.problems]
        if names != stored_names:
            return f"the problems were {stored_names}, and are now {names}"
        if self.labels != stored.labels:
            return f"the methods were {stored.labels}, and are now {self.labels}"
        if self.seeds != stored.seeds:
            return (
                f"there were {len(stored.seeds)} runs from seed {stored.seeds[0]}, "
                f"and are now {len(self.seeds)} from seed {self.seeds[0]}"
            )
        for case, settings in self.settings.items():
            for key, value in settings.items():
                # A setting that the stored outline does not record counts as unchanged.
                before = stored.settings[case].get(key, value)
                if repr(before) != repr(value):  # NaN is not equal to itself, but its text is.
                    return f"for {case}, {key} was {before}, and is now {value}"
            if not _same_pilot(self.fingerprints[case], stored.fingerprints[case]):
                return f"a short run of {case} now gives another result, so some code has changed"
        return None

    def with_optima_of(self, other: "Outline") -> Self:
        """A copy of this outline, with the optima of `other`.

        No run depends on an optimum, so the user may give new optima when resuming an experiment.
        """
        problems = [
            replace(ours, optimum=theirs.optimum)
            for ours, theirs in zip(self.problems, other.problems, strict=True)
        ]
        return replace(self, problems=problems)


def _same_pilot(ours: list[float], stored: list[float]) -> bool:
    # A noisy function has an empty fingerprint, so there is nothing to compare.
    if len(ours) == 0 or len(stored) == 0:
        return True
    return len(ours) == len(stored) and np.allclose(ours, stored, rtol=SAME_PILOT, atol=0)


def _plain_value(value: Any) -> Any:
    """A stand-in for a value that JSON cannot represent. A function is stored as its name."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    # The default repr holds a memory address, which differs from one process to the next.
    if type(value).__repr__ is object.__repr__:
        return type(value).__name__
    name = getattr(value, "__name__", None)
    if name:
        return name
    text_before_address, _, _ = str(value).partition(" at 0x")
    return text_before_address


@np.errstate(over="ignore")
def _variation(problem: Problem) -> float | None:
    """The median distance of f from its median, over some random points within the bounds."""
    points = np.random.default_rng(0).uniform(problem.lower, problem.upper, (SAMPLE, problem.n))
    f = problem.evaluate(points.T).f
    f = f[np.isfinite(f)]
    if len(f) == 0:
        return None
    variation = float(np.median(abs(f - np.median(f))))
    return variation if 0 < variation < np.inf else None
