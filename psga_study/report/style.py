"""How figures and tables look, in the files and in the notebooks."""

import io
import math
from collections.abc import Iterable
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from psga import problems
from psga_study.files import Output

# Without this, a personal matplotlibrc would change the figures.
matplotlib.style.use("default")

# These colours are from Okabe and Ito's set, which colour-blind readers can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PINK = "#CC79A7"
BLACK = "#000000"
GREY = "#777777"  # Anything with no colour of its own is grey.
COLOURS = {"ry": RED, "km": PINK, "penalty": ORANGE, "powell": GREEN, "deb": BLACK}
RIVALS = {
    "psga": "PSGA",
    "ry": "RY",
    "km": "KM",
    "penalty": "the dynamic penalty",
    "powell": "Powell's rule",
    "deb": "Deb's rule",
    "mgg": "the original minimal generation gap",
}
# A reading is one way to settle the details that the paper leaves open. Each key below is a reading
# in params.yaml, and its value is the name that we print, which says what sets the reading apart.
# When offspring rank equally, the reading "first" takes the one that was bred first, which is a
# random choice. The reading "brood" takes the one with the lower f.
# A point's strength is the number of points that it dominates. A brood is one mating's offspring.
READINGS = {
    "first": "random ties",
    "brood": "ties by f",
    "population": "strength counted in the population",
    "normalised": "normalised weights",
    "both": "strength counted in brood and population",
    "family": "strength counted in brood and parents",
}
# These name the values of the setting "bounds", which says what happens to an offspring that falls
# outside the bounds. `change_name` takes the names for other settings from `READINGS`.
CHANGES = {
    "reflect": "reflected in the bounds",
    "redraw": "redrawn within the bounds",
    "resample": "bred again until within the bounds",
}
FOOT = 1e-10  # An error (f minus the optimum) that is smaller than this is drawn at this value.
TOP = 1e5  # An axis of errors draws an infeasible run at this value.
WIDTH = 9  # A README shows a figure this many inches wide at about its full size.
PAPER_EPSILON = (3, 6)  # The paper says only that ε, the crossover's width, lies in this range.
MANY_DECADES = 16  # An axis that spans at least this many powers of ten gets fewer ticks.
DARK = 1.5  # Text is white on a colour whose red, green and blue add up to less than this.


def colour(method: str) -> str:
    """A method's colour in every figure. PSGA is blue, whatever its reading."""
    if method.startswith("psga"):
        return BLUE
    name, _, _ = method.partition(" ")
    return COLOURS.get(name, GREY)


def rival_name(method: str) -> str:
    """A method's name for prose, as in "RY (own budget)" for "ry (own budget)"."""
    name, space, rest = method.partition(" ")
    return RIVALS.get(name, name) + space + rest


def reading_name(reading: str) -> str:
    """A reading's name for prose and figures, as in "random ties" for "first"."""
    return READINGS.get(reading, f"the reading “{reading}”")


def change_name(point: str, choice: str) -> str:
    """The name of a change to our reading, for tables and prose.

    `point` is the open point that changes, such as "bounds". `choice` is its new value.
    """
    unnamed = f"{point}: {choice}"
    if point == "bounds":
        return CHANGES.get(choice, unnamed)
    if (point, choice) == ("ties", "f"):
        return "ties by f"
    # Each other choice, such as "normalised", is also the code name of a reading that makes it.
    return READINGS.get(choice, unnamed)


def flagged(epsilon: float) -> str:
    """An ε, with a star if it lies outside the paper's 3 to 6."""
    least, most = PAPER_EPSILON
    if least <= epsilon <= most:
        return f"{epsilon:g}"
    return f"{epsilon:g}*"


