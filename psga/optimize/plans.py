"""A plan: the best point by the linear model of `Neighbours`, as SciPy's `milp` finds it.

A step changes one integer by +1 or −1, and the model supposes that the effects of steps add up. The
scale of f, or of a constraint, is the largest change in its value that one step or one continuous
variable can make.

The integer program has three kinds of unknown, in this order:

1. for each step of an integer, whether it is taken (0 or 1);
2. for each continuous variable, how far it moves, in widths of the box;
3. by how much each constraint is missed, if the program is elastic (allows such misses).
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array  # Given a dense matrix, SciPy resets the warning filters.

from psga.core.jit import Floats
from psga.optimize.neighbours import Neighbours

# Branch and bound stops after this many nodes. Unlike a limit on time, that gives the same plan
# every time.
MOST_NODES = 300
# Missing a constraint by its scale costs this multiple of f's scale, so feasibility comes first.
PRICE_OF_A_MISS = 1e3


def plan(model: Neighbours, most_steps: float, elastic: bool, seconds: float) -> Floats | None:
    """The best untried point within `most_steps`, or None if `milp` finds none in time.

    If `elastic`, the constraints may be missed, at a high price.
    """
    space = model.space
    place = model.continuous_place  # It runs from 0 at a lower bound to 1 at an upper bound.
    step_count = model.steps.shape[1]
    # `changes` says how much one unit of each unknown (a column) changes f (row 0) and each
    # constraint (the other rows). Each row is in units of its scale.
    changes = np.hstack([model.effects, model.slopes]) / model.scales[:, None]
    if elastic:
        changes = np.hstack([changes, _miss_columns(model)])
    unknowns = changes.shape[1]
    steps = slice(0, step_count)
    moves = slice(step_count, step_count + len(place))

    integrality = np.zeros(unknowns, bool)
    integrality[steps] = True
    lower = np.zeros(unknowns)
    lower[moves] = -place
    upper = np.full(unknowns, np.inf)
    upper[steps] = 1
    upper[moves] = 1 - place

    solution = milp(
        changes[0],
        integrality=integrality,
        bounds=Bounds(lower, upper),
        constraints=[_modelled_constraints(model, changes), _rules(model, most_steps, unknowns)],
        options={"node_limit": MOST_NODES, "time_limit": seconds},
    ).x
    if solution is None:
        return None
    x = model.x + model.steps @ solution[steps].round()
    x[space.continuous] += solution[moves] * space.width[space.continuous]
    return x.clip(space.lower, space.upper)


def _miss_columns(model: Neighbours) -> Floats:
    """The columns of `changes` for the unknowns that allow a constraint to be missed.

    Each constraint gets an unknown that lowers its value. An equality can be missed on either side,
    so it also gets one that raises its value. Each of these unknowns adds to the objective, row 0.
    """
    identity = np.eye(len(model.values))
    columns = np.hstack([-identity[:, model.constraint_rows], identity[:, model.is_equality]])
    columns[0] = PRICE_OF_A_MISS
    return columns


def _modelled_constraints(model: Neighbours, changes: Floats) -> LinearConstraint:
    """The problem's constraints, as limits on how much each may change from here."""
    slack = np.where(model.is_equality, model.problem.slack, 0.0)
    most = (slack - model.values) / model.scales
    least = np.where(model.is_equality, (-slack - model.values) / model.scales, -np.inf)
    return LinearConstraint(csr_array(changes[1:]), least[1:], most[1:])


def _rules(model: Neighbours, most_steps: float, unknowns: int) -> LinearConstraint:
    """Which sets of steps may be taken together."""
    step_count = model.steps.shape[1]
    # No integer steps both up and down.
    rows = list(abs(model.steps[model.space.integer]))
    limits = [1.0] * len(rows)
    # There are at most `most_steps` steps in all.
    rows.append(np.ones(step_count))
    limits.append(most_steps)
    # No tried point may be proposed again. The mask `taken` marks the steps that lead to the point.
    # A plan scores +1 for each of those that it takes, and −1 for any other step that it takes.
    # Only that very set of steps scores `taken.sum()`, so the limit on the score is 1 less.
    for x in model.tried:
        taken = model.steps.T @ (x - model.x) > 0
        rows.append(np.where(taken, 1.0, -1.0))
        limits.append(taken.sum() - 1)

    matrix = np.zeros((len(rows), unknowns))
    matrix[:, :step_count] = rows
    return LinearConstraint(csr_array(matrix), ub=limits)
