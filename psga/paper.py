"""The settings whose tables look most like the paper's. docs/replication.md has the evidence."""

from psga import problems
from psga.core.problem import Problem
from psga.core.settings import Settings

# ε is fitted to the paper's Table 1, misses included. The generations are the paper's (§4).
EPSILON = {"G1": 4.7, "G2": 6.1, "G3": 4.8, "G4": 5.0, "G5": 5.7}
GENERATIONS = {"G1": 500, "G2": 500, "G3": 500, "G4": 1000, "G5": 1000}


def paper_settings(problem: str | Problem) -> Settings:
    """The headline reading, `psga-normalised`, for one of G1–G5 or its name."""
    name = problems.get(problem.name if isinstance(problem, Problem) else problem).name
    if name not in EPSILON:
        raise ValueError(f"{name} is not in the paper, whose problems are {', '.join(EPSILON)}")
    return Settings(
        weights="normalised", ties="first", epsilon=EPSILON[name], generations=GENERATIONS[name]
    )
