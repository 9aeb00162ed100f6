"""The chapters' explorer, and what their figures leave out."""

import ipywidgets
import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

from psga_study.files import read
from psga_study.params import load_params
from psga_study.report import explorer, rivals, style


@pytest.fixture
def explored(monkeypatch):
    """The controls of a live explorer, and a list that grows by each run that it draws."""
    controls = {}
    drawn = []
    show = explorer._show

    def keep_controls(draw, **given):
        controls.update(given)
        show(draw, **given)

    monkeypatch.setattr(explorer, "_show", keep_controls)
    monkeypatch.setattr(explorer, "one_run", lambda _, **values: drawn.append(values) or Figure())
    monkeypatch.setattr(explorer, "png", lambda figure: b"")
    explorer.explore_runs()
    yield controls, drawn
    ipywidgets.Widget.close_all()


@pytest.mark.parametrize(("name", "value"), [("problem", "G1"), ("reading", "brood"), ("seed", 2)])
def test_a_change_draws_one_run_at_the_tuned_epsilon(explored, name, value):
    controls, drawn = explored
    drawn.clear()
    controls[name].value = value
    (run,) = drawn
    assert run[name] == value
    assert run["epsilon"] == load_params().epsilon[run["problem"]][run["reading"]]


def test_the_figure_of_the_rank_tests_has_a_row_for_each_tuned_rival():
    (ax,) = rivals.tests_figure(read("data/results/rank_tests.csv")).axes
    rows = [label.get_text() for label in ax.get_yticklabels()]
    # PSGA under the other rule for ties has a row too, and the penalty meets both.
    assert len(rows) == len(load_params().rivals) + 2
    assert not any("one setting" in row for row in rows)


def test_the_explorer_keeps_a_bad_run_in_view():
    for ax in explorer.one_run(load_params(), "G4", "first", 8, 2).axes:
        low, high = ax.get_ylim()
        heights = np.concatenate([line.get_ydata() for line in ax.lines])
        assert low <= np.nanmin(heights) <= np.nanmax(heights) <= high


def test_personal_settings_change_no_figure_and_are_left_alone():
    tests = read("data/results/rank_tests.csv")
    plain = style.png(rivals.tests_figure(tests))
    with matplotlib.rc_context({"font.size": 30, "savefig.facecolor": "red"}):
        assert style.png(rivals.tests_figure(tests)) == plain
        assert matplotlib.rcParams["font.size"] == 30
