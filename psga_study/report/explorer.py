"""Two pictures with controls. Each also carries a still, for readers without a kernel."""

import base64
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import ipywidgets
from IPython.display import display
from matplotlib.figure import Figure

from psga.methods import solve
from psga.paper import table1_settings
from psga_study.params import Params, load_params
from psga_study.report.style import label, png, reading_name
from psga_study.report.teaching import generation_figure, run_figure
from psga_study.running.many_runs import optimum


def one_run(params: Params, problem: str, reading: str, epsilon: float, seed: int) -> Figure:
    settings = replace(params.reading(problem, reading), epsilon=epsilon)
    result = solve(params.problem(problem), settings, seed)
    outcome = f"f = {result.fun:.10g}" if result.feasible else "no feasible point"
    title = f"{label(problem)}, {reading_name(reading)}, ε = {epsilon:g}, seed {seed}: {outcome}"
    known = f"the tuned ε is {params.epsilon[problem][reading]:g}"
    known += f", and the optimum is {optimum(problem):.10g}"
    return run_figure(result.history, optimum(problem), f"{title}\n({known})")


def explore_runs(params: Params | None = None) -> None:
    """Choose a problem, a reading, ε and a seed, and see the run."""
    params = params or load_params()
    problem = ipywidgets.Dropdown(options=[(label(p), p) for p in params.generations], value="G5")
    reading = ipywidgets.Dropdown(options=list(params.readings), value=params.ours)
    epsilon = ipywidgets.FloatSlider(min=1, max=10, step=0.1)

    def retune(_: object = None) -> None:
        epsilon.value = params.epsilon[problem.value][reading.value]

    retune()
    for control in problem, reading:
        control.observe(retune, "value")
    _show(
        lambda **chosen: one_run(params, **chosen),
        problem=problem,
        reading=reading,
        epsilon=epsilon,
        seed=ipywidgets.BoundedIntText(1, min=0, max=10**6),
    )


def explore_generations() -> None:
    """Step through a run of our reading on the toy problem."""

    def draw(generation: int, epsilon: float, seed: int, zoom: bool) -> Figure:
        settings = replace(table1_settings("G1"), epsilon=epsilon, generations=generation)
        return generation_figure(settings, seed, zoom)

    _show(
        draw,
        generation=ipywidgets.IntSlider(2, min=0, max=40),
        epsilon=ipywidgets.FloatSlider(1.5, min=0, max=6, step=0.1),
        seed=ipywidgets.BoundedIntText(1, min=0, max=10**6),
        zoom=ipywidgets.Checkbox(False),
    )


def _show(draw: Callable[..., Figure], **controls: Any) -> None:
    picture = ipywidgets.Image(
        format="png", layout={"max_width": "100%", "align_self": "flex-start"}
    )

    def redraw(_: object = None) -> None:
        picture.value = png(draw(**{name: control.value for name, control in controls.items()}))

    for name, control in controls.items():
        control.description, control.continuous_update = name.replace("epsilon", "ε"), False
        control.observe(redraw, "value")
    redraw()
    row = ipywidgets.Box(list(controls.values()), layout={"flex_flow": "row wrap"})
    still = {"image/png": base64.b64encode(picture.value).decode(), "text/plain": "<explorer>"}
    display(ipywidgets.VBox([row, picture])._repr_mimebundle_() | still, raw=True)
