"""How figures and tables look, in the files and in the notebooks."""

import io
from typing import Any

import matplotlib.style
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
COLOURS = {
    "psga-first": BLUE,
    "psga-brood": ORANGE,
    "psga-population": GREEN,
    "psga-adaptive": PINK,
    "ry": RED,
    "km": SKY,
    "penalty": "#999933",
    "powell": "#332288",
    "deb": "#000000",
}
FLOOR, TOP = 1e-13, 3e4  # of an axis of errors; what is infeasible goes at the top


def colour(method: str) -> str:
    return COLOURS.get(method, GREY)


def width(k: int) -> float:
    """The width of the k-th line of a plot. Later ones are thinner, so that none hides another."""
    return max(3.0 - 1.0 * k, 1.0)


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


def error_axis(ax: Any, problem: str) -> None:
    """Head a panel with its problem, and give it the scale that plots of Table 1 share."""
    ax.set(title=label(problem), yscale="log", ylim=(FLOOR / 4, 4 * TOP))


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


def show(item: Figure | pd.DataFrame | str, save: Output | None = None, name: str = "") -> Any:
    """Display a figure, a table or some Markdown, and save it if given where."""
    save = save or Output(None)
    if isinstance(item, Figure):
        picture = png(item)
        save.image(picture, name)
        return Image(picture, alt=item.get_suptitle())
    text = item if isinstance(item, str) else markdown(item)
    save.text(text + "\n", name)
    return Markdown(text)


def heatmap(ax: Any, values: pd.DataFrame, text: pd.DataFrame, colours: str) -> None:
    """A table whose cells are shaded by values from 0 to 1."""
    image = ax.imshow(values.to_numpy(float), cmap=colours, vmin=0, vmax=1, aspect="auto")
    for row in range(len(values)):
        for column in range(values.shape[1]):
            dark = sum(image.to_rgba(float(values.iat[row, column]))[:3]) < 1.5
            ink = "white" if dark else "black"
            ax.text(column, row, text.iat[row, column], ha="center", va="center", color=ink, size=9)
    ax.set_xticks(range(values.shape[1]), values.columns)
    ax.set_yticks(range(len(values)), values.index)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)
