"""A last try to refute the best point, in the ways in which all descents can be wrong alike.

Their steps may be on the wrong scale for a variable, or it may have no effect over most of the box.
So each variable alone is moved by every power of ten. Those that prove idle, as f stays the same
when they move far, are then drawn anew together. Trial chose the numbers.
"""

from typing import NamedTuple

import numpy as np

from psga.core.jit import Floats
from psga.optimize.progress import Progress
from psga.optimize.space import Space

SHORTEST_MOVE = 1e-12  # This is the shortest move from 0 or from a bound, in `Space.unit`s.
SHORTEST_FROM_BEST = 1e-6  # Descents have already seen what lies nearer to the best point.
MOST_LENGTHS = 40  # However wide the box is, no more lengths of move are tried.
FAR = 0.01  # A move is far if it spans this share of the variable's range.
DRAWS = 2000  # The idle variables are drawn anew in so many points.
UNIFORM_DRAWS = 200  # So many of those are uniform in the box, and so can measure a plateau.
# A plateau must cover this share of the box. One step of a rounded variable covers half at most.
PLATEAU_SHARE = 0.9
LEADS = 3  # So many of the draws that change f most are worth a descent.


class Findings(NamedTuple):
    on_plateau: bool  # Is f level over most of the box, along the idle variables?
    leads: list[Floats]  # These points are off that level, and may lead to a better one.


def audit(progress: Progress, random: np.random.Generator, same: float) -> Findings:
    """Look around the best point. Values within `same` of its f count as unchanged.

    A better point needs no report, as `progress` records it.
    """
    space = progress.space
    x = progress.record.x
    f = progress.record.f
    trial_values = [_trial_values(space, x.item(i), i) for i in range(space.n)]

    # Move each variable alone.
    idle = np.zeros(space.n, bool)
    constant = True
    for i, values in enumerate(trial_values):
        moved = x[:, None].repeat(len(values), axis=1)
        moved[i] = values
        points = progress.evaluate(moved)
        unchanged = abs(points.f - f) <= same
        far = abs(values - x[i]) >= FAR * space.width[i]
        idle[i] = (unchanged & far & (points.violation == 0)).any()
        if not unchanged.all():
            constant = False
    if constant:
        idle[:] = True
    if not idle.any():
        return Findings(on_plateau=False, leads=[])

    # Draw the idle variables anew, and hold the others.
    drawn = _draw(space, trial_values, random)
    points = progress.evaluate(np.where(idle[:, None], drawn, x[:, None]))
    change = np.nan_to_num(abs(points.f - f), posinf=0)
    most_changed = np.argsort(-change, kind="stable")[:LEADS]
    leads = [points.x[:, column] for column in most_changed if change[column] > same]
    mostly_level = (change[:UNIFORM_DRAWS] <= same).mean() >= PLATEAU_SHARE
    # If no draw changes f, though other variables do, the idle ones are merely unused.
    merely_unused = not leads and not constant
    return Findings(on_plateau=bool(mostly_level) and not merely_unused, leads=leads)


def _trial_values(space: Space, value: float, i: int) -> Floats:
    """Other values for variable i, at all distances from `value`, from its bounds and from 0."""
    lower, upper = space.lower[i], space.upper[i]
    width = space.width[i]
    unit = space.unit[i]
    powers_of_ten = int(np.log10(width / unit / SHORTEST_MOVE)) + 1
    lengths = np.geomspace(width / 3, SHORTEST_MOVE * unit, min(powers_of_ten, MOST_LENGTHS))
    moves = np.concatenate([-lengths, [0], lengths])
    from_best = value + moves[abs(moves) >= SHORTEST_FROM_BEST * unit]
    values = np.concatenate([from_best, moves, lower + moves, upper + moves])
    if space.integer[i]:
        values = values.round()
    return np.setdiff1d(values.clip(lower, upper), value)


def _draw(space: Space, trial_values: list[Floats], random: np.random.Generator) -> Floats:
    """Random points. After the uniform ones, half the coordinates come from the trial values."""
    on_any_scale = [random.choice(values, DRAWS) for values in trial_values]
    is_uniform = random.random((space.n, DRAWS)) < 0.5
    is_uniform[:, :UNIFORM_DRAWS] = True
    return np.where(is_uniform, space.sample(DRAWS, random), on_any_scale)
