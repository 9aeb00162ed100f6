"""How figures and tables look, in the files and in the notebooks."""

import io
import math
from collections.abc import Iterable
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from IPython.display import Image, Markdown
from matplotlib.figure import Figure

from psga import problems
from psga_study.files import Output

matplotlib.style.use("default")  # or a personal matplotlibrc would change the figures

# Okabe and Ito's colours, and two of Tol's, which survive colour blindness.
BLUE, ORANGE, GREEN, RED, PINK, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
GREY = "#777777"
COLOURS = {"ry": RED, "km": PINK, "penalty": ORANGE, "powell": GREEN, "deb": "#000000"}
RIVALS = {
    "psga": "PSGA",
    "ry": "RY",
    "km": "KM",
    "penalty": "the dynamic penalty",
    "powell": "Powell's rule",
    "deb": "Deb's rule",
    "mgg": "the original minimal generation gap",
}
READINGS = {  # by what sets each apart
    "first": "random ties",
    "brood": "ties by f",
    "population": "strength counted in the population",
    "normalised": "normalised weights",
    "both": "strength counted in brood and population",
    "family": "strength counted in brood and parents",
}
CHANGES = {  # of the bounds, which no reading changes alone
    "reflect": "reflected in the bounds",
    "redraw": "redrawn within the bounds",
    "resample": "bred again until within the bounds",
}
FOOT, TOP = 1e-10, 1e5  # of an axis of errors; what is infeasible goes at the top
WIDTH = 9  # inches, which a README shows at about full size


def colour(method: str) -> str:
    """PSGA is blue, whatever its reading."""
    return BLUE if method.startswith("psga") else COLOURS.get(method.partition(" ")[0], GREY)


def rival_name(method: str) -> str:
    name, space, rest = method.partition(" ")
    return RIVALS.get(name, name) + space + rest


def reading_name(reading: str) -> str:
    """A reading by what it does, for prose and figures."""
    return READINGS.get(reading, f"the reading “{reading}”")


def change_name(point: str, choice: str) -> str:
    """A change to one open point of our reading, by what it does."""
    names = CHANGES if point == "bounds" else READINGS | {"f": READINGS["brood"]}
    return names.get(choice, f"{point}: {choice}")


def flagged(epsilon: float) -> str:
    """An ε, with a star if it lies outside the paper's 3 to 6."""
    return f"{epsilon:g}" + "*" * (not 3 <= epsilon <= 6)


def label(problem: str) -> str:
    """A problem's heading, with both of its names."""
    return problems.get(problem).label


def panels(
    rows: int, columns: int, size: tuple[float, float], **options: Any
) -> tuple[Figure, Any]:
    """A figure and its grid of axes."""
    figure = Figure(figsize=size, layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **options)
    for ax in axes.flat:
        ax.spines[["top", "right"]].set_visible(False)
    return figure, axes


def powers(ax: Any, floor: float, top: float = TOP) -> None:
    """A log axis whose foot stands for all that is smaller. `TOP` stands for infeasible."""
    low, high = round(math.log10(floor)), round(math.log10(top))
    steps = range(low, high + 1, 3 if high - low < 16 else 4)
    ticks = {10.0**k: "≤" * (k == low) + f"$10^{{{k}}}$" for k in steps}
    ticks |= {TOP: "infeasible"} if top == TOP else {}
    ax.set(yscale="log", ylim=(floor / 4, top * 4))
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.minorticks_off()


def legend(figure: Figure, columns: int = 7) -> None:
    """One legend below all the panels, with each label once."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(
        entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
    )


def png(figure: Figure) -> bytes:
    """The figure's bytes, which hold no date or version and so change only with the picture."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=100, metadata={"Software": None})
    return buffer.getvalue()


def markdown(table: pd.DataFrame) -> str:
    """A table in Markdown, with its text as it is and its named index as columns."""
    table = table.reset_index() if any(table.index.names) else table
    return table.to_markdown(index=False, disable_numparse=True)


def grouped(table: pd.DataFrame) -> pd.DataFrame:
    """The table with each value of its first index written once."""
    flat = table.reset_index()
    flat.iloc[:, 0] = flat.iloc[:, 0].mask(flat.iloc[:, 0].duplicated(), "")
    return flat


def which_seeds(seeds: Iterable[int]) -> str:
    """As in "seeds 1–20, 31–40"."""
    values = np.unique(list(seeds))
    stretches = np.split(values, np.flatnonzero(np.diff(values) > 1) + 1)
    return "seeds " + ", ".join(f"{each[0]}–{each[-1]}" for each in stretches)


def show(
    item: Figure | pd.DataFrame | str,
    save: Output | None = None,
    name: str = "",
    seeds: Iterable[int] | None = None,
) -> Any:
    """Display a figure, a table or some Markdown, and save it if given where.

    Below a table go the `seeds` of the runs that it rests on.
    """
    save = save or Output(None)
    if isinstance(item, Figure):
        picture = png(item)
        save.image(picture, name)
        return Image(picture, alt=item.get_suptitle())
    text = item if isinstance(item, str) else markdown(item)
    text += "" if seeds is None else f"\n\nFrom runs on {which_seeds(seeds)}."
    save.text(text + "\n", name)
    return Markdown(text)


def heatmap(ax: Any, values: pd.DataFrame, text: pd.DataFrame, colours: str) -> None:
    """A table whose cells are shaded by values from 0 to 1. A missing value is left white."""
    image = ax.imshow(values.to_numpy(float), cmap=colours, vmin=0, vmax=1, aspect="auto")
    for (row, column), value in np.ndenumerate(values.to_numpy(float)):
        ink = "white" if value == value and sum(image.to_rgba(value)[:3]) < 1.5 else "black"
        ax.text(column, row, text.iat[row, column], ha="center", va="center", color=ink, size=9)
    ax.set_xticks(range(values.shape[1]), values.columns)
    ax.set_yticks(range(len(values)), values.index)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)
