"""Panels of curves on a log axis, each curve the median of some runs within a shaded band.

Every plot of convergence or of sensitivity is one of these, in the study and in an experiment.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from psga.core.jit import Floats
from psga_study.report import style

Look = tuple[str, Any]  # This is a colour, and a style of line.

DECADES = 20  # An axis spans at most so many powers of ten, or a huge value would flatten the rest.
SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Panel:
    title: str
    y_label: str
    foot: float  # Any smaller value is drawn at this one.
    bands: dict[str, pd.DataFrame]  # By label, each has the columns x, low, middle and high.
    top_label: str = "infeasible"  # Infinite values are drawn at a tick with this label.
    marks: dict[str, float] = field(default_factory=dict)  # A label's vertical line is at this x.
    log_x: bool = False


def band(x: Floats, samples: list[Floats]) -> pd.DataFrame:
    """The best, median and worst of each x's sample. Of two in the middle, it takes the worse."""
    rows = []
    for sample in samples:
        ascending = np.sort(sample)
        rows.append((ascending[0], ascending[len(sample) // 2], ascending[-1]))
    return pd.DataFrame(rows, columns=["low", "middle", "high"]).fillna(np.inf).assign(x=x)


@style.plain
def figure(
    rows: list[list[Panel]],
    looks: dict[str, Look],
    x_label: str,
    title: str,
    row_height: float = 2.4,
    shared: bool = False,
) -> Figure:
    """A grid of panels. If `shared`, each row has one vertical axis."""
    columns = max(map(len, rows))
    size = (style.WIDTH, 1 + row_height * len(rows))
    figure, axes = style.panels(len(rows), columns, size, sharey="row" if shared else False)
    for row, row_axes in zip(rows, axes, strict=True):
        for panel, ax in zip(row, row_axes, strict=False):
            _draw(ax, panel, looks, row if shared else [panel])
            if panel is row[0] or not shared:
                ax.set_ylabel(panel.y_label)
        for ax in row_axes[len(row) :]:
            ax.remove()
    for ax in axes[-1] if shared else axes.flat:
        ax.set_xlabel(x_label)
    figure.suptitle(title)
    return figure


def power_of_ten(power: float) -> str:
    return "10" + str(round(power)).translate(SUPERSCRIPT)


def _draw(ax: Any, panel: Panel, looks: dict[str, Look], on_this_axis: list[Panel]) -> None:
    """We plot log₁₀ on a linear axis, as Matplotlib's log axis overflows near the largest float."""
    ax.set_title(style.literal(panel.title), size=11)
    if not panel.bands:
        ax.set_axis_off()
        return
    foot = math.log10(panel.foot)

    def heights(band: pd.DataFrame) -> Floats:
        values = band[["low", "middle", "high"]].to_numpy(float).T
        return np.log10(np.maximum(values, panel.foot))

    every = np.hstack([heights(band) for each in on_this_axis for band in each.bands.values()])
    on_scale = every <= foot + DECADES
    highest = every[on_scale].max(initial=foot + 2)
    gap = (highest - foot) / 8
    top = highest + gap

    for label, band in panel.bands.items():
        colour, dashes = looks[label]
        low, middle, high = np.minimum(heights(band), top)
        if len(band) == 1:
            ax.vlines(band.x, low, high, color=colour, alpha=0.3, linewidth=6)
            ax.plot(band.x, middle, "o", color=colour, label=style.literal(label))
        else:
            ax.fill_between(band.x, low, high, color=colour, alpha=0.17, linewidth=0)
            ax.plot(band.x, middle, color=colour, linestyle=dashes, label=style.literal(label))
        if label in panel.marks:
            ax.axvline(panel.marks[label], color=colour, linestyle=dashes, linewidth=0.8)

    powers = MaxNLocator(nbins=5, integer=True).tick_values(foot, highest)
    ticks = {power: power_of_ten(power) for power in powers if foot <= power <= highest}
    if not on_scale.all():
        is_huge = np.isfinite(every[~on_scale])
        kinds = ["huge"] * int(is_huge.any()) + [panel.top_label] * int(not is_huge.all())
        ticks[top] = ", or\n".join(kinds)
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.set_ylim(foot - gap / 2, top + gap / 2)
    ax.axhline(foot, color=style.GREY, linewidth=0.5, zorder=0)
    if panel.log_x:
        ax.set_xscale("log")
        ax.minorticks_off()
    else:
        ax.locator_params(axis="x", nbins=4)


def share_of_targets(hits: np.ndarray, budgets: Floats) -> Floats:
    """The share of targets that is reached within each budget. A hit of 0 means never."""
    return np.searchsorted(np.sort(hits[hits > 0]), budgets, side="right") / hits.size