def label(problem: str) -> str:
    """A problem's heading, with its names in the paper and in CEC 2006, as in "G1 (g05)"."""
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
    """Make the y axis a log axis of errors, from `floor` to `top`.

    The lowest tick also stands for every smaller error. A tick at `TOP` is labelled "infeasible".
    """
    lowest = round(math.log10(floor))
    highest = round(math.log10(top))
    step = 3 if highest - lowest < MANY_DECADES else 4
    ticks = {10.0**power: f"$10^{{{power}}}$" for power in range(lowest, highest + 1, step)}
    ticks[10.0**lowest] = f"≤$10^{{{lowest}}}$"
    if top == TOP:
        ticks[TOP] = "infeasible"
    ax.set(yscale="log", ylim=(floor / 4, top * 4))
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.minorticks_off()


def legend(figure: Figure, columns: int = 7) -> None:
    """One legend below all the panels, with each label once."""
    handle_of: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        handle_of.update(zip(labels, handles, strict=True))
    figure.legend(
        list(handle_of.values()),
        list(handle_of.keys()),
        loc="outside lower center",
        ncols=columns,
        frameon=False,
    )


def png(figure: Figure) -> bytes:
    """The figure as a PNG with no date or version, so the same picture gives the same bytes."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=100, metadata={"Software": None})
    return buffer.getvalue()


def pdf(figure: Figure) -> bytes:
    """The figure as a PDF with no date. Publishers refuse Type 3 fonts, so it uses TrueType."""
    buffer = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": "truetype"}):
        figure.savefig(buffer, format="pdf", metadata={"CreationDate": None})
    return buffer.getvalue()


def markdown(table: pd.DataFrame) -> str:
    """A table in Markdown. Numbers in text are not reformatted. Only a named index is shown."""
    has_named_index = any(table.index.names)
    if has_named_index:
        table = table.reset_index()
    return table.to_markdown(index=False, disable_numparse=True)


def grouped(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its index as columns, and with repeated values in the first column blanked."""
    flat = table.reset_index()
    first_column = flat.iloc[:, 0]
    flat.iloc[:, 0] = first_column.mask(first_column.duplicated(), "")
    return flat


def which_seeds(seeds: Iterable[int]) -> str:
    """Some seeds as text, with each unbroken stretch as a range: "seeds 1–20, 31–40"."""
    values = np.unique(list(seeds))
    after_gaps = np.flatnonzero(np.diff(values) > 1) + 1
    stretches = np.split(values, after_gaps)
    return "seeds " + ", ".join(f"{stretch[0]}–{stretch[-1]}" for stretch in stretches)


def show(
    item: Figure | pd.DataFrame | str,
    save: Output | None = None,
    name: str = "",
    seeds: Iterable[int] | None = None,
) -> Any:
    """Display a figure, a table or some Markdown, and write it to the file `name` through `save`.

    If `seeds` is given, a line below the table or text says which seeds its runs used.
    """
    # The import is here so that scripts can use this module without IPython.
    from IPython.display import Image, Markdown

    save = save or Output(None)  # An output with no folder writes nothing.
    if isinstance(item, Figure):
        picture = png(item)
        save.image(picture, name)
        return Image(picture, alt=item.get_suptitle())
    text = item if isinstance(item, str) else markdown(item)
    if seeds is not None:
        text += f"\n\nFrom runs on {which_seeds(seeds)}."
    save.text(text + "\n", name)
    return Markdown(text)


def heatmap(ax: Any, values: pd.DataFrame, text: pd.DataFrame, colours: str) -> None:
    """A table whose cells are shaded by values from 0 to 1. A missing value is left white."""
    shades = values.to_numpy(float)
    image = ax.imshow(shades, cmap=colours, vmin=0, vmax=1, aspect="auto")
    for (row, column), shade in np.ndenumerate(shades):
        red, green, blue, _ = image.to_rgba(shade)
        is_dark = not np.isnan(shade) and red + green + blue < DARK
        ink = "white" if is_dark else "black"
        ax.text(column, row, text.iat[row, column], ha="center", va="center", color=ink, size=9)
    ax.set_xticks(range(values.shape[1]), values.columns)
    ax.set_yticks(range(len(values)), values.index)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)
