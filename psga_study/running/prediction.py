"""The paper's algorithm on other CEC 2006 problems, at the ε that `epsilon_for` predicts.

ε sets the width of the crossover. Our reading is the study's choice for each detail that the paper
leaves open. A case is a method with its settings on a problem.
"""

from dataclasses import replace

from psga._moved import moved_names
from psga.paper import epsilon_for
from psga_study import published
from psga_study.params import Params
from psga_study.running import cec_problems
from psga_study.running.one_run import Case

# A problem with at least this many variables gets 1,000 generations, and a smaller one gets 500.
# The paper's own five problems follow this rule.
LARGE = 8


def cec_case(params: Params, name: str, method: str) -> Case:
    """Return our reading of the paper on a CEC 2006 problem, at the predicted ε.

    `name` is the problem's name, and `method` is the label that the runs will have.
    """
    problem = cec_problems.problem(name)
    best_known = float(published.cec2006().number(name, "best_known"))
    # The settings come from one of the paper's problems: G4 has 1,000 generations, and G3 has 500.
    similar_problem = "G4" if problem.n >= LARGE else "G3"
    settings = params.reading(similar_problem, params.ours)
    return Case(problem, best_known, method, replace(settings, epsilon=epsilon_for(problem.n)))


# Names that have moved to other modules can still be imported from here, with a warning.
__getattr__ = moved_names(__name__)
