"""The chapters' explorer, and what their figures leave out."""

import ipywidgets
import pytest

from psga_study.files import read
from psga_study.params import load_params
from psga_study.report import explorer, rivals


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
    monkeypatch.setattr(explorer, "one_run", lambda params, **values: drawn.append(values))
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
    # PSGA under the other rule for ties has a row too.
    assert len(rows) == len(load_params().rivals) + 1
    assert not any("one setting" in row for row in rows)
