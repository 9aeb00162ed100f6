"""Two pictures with controls. Each also carries a still copy, for readers without a kernel."""

import base64
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets
from IPython.display import display
from matplotlib.figure import Figure

from psga import solve, table1_settings
from psga_study.params import Params, load_params
from psga_study.report.style import label, png, reading_name
from psga_study.report.teaching import generation_figure, run_figure
from psga_study.running.cases import optimum


def one_run(params: Params, problem: str, reading: str, epsilon: float, seed: int) -> Figure:
    """Run one of the study's problems at the paper's budget, and draw the run's history."""
    settings = params.settings(problem, reading, epsilon=epsilon)
    result = solve(params.problem(problem), settings, seed)
    outcome = f"f = {result.fun:.10g}" if result.feasible else "no feasible point"
    tuned = params.epsilon[problem][reading]
    title = (
        f"{label(problem)}, {reading_name(reading)}, ε = {epsilon:g}, seed {seed}: {outcome}\n"
        f"(the tuned ε is {tuned:g}, and the optimum is {optimum(problem):.10g})"
    )
    return run_figure(result.history, optimum(problem), title)


def explore_runs() -> None:
    """Let the reader choose a problem, a reading, ε and a seed, and see the run."""
    params = load_params()
    problems = {label(name): name for name in params.generations}
    problem = ipywidgets.Dropdown(options=problems, value="G5")
    reading = ipywidgets.Dropdown(options=list(params.readings), value=params.ours)
    epsilon = ipywidgets.FloatSlider(min=1, max=10, step=0.1)

    def move_to_tuned_epsilon(_change: object = None) -> None:
        epsilon.value = params.epsilon[problem.value][reading.value]

    move_to_tuned_epsilon()
    problem.observe(move_to_tuned_epsilon, "value")
    reading.observe(move_to_tuned_epsilon, "value")
    _show(
        partial(one_run, params),
        problem=problem,
        reading=reading,
        epsilon=epsilon,
        seed=_seed_box(),
    )


def explore_generations() -> None:
    """Let the reader step through a run of our reading on the toy problem."""
    our_reading = table1_settings("G1")  # Any problem will do, as `draw` sets what differs.

    def draw(generation: int, epsilon: float, seed: int, zoom: bool) -> Figure:
        settings = replace(our_reading, epsilon=epsilon, generations=generation)
        return generation_figure(settings, seed, zoom)

    _show(
        draw,
        generation=ipywidgets.IntSlider(2, min=0, max=40),
        epsilon=ipywidgets.FloatSlider(1.5, min=0, max=6, step=0.1),
        seed=_seed_box(),
        zoom=ipywidgets.Checkbox(False),
    )


def _seed_box() -> ipywidgets.BoundedIntText:
    return ipywidgets.BoundedIntText(1, min=0, max=1_000_000)


def _show(draw: Callable[..., Figure], **controls: Any) -> None:
    """Display a picture with controls, and redraw the picture when a control changes.

    `draw` receives each control's value as a keyword argument.
    """
    layout = {"max_width": "100%", "align_self": "flex-start"}
    picture = ipywidgets.Image(format="png", layout=layout)
    last_drawn = None
    title = ""

    def redraw(_change: object = None) -> None:
        nonlocal last_drawn, title
        values = {name: control.value for name, control in controls.items()}
        # Changing one control can move another, and then `redraw` is called twice with the same
        # values. This check skips the second drawing.
        if values != last_drawn:
            figure = draw(**values)
            picture.value = png(figure)
            title = figure.get_suptitle()
            last_drawn = values

    for name, control in controls.items():
        control.description = "ε" if name == "epsilon" else name
        control.continuous_update = False
        control.observe(redraw, "value")
    redraw()

    row = ipywidgets.Box(list(controls.values()), layout={"flex_flow": "row wrap"})
    # The controls go below the picture, because running a cell scrolls to the end of its output.
    # One output holds both the widget and a PNG. A viewer that cannot run widgets shows the PNG.
    live = ipywidgets.VBox([picture, row])._repr_mimebundle_()
    still = {"image/png": base64.b64encode(picture.value).decode(), "text/plain": "<explorer>"}
    display(live | still, raw=True, metadata={"image/png": {"alt": title}})
