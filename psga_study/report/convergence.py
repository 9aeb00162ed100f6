"""Figures of how runs converge."""

import pandas as pd
from matplotlib.figure import Figure

from psga_study.report.style import GREY, RED, colour, label, legend, panels, width

FLOORS = {"error": 1e-14, "violation": 1e-14, "spread": 1e-17}
AXES = {"error": "|f − optimum|", "violation": "violation", "spread": "population's spread"}


def methods_figure(courses: pd.DataFrame) -> Figure:
    """Table 1's runs."""
    chosen = courses[courses.choice == "chosen"]
    colours = {method: colour(method) for method in chosen.method}
    return _figure(chosen.assign(curve=chosen.method), colours, "Table 1's runs")


def epsilon_figure(courses: pd.DataFrame) -> Figure:
    """One reading with ε too small, as chosen, and too large."""
    method = courses.method[courses.choice == "too small"].iloc[0]
    mine = courses[courses.method == method]
    colours = {"ε too small": RED, "ε chosen": colour(method), "ε too large": GREY}
    return _figure(mine.assign(curve="ε " + mine.choice), colours, f"{method} with three ε", True)


def _figure(
    courses: pd.DataFrame, colours: dict[str, str], title: str, name_epsilon: bool = False
) -> Figure:
    names = courses.problem.unique()
    figure, axes = panels(3, len(names), (11.5, 7), sharex="col", sharey="row")
    for column, name in zip(axes.T, names, strict=True):
        mine = courses[courses.problem == name]
        for ax, (quantity, floor) in zip(column, FLOORS.items(), strict=True):
            for k, (curve, line) in enumerate(mine.groupby("curve", sort=False)):
                x = line.evaluations / 1000
                low, middle, high = (
                    line[f"{quantity}_{q}"].clip(floor) for q in ("low", "median", "high")
                )
                ax.fill_between(x, low, high, color=colours[curve], alpha=0.2, lw=0)
                ax.plot(x, middle, color=colours[curve], lw=width(k), label=curve)
            ax.set_yscale("log")
        values = ", ".join(f"{epsilon:g}" for epsilon in sorted(mine.epsilon.dropna().unique()))
        column[0].set_title(label(name) + (f"\nε = {values}" if name_epsilon else ""))
        column[-1].set_xlabel("evaluations (thousands)")
    for ax, text in zip(axes[:, 0], AXES.values(), strict=True):
        ax.set_ylabel(text)
    figure.suptitle(f"{title}: median and 10–90% band, with zero drawn at the foot of each axis")
    legend(figure)
    return figure
