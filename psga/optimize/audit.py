"""The audit: a last search for a better point, in places that every descent may have missed.

Descents (local searches) can all fail for the same reason. Their steps may be on the wrong scale
for a variable, or the variable may have no effect over most of the box. So the audit moves each
variable alone by every power of ten. A variable is idle if some far move leaves f unchanged and the
point feasible. The idle variables are then drawn anew together. The constants were tuned by trial.
"""

from typing import NamedTuple

import numpy as np

from psga.core.jit import Floats
from psga.optimize.progress import Progress
from psga.optimize.space import Space

# The next two lengths are in a variable's unit, which is 1, or its range if that is smaller.
SHORTEST_MOVE = 1e-12  # This is the shortest move from 0 or from a bound.
SHORTEST_FROM_BEST = 1e-6  # Descents have already tried shorter moves from the best point.
MOST_LENGTHS = 40  # However wide the box is, no more lengths of move are tried.
FAR = 0.01  # A move is far if it spans this share of the variable's range.
DRAWS = 2000  # The idle variables are drawn anew in this many points.
UNIFORM_DRAWS = 200  # This many of the draws are uniform in the box, and measure a plateau.
# A plateau is a region where f is level. It must cover this share of the box. If f rounds a
# variable, f is level between one jump and the next. Such a stretch covers half of the box at most,
# and so is not mistaken for a plateau.
PLATEAU_SHARE = 0.9
LEADS = 3  # This many draws, those that change f most, are suggested as starts for descents.


class Findings(NamedTuple):
    on_plateau: bool  # Is f level over most of the box, along the idle variables?
    leads: list[Floats]  # At these points f differs, so a descent from them may do better.


def audit(progress: Progress, random: np.random.Generator, same: float) -> Findings:
    """Look around the best point. Values within `same` of its f count as unchanged.

    A better point is not returned, because `progress` records every point that it evaluates.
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
    if constant:  # No single move changes f, but moving all the variables together might.
        idle[:] = True
    if not idle.any():
        return Findings(on_plateau=False, leads=[])

    # Draw the idle variables anew, and hold the others.
    drawn = _draw(space, trial_values, random)
    points = progress.evaluate(np.where(idle[:, None], drawn, x[:, None]))
    change = np.nan_to_num(abs(points.f - f), posinf=0)  # A failure of f counts as no change.
    most_changed = np.argsort(-change, kind="stable")[:LEADS]
    leads = [points.x[:, column] for column in most_changed if change[column] > same]
    uniform_changes = change[:UNIFORM_DRAWS]  # `_draw` puts the uniform draws first.
    mostly_level = (uniform_changes <= same).mean() >= PLATEAU_SHARE
    # If f depends on some variable, but no draw changes it, the idle variables are merely unused.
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
    from_zero = moves
    values = np.concatenate([from_best, from_zero, lower + moves, upper + moves])
    if space.integer[i]:
        values = values.round()
    return np.setdiff1d(values.clip(lower, upper), value)


def _draw(space: Space, trial_values: list[Floats], random: np.random.Generator) -> Floats:
    """Random points, of which the first `UNIFORM_DRAWS` are uniform in the box.

    In the other points, about half of the coordinates are picked from `trial_values`.
    """
    on_any_scale = [random.choice(values, DRAWS) for values in trial_values]
    is_uniform = random.random((space.n, DRAWS)) < 0.5
    is_uniform[:, :UNIFORM_DRAWS] = True
    return np.where(is_uniform, space.sample(DRAWS, random), on_any_scale)
