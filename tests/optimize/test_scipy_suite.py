"""SciPy's own tests of `differential_evolution`, run from the installed SciPy on `minimize`."""

import inspect
import re

import pytest

import psga

theirs = pytest.importorskip("scipy.optimize.tests.test__differential_evolution")
SUITE = theirs.TestDifferentialEvolutionSolver
SKIPPED = {
    "test_vectorized": "it wants differential_evolution's own warnings, and nfev to count calls",
}
SLOW = "test_L1", "test_integrality"  # up to a minute each, so they run with `make test-releases`


def public(name):
    source = inspect.getsource(getattr(SUITE, name))
    return "differential_evolution(" in source and not re.search("Solver\\(|dummy_solver", source)


NAMES = [name for name in vars(SUITE) if name.startswith("test") and public(name)]
CASES = [pytest.param(name, marks=pytest.mark.releases if name in SLOW else ()) for name in NAMES]


@pytest.mark.filterwarnings("ignore:psga.minimize is not differential evolution")
@pytest.mark.parametrize("name", CASES)
def test_with_only_the_name_changed(name, monkeypatch):
    if name in SKIPPED:
        pytest.skip(SKIPPED[name])
    monkeypatch.setattr(theirs, "differential_evolution", psga.minimize)
    suite = SUITE()
    suite.setup_method()
    try:
        getattr(suite, name)()
    finally:
        suite.teardown_method()
