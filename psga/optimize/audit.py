"""A last try to refute the best point, in the ways in which all descents can be wrong alike.

Their steps may be on the wrong scale for a variable, or it may have no effect over most of the box.
So each variable alone is moved by every power of ten, and those that do nothing are drawn anew.
"""

import numpy as np

from psga.core.jit import Floats
from psga.optimize.progress import Progress
from psga.optimize.space import Space

FINEST = 1e-12  # the shortest move from 0 or from a bound, in units of x
FINEST_NEAR = 1e-6  # likewise from the best point, where descents have seen the rest
MOST_LENGTHS = 40  # the most lengths to try
IDLE = 0.01  # a variable does nothing if a move this long leaves f as it is, in widths of the box
DRAWS = 2000  # points in which the idle variables are drawn anew
UNIFORM = 200  # of those, the ones that are uniform in the box, and so measure a plateau
COVER = 0.9  # the share of the box that one covers. A rounded variable's step is half at most.
LEADS = 3  # the draws that change f most are worth a descent


def audit(progress: Progress, random: np.random.Generator, same: float) -> tuple[bool, Floats]:
    """Whether the best point is on a plateau that covers most of the box, and some points off it.

    Values within `same` of the best count as unchanged. Better ones simply reach `progress`.
    """
    space, x, f = progress.space, progress.record.x[:, None], progress.record.f
    places = [_places(space, x.item(i), i) for i in range(space.n)]
    idle, level = np.zeros(space.n, bool), True
    for i, values in enumerate(places):
        points = progress.evaluate(np.where(np.arange(space.n)[:, None] == i, values, x))
        unchanged, far = abs(points.f - f) <= same, abs(values - x[i]) >= IDLE * space.width[i]
        idle[i] = (unchanged & far & (points.violation == 0)).any()
        level &= bool(unchanged.all())
    if not (idle := idle | level).any():
        return False, x.T[:0]
    scales = [random.choice(values, DRAWS) for values in places]
    uniform = (np.arange(DRAWS) < UNIFORM) | (random.random((space.n, DRAWS)) < 0.5)
    drawn = np.where(uniform, space.sample(DRAWS, random), scales)
    points = progress.evaluate(np.where(idle[:, None], drawn, x))
    change = np.nan_to_num(abs(points.f - f), posinf=0)
    leads = np.argsort(-change, kind="stable")[: min(LEADS, (change > same).sum())]
    wide = (change[:UNIFORM] <= same).mean() >= COVER
    return bool(wide and (level or leads.size)), points.x.T[leads]


def _places(space: Space, x: float, i: int) -> Floats:
    """Other values of one variable: at all distances from its own, from its bounds and from 0."""
    lower, upper, width, unit = space.lower[i], space.upper[i], space.width[i], space.unit[i]
    count = min(int(np.log10(width / unit / FINEST)) + 1, MOST_LENGTHS)
    moves = np.geomspace(width / 3, FINEST * unit, count)
    moves = np.concatenate([-moves, [0], moves])
    near = x + moves[abs(moves) >= FINEST_NEAR * unit]
    values = np.concatenate([near, moves, lower + moves, upper + moves])
    values = values.round() if space.integer[i] else values
    return np.setdiff1d(values.clip(lower, upper), x)
