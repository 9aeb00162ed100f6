"""How an experiment's runs were made. It is all that the report needs beside the runs."""

import json
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import numpy as np

from psga import Problem
from psga_study.experiment.pilot import Pilot
from psga_study.experiment.plan import Plan

VERSION = 2  # version 1 was a table and two plots, with no outline and no runs
SAMPLE = 32  # random points of the box, at which the variation of f is measured
SAME_PILOT = (
    1e-6  # pilots that agree to this share are the same, as another CPU may round otherwise
)


@dataclass(frozen=True)
class ProblemFacts:
    """What the report needs to know of a problem."""

    name: str
    tolerance: float  # the largest violation of a feasible point
    optimum: float | None
    variation: float | None  # how much f typically varies over the box, if it does


@dataclass(frozen=True)
class Outline:
    """The contents of experiment.json."""

    problems: list[ProblemFacts]
    labels: list[str]  # of the methods, and after them of the controls
    controls: dict[str, str]  # from a method's label to its control's, if it has one
    seeds: list[int]
    # These two have a key for each case, such as "deb on G3".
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
        return cls.from_json(outline.to_json())  # so that it compares equal to one that was stored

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
                before = stored.settings[case].get(key, value)
                if repr(before) != repr(value):  # NaN is not equal to itself, but its text is.
                    return f"for {case}, {key} was {before}, and is now {value}"
            if not _same_pilot(self.fingerprints[case], stored.fingerprints[case]):
                return f"a short run of {case} now gives another result, so some code has changed"
        return None

    def with_optima_of(self, other: "Outline") -> Self:
        """This outline with another's optima, which may change as no run depends on them."""
        problems = [
            replace(ours, optimum=theirs.optimum)
            for ours, theirs in zip(self.problems, other.problems, strict=True)
        ]
        return replace(self, problems=problems)


def _same_pilot(ours: list[float], stored: list[float]) -> bool:
    if not ours or not stored:  # A noisy function leaves nothing to compare.
        return True
    return len(ours) == len(stored) and np.allclose(ours, stored, rtol=SAME_PILOT, atol=0)


def _plain_value(value: Any) -> Any:
    """What JSON holds for a value that it has no type for. A function is known by its name."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if type(value).__repr__ is object.__repr__:  # That text holds an address, which changes.
        return type(value).__name__
    return getattr(value, "__name__", None) or str(value).partition(" at 0x")[0]


@np.errstate(over="ignore")
def _variation(problem: Problem) -> float | None:
    """The median distance of f from its median, over some random points of the box."""
    points = np.random.default_rng(0).uniform(problem.lower, problem.upper, (SAMPLE, problem.n))
    f = problem.evaluate(points.T).f
    f = f[np.isfinite(f)]
    if len(f) == 0:
        return None
    variation = float(np.median(abs(f - np.median(f))))
    return variation if 0 < variation < np.inf else None
