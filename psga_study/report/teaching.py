"""The pictures of chapter 1, on a problem that is small enough to draw, and of the explorers."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from psga.core.jit import Floats
from psga.core.loop import Evolution
from psga.core.problem import Points, Problem
from psga.core.random import new_stream
from psga.core.scorecard import WEAKNESS
from psga.core.selection import scored
from psga.core.settings import Settings
from psga_study.report.style import BLUE, GREY, ORANGE, RED, WIDTH, legend, panels, plain


def parabola(x: Any) -> Any:
    """Find the point nearest (2, 1) that lies above a parabola and below a line.

    Return f, the inequalities and the (empty) equalities. The solution is (1, 1), where f = 1.
    """
    f = (x[0] - 2) ** 2 + (x[1] - 1) ** 2
    above_parabola = x[0] ** 2 - x[1]
    below_line = x[0] + x[1] - 2
    return f, (above_parabola, below_line), ()


TOY = Problem.from_function(parabola, [(-3, 3), (-2, 4)], vectorized=True)
BEST_X = (1, 1)
BEST_F = 1

# This many points along an axis make a curve look smooth.
CURVE_POINTS = 60
# A log axis cannot show 0, so smaller values are drawn at this value.
LEAST_DRAWN = 1e-16


@plain
def strength_figure(points: Points) -> Figure:
    """Draw each point with its strength, and shade the region that the strongest dominates."""
    figure, space, plane = _two_views(points, "Strength: how many others a point dominates")
    strengths = -scored(points.f, points.violation)[WEAKNESS, : len(points.f)].astype(int)
    for x, f, violation, count in zip(
        points.x.T, points.f, points.violation, strengths, strict=True
    ):
        space.annotate(str(count), x, xytext=(4, 4), textcoords="offset points")
        plane.annotate(str(count), (f, violation), xytext=(4, 4), textcoords="offset points")

    strongest = strengths.argmax()
    strong_f = points.f[strongest]
    strong_violation = points.violation[strongest]
    beaten = strengths.max()
    # The shade runs right and up from the strongest point, to a little past the farthest point.
    right = 1.08 * points.f.max()
    top = 1.08 * points.violation.max()
    words = f"the {beaten} that the strongest dominates"
    plane.fill_between([strong_f, right], strong_violation, top, color="0.92", label=words)
    legend(figure)
    return figure


@plain
def simplex_figure(parents: Floats, epsilon: float, z: Floats) -> Figure:
    """Draw three parents, their widened simplex and the offspring z.

    The simplex is the parents' triangle, which crossover widens by a factor of 1 + ε about its
    centre. `parents` and `z` have one point in each column.
    """
    centre = parents.mean(axis=1, keepdims=True)
    widened = centre + (1 + epsilon) * (parents - centre)

    figure, axes = panels(1, 1, (6.6, 4.8))
    ax = axes[0, 0]
    ax.plot(z[0], z[1], ".", ms=3, color=BLUE, alpha=0.5, label="offspring")
    _draw_triangle(ax, parents, letter="x", colour=RED, name="parents")
    _draw_triangle(ax, widened, letter="y", colour="black", name="widened simplex")
    ax.plot(centre[0], centre[1], "k+", ms=10, label="centre o")
    ax.set(aspect="equal", xlabel="x₁", ylabel="x₂")
    ax.margins(0.1)
    figure.suptitle(f"Simplex crossover with three parents, ε = {epsilon:g}")
    legend(figure)
    return figure


@plain
def generation_figure(settings: Settings, seed: int, zoom: bool = False) -> Figure:
    """Run on the toy problem, and draw the last population over the offspring it came from."""
    run = Evolution(TOY, settings, new_stream(seed))
    best_by_generation = list(run)  # Iterating runs the generations.
    best = best_by_generation[-1]
    title = f"Generation {run.generation}, ε = {settings.epsilon:g}: best f = {best.f:.6f}"
    figure, space, plane = _two_views(run.population, title)
    if run.generation > 0:
        x1, x2 = run.offspring.x
        look: dict[str, Any] = {"ms": 2, "color": GREY, "alpha": 0.5, "zorder": 1.5}
        space.plot(x1, x2, ".", label="offspring", **look)
        plane.plot(run.offspring.f, run.offspring.violation, ".", label="offspring", **look)
        if zoom:
            space.set(xlim=_padded_range(x1), ylim=_padded_range(x2))
    if not zoom:
        plane.set(xlim=(-1, 35), ylim=(-0.4, 11))
    legend(figure)
    return figure


@plain
def closing_in_figure(runs: dict[str, list[Floats]], generations: list[int]) -> Figure:
    """Draw a row of panels for each run on the toy problem, and a column for each generation.

    `runs` maps a run's name to its list of populations, one for each generation. A population is an
    array with one point in each row. An extra column shows the last generation in close-up.
    """
    figure, axes = panels(len(runs), len(generations) + 1, (WIDTH, 0.9 + 1.7 * len(runs)))
    for row, name in zip(axes, runs, strict=True):
        populations = [runs[name][generation] for generation in generations]
        *wide_views, close_up = row
        for ax, population in zip(wide_views, populations, strict=True):
            _draw_population(ax, population)
        _draw_close_up(close_up, populations[-1])
        row[0].set_ylabel(f"{name}\nx₂")

    titles = [f"generation {generation}" for generation in generations] + ["the same, close up"]
    for ax, title in zip(axes[0], titles, strict=True):
        ax.set_title(title, size=11)
    for ax in axes[-1]:
        ax.set_xlabel("x₁")
    figure.suptitle("A population closes in on the optimum, if ε is right")
    legend(figure)
    return figure


@plain
def run_figure(history: np.ndarray, optimum: float, title: str) -> Figure:
    """Draw one run's error, violation and spread (its population's width) against evaluations."""
    figure, axes = panels(1, 3, (10.5, 3.2))
    thousands = history["evaluations"] / 1000
    curves = {
        "|f − optimum|": abs(history["f"] - optimum),
        "violation": history["violation"],
        "population's spread": history["spread"],
    }
    for ax, name in zip(axes.flat, curves, strict=True):
        ax.semilogy(thousands, curves[name].clip(min=LEAST_DRAWN), color=BLUE)
        ax.set(xlabel="evaluations (thousands)", ylabel=name)
        ax.set_ylim(LEAST_DRAWN / 3, max(ax.get_ylim()[1], 1e4))
    figure.suptitle(title)
    return figure


def _two_views(points: Points, title: str) -> tuple[Figure, Axes, Axes]:
    """Draw points of the toy problem twice: in the search space, and by f and violation.

    Return the figure, the axes of the search space, and the axes of the plane of f and violation.
    """
    figure, axes = panels(1, 2, (9.5, 4.4))
    space, plane = axes.flat
    feasible = points.violation == 0

    _draw_contours(space)
    _shade_feasible_region(space)
    _draw_points(space, points.x[0], points.x[1], feasible, optimum=BEST_X)
    space.set(xlabel="x₁", ylabel="x₂", title="search space")

    _draw_points(plane, points.f, points.violation, feasible, optimum=(BEST_F, 0))
    plane.set(xlabel="f", ylabel="violation", title="the two objectives")
    figure.suptitle(title)
    return figure, space, plane


def _draw_contours(ax: Axes) -> None:
    x1, x2 = np.meshgrid(
        np.linspace(TOY.lower[0], TOY.upper[0], CURVE_POINTS),
        np.linspace(TOY.lower[1], TOY.upper[1], CURVE_POINTS),
    )
    f, _, _ = parabola([x1, x2])
    ax.contour(x1, x2, f, levels=[1, 4, 9, 16, 25], colors="0.8", linewidths=0.7)


def _shade_feasible_region(ax: Axes) -> None:
    # The parabola meets the line at x₁ = −2 and at x₁ = 1.
    x1 = np.linspace(-2, 1, CURVE_POINTS)
    ax.fill_between(x1, x1**2, 2 - x1, color="#CFE8DF", label="feasible region")


def _draw_points(
    ax: Axes, across: Floats, up: Floats, feasible: np.ndarray, optimum: tuple[float, float]
) -> None:
    ax.plot(across[feasible], up[feasible], "o", ms=5, color=BLUE, label="feasible")
    ax.plot(across[~feasible], up[~feasible], "s", ms=5, color=ORANGE, label="infeasible")
    ax.plot(optimum[0], optimum[1], "k*", ms=11, mfc="none", label="optimum")


def _draw_triangle(ax: Axes, corners: Floats, letter: str, colour: str, name: str) -> None:
    """Join three corners, which are columns, and mark each with the letter and its number."""
    closed = np.column_stack([corners, corners[:, 0]])
    ax.plot(closed[0], closed[1], "o-", color=colour, label=name)
    for number, corner in enumerate(corners.T, start=1):
        superscript = "^{(" + str(number) + ")}"
        mark = f"${letter}{superscript}$"
        ax.annotate(mark, corner, xytext=(5, 6), textcoords="offset points", size=12)


def _draw_population(ax: Axes, population: Floats) -> None:
    x1, x2 = population.T
    _shade_feasible_region(ax)
    ax.plot(BEST_X[0], BEST_X[1], "k*", ms=12, mfc="none", label="optimum")
    ax.plot(x1, x2, "o", ms=3, color=BLUE, label="population")
    ax.set(xlim=(-3.3, 3.3), ylim=(-2.3, 4.3))


def _draw_close_up(ax: Axes, population: Floats) -> None:
    """Draw a population around the optimum, and print the least error of a feasible member."""
    _draw_population(ax, population)
    ax.set(xlim=(0.5, 1.3), ylim=(0.6, 1.4), facecolor="0.97")
    points = TOY.evaluate(population.T)
    least_f = points.f[points.violation == 0].min(initial=np.inf)
    ax.text(0.9, 1.3, f"least error {least_f - BEST_F:.1g}", ha="center", size=9)


def _padded_range(values: Floats) -> tuple[float, float]:
    """Return limits for an axis. They stay apart even if all the values are equal."""
    pad = 0.05 * np.ptp(values) + 1e-9
    return values.min() - pad, values.max() + pad
