"""The paper's algorithm on other CEC 2006 problems, at the ε that `epsilon_for` predicts."""

from dataclasses import replace

from psga._moved import moved_names
from psga.paper import epsilon_for
from psga_study import published
from psga_study.params import Params
from psga_study.running import cec_problems
from psga_study.running.one_run import Case

LARGE = 8  # The paper gives twice the generations to its problems with this many variables or more.


def cec_case(params: Params, name: str, method: str) -> Case:
    """Return our reading on a CEC 2006 problem, at the predicted ε and the paper's budget."""
    problem = cec_problems.problem(name)
    best_known = float(published.cec2006().number(name, "best_known"))
    # G4 has the paper's larger budget, and G3 its smaller one.
    similar_problem = "G4" if problem.n >= LARGE else "G3"
    settings = params.reading(similar_problem, params.ours)
    return Case(problem, best_known, method, replace(settings, epsilon=epsilon_for(problem.n)))


__getattr__ = moved_names(__name__)
