"""Small pictures of the method at work."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from psga._moved import moved_names
from psga.core.jit import Floats
from psga.core.loop import Evolution
from psga.core.problem import Points, Problem
from psga.core.random import new_stream
from psga.core.settings import Settings
from psga_study.plain import dominates, strength
from psga_study.report.style import BLUE, GREY, ORANGE, RED, WIDTH, legend, panels


def parabola(x: Any) -> Any:
    """The point nearest (2, 1) above a parabola and below a line. It is (1, 1), where f = 1."""
    return (x[0] - 2) ** 2 + (x[1] - 1) ** 2, (x[0] ** 2 - x[1], x[0] + x[1] - 2), ()


TOY = Problem.from_function(parabola, [(-3, 3), (-2, 4)], vectorized=True)


def _planes(points: Points, title: str) -> tuple[Figure, Any, Any]:
    """Some points of the toy problem, in the search space and in the plane of f and violation."""
    figure, ((space, plane),) = panels(1, 2, (9.5, 4.4))
    grid = np.array(np.meshgrid(*np.linspace(TOY.lower, TOY.upper, 60).T))
    space.contour(*grid, parabola(grid)[0], levels=[1, 4, 9, 16, 25], colors="0.8", linewidths=0.7)
    x = np.linspace(-2, 1, 60)
    space.fill_between(x, x**2, 2 - x, color="#CFE8DF", label="feasible region")
    for ax, place, best in (space, points.x, (1, 1)), (plane, (points.f, points.violation), (1, 0)):
        feasible = points.violation == 0
        for mask, colour, marker, name in (
            (feasible, BLUE, "o", "feasible"),
            (~feasible, ORANGE, "s", "infeasible"),
        ):
            ax.plot(place[0][mask], place[1][mask], marker, ms=5, color=colour, label=name)
        ax.plot(*best, "k*", ms=11, mfc="none", label="optimum")
    space.set(xlabel="x₁", ylabel="x₂", title="search space")
    plane.set(xlabel="f", ylabel="violation", title="the two objectives")
    figure.suptitle(title)
    return figure, space, plane


def strength_figure(points: Points) -> Figure:
    """Each point with its strength, and the region that the strongest dominates."""
    figure, space, plane = _planes(points, "Strength: how many others a point dominates")
    counts = strength(points.f, points.violation)
    for c, count in enumerate(counts):
        for ax, place in (space, points.x[:, c]), (plane, (points.f[c], points.violation[c])):
            ax.annotate(str(count), place, (4, 4), textcoords="offset points")
    top = counts.argmax()
    f, violation = points.f[top], points.violation[top]
    beaten = dominates(f, violation, points.f, points.violation).sum()
    far = [1.08 * points.f.max(), 1.08 * points.violation.max()]
    plane.fill_between(
        [f, far[0]],
        violation,
        far[1],
        color="0.92",
        label=f"the {beaten} that the strongest dominates",
    )
    legend(figure)
    return figure


def simplex_figure(parents: Floats, epsilon: float, z: Floats) -> Figure:
    """Three parents, their widened simplex and some offspring z, each point a column."""
    centre = parents.mean(axis=1, keepdims=True)
    figure, ((ax,),) = panels(1, 1, (6.6, 4.8))
    ax.plot(*z, ".", ms=3, color=BLUE, alpha=0.5, label="offspring")
    widened = centre + (1 + epsilon) * (parents - centre)
    for corners, colour, letter, name in (
        (parents, RED, "x", "parents"),
        (widened, "black", "y", "widened simplex"),
    ):
        ax.plot(*corners[:, [0, 1, 2, 0]], "o-", color=colour, label=name)
        for j, corner in enumerate(corners.T):
            ax.annotate(
                f"${letter}^{{({j + 1})}}$", corner, (5, 6), textcoords="offset points", size=12
            )
    ax.plot(*centre, "k+", ms=10, label="centre o")
    ax.set(aspect="equal", xlabel="x₁", ylabel="x₂")
    ax.margins(0.1)
    figure.suptitle(f"Simplex crossover with three parents, ε = {epsilon:g}")
    legend(figure)
    return figure


def generation_figure(settings: Settings, seed: int, zoom: bool = False) -> Figure:
    """The toy problem's last population, over the offspring that it was chosen from."""
    run = Evolution(TOY, settings, new_stream(seed))
    *_, best = run
    title = f"Generation {run.generation}, ε = {settings.epsilon:g}: best f = {best.f:.6f}"
    figure, space, plane = _planes(run.population, title)
    if run.generation:
        born = run.offspring
        for ax, place in (space, born.x), (plane, (born.f, born.violation)):
            ax.plot(*place, ".", ms=2, color=GREY, alpha=0.5, zorder=1.5, label="offspring")
        if zoom:
            space.set(xlim=_span(born.x[0]), ylim=_span(born.x[1]))
    if not zoom:
        plane.set(xlim=(-1, 35), ylim=(-0.4, 11))
    legend(figure)
    return figure


def closing_in_figure(runs: dict[str, list[Floats]], generations: list[int]) -> Figure:
    """A row for each run on the toy problem, given its populations, of shape (N, 2) each."""
    figure, axes = panels(len(runs), len(generations) + 1, (WIDTH, 0.9 + 1.7 * len(runs)))
    x = np.linspace(-2, 1, 60)
    for row, (name, populations) in zip(axes, runs.items(), strict=True):
        for ax, generation in zip(row, [*generations, generations[-1]], strict=True):
            ax.fill_between(x, x**2, 2 - x, color="#CFE8DF", label="feasible region")
            ax.plot(1, 1, "k*", ms=12, mfc="none", label="optimum")
            ax.plot(*populations[generation].T, "o", ms=3, color=BLUE, label="population")
            ax.set(xlim=(-3.3, 3.3), ylim=(-2.3, 4.3))
        last = TOY.evaluate(populations[generations[-1]].T)
        error = last.f[last.violation == 0].min(initial=np.inf) - 1
        row[-1].set(xlim=(0.5, 1.3), ylim=(0.6, 1.4), facecolor="0.97")
        row[-1].text(0.9, 1.3, f"least error {error:.1g}", ha="center", size=9)
        row[0].set_ylabel(f"{name}\nx₂")
    titles = [*(f"generation {generation}" for generation in generations), "the same, close up"]
    for top, bottom, title in zip(axes[0], axes[-1], titles, strict=True):
        top.set_title(title, size=11)
        bottom.set_xlabel("x₁")
    figure.suptitle("A population closes in on the optimum, if ε is right")
    legend(figure)
    return figure


def _span(values: Floats) -> tuple[float, float]:
    pad = 0.05 * np.ptp(values) + 1e-9
    return values.min() - pad, values.max() + pad


def run_figure(history: np.ndarray, optimum: float, title: str) -> Figure:
    """The history of one run."""
    figure, axes = panels(1, 3, (10.5, 3.2))
    curves = {
        "|f − optimum|": abs(history["f"] - optimum),
        "violation": history["violation"],
        "population's spread": history["spread"],
    }
    for ax, (name, values) in zip(axes.flat, curves.items(), strict=True):
        ax.semilogy(history["evaluations"] / 1000, values.clip(1e-16), color=BLUE)
        ax.set(xlabel="evaluations (thousands)", ylabel=name, ylim=(3e-17, 1e4))
    figure.suptitle(title)
    return figure


__getattr__ = moved_names(__name__)
