"""How figures and tables look, in the files and in the notebooks."""

import io
from collections.abc import Iterable
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from psga import problems
from psga_study.files import Output

# A function under this decorator draws with Matplotlib's defaults, and leaves the user's alone.
plain = matplotlib.style.context("default")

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
# These are the names that the readings of params.yaml have in prose.
READINGS = {
    "first": "random ties",
    "brood": "ties by f",
    "population": "strength counted in the population",
    "normalised": "normalised weights",
    "both": "strength counted in brood and population",
    "family": "strength counted in brood and parents",
}
CHANGES = {
    ("ties", "f"): "ties go to the lower f",
    ("weights", "normalised"): "weights are normalised, so offspring crowd the middle",
    ("strength", "population"): "strength is counted against the population (eq. 4)",
    ("bounds", "reflect"): "an offspring is reflected in the bounds",
    ("bounds", "redraw"): "a variable out of bounds is drawn anew",
    ("bounds", "resample"): "an offspring out of bounds is bred again",
}
FOOT = 1e-10  # A smaller error is drawn at this value.
WIDTH = 9  # A README shows a figure this many inches wide at about its full size.
LEGEND_LETTERS = 110  # About this many fit on a line, and the sample of a curve takes eight.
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


def literal(name: str) -> str:
    """A name that Matplotlib shows as it is. A $ would start a formula, and a leading _ hide it."""
    text = name.replace("$", r"\$")
    return " " + text if text.startswith("_") else text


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


def legend(figure: Figure, columns: int | None = None) -> None:
    """One legend below all the panels, with each label once."""
    handle_of: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        handle_of.update(zip(labels, handles, strict=True))
    if not handle_of:
        return
    widest = max(map(len, handle_of)) + 8
    figure.legend(
        list(handle_of.values()),
        list(handle_of.keys()),
        loc="outside lower center",
        ncols=columns or max(LEGEND_LETTERS // widest, 1),
        frameon=False,
    )


@plain
def png(figure: Figure) -> bytes:
    """The figure as a PNG with no date or version, so the same picture gives the same bytes."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=100, metadata={"Software": None})
    return buffer.getvalue()


@plain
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

    save = save or Output(None)
    if isinstance(item, Figure):
        picture = png(item)
        save.data(picture, name)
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
