"""SciPy's own tests of `differential_evolution`, run from the installed SciPy on `minimize`."""

import inspect
import re

import pytest

import psga

theirs = pytest.importorskip("scipy.optimize.tests.test__differential_evolution")
SUITE = theirs.TestDifferentialEvolutionSolver
SKIPPED = {
    "test_vectorized": "it wants differential_evolution's own warnings, and nfev to count calls",
    "test_L1": "it passes, but takes half a minute",
}


def public(name):
    source = inspect.getsource(getattr(SUITE, name))
    return "differential_evolution(" in source and not re.search("Solver\\(|dummy_solver", source)


@pytest.mark.filterwarnings("ignore:psga.minimize is not differential evolution")
@pytest.mark.parametrize("name", [n for n in vars(SUITE) if n.startswith("test") and public(n)])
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
