"""The paper's algorithm on other CEC 2006 problems, at the ε that `epsilon_for` predicts."""

from dataclasses import replace

from psga._moved import moved_names
from psga.paper import epsilon_for
from psga_study import published
from psga_study.params import Params
from psga_study.running import cec_problems
from psga_study.running.one_run import Case

LARGE = 8  # variables, from which the paper doubles its generations: G4 has as many


def cec_case(params: Params, name: str, method: str) -> Case:
    """Our reading on a CEC 2006 problem, at the predicted ε and the paper's budget for its size."""
    problem = cec_problems.problem(name)
    like = params.reading("G4" if problem.n >= LARGE else "G3", params.ours)
    best_known = float(published.cec2006().number(name, "best_known"))
    return Case(problem, best_known, method, replace(like, epsilon=epsilon_for(problem.n)))


__getattr__ = moved_names(__name__)
