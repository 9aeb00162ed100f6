import math

import numpy as np
import pytest

import psga
from psga import epsilon_for, problems
from psga.core.crossover import CONSTRAIN, UNIFORM, breed
from psga.core.random import new_stream


@pytest.mark.parametrize("settings", [psga.table1_settings, psga.paper_settings])
def test_settings_go_by_any_name_of_a_problem(settings):
    assert settings(problems.G4) == settings("g10") != settings("G5")
    with pytest.raises(ValueError, match="unknown problem"):
        settings("G9")


@pytest.mark.parametrize("n", [1, 2, 12, 250])
def test_the_known_values_of_epsilon(n):
    assert epsilon_for(n, gain=1) == pytest.approx(math.sqrt(n + 2) - 1)
    assert epsilon_for(n, gain=2 / (n + 2)) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(("n", "gain"), [(2, 1.5), (7, 0.5), (12, 3)])
def test_the_compiled_crossover_has_the_gain_that_was_asked_for(n, gain):
    population, matings = np.random.default_rng(n).normal(size=(n, 5000)), 20_000
    offspring, parents = np.empty((n, 2 * matings)), np.zeros((matings, n + 1), np.int64)
    unused, how = np.zeros(n), (2, UNIFORM, CONSTRAIN, new_stream(1))
    breed(population, offspring, unused, unused, epsilon_for(n, gain), parents, *how)
    assert offspring.var() / population.var() == pytest.approx(gain, rel=0.03)


@pytest.mark.parametrize("gain", [0.49, 0, -1, math.nan, math.inf, "1.5"])
def test_a_gain_that_no_epsilon_gives_is_refused(gain):
    with pytest.raises(ValueError, match=r"no ε gives a gain of .*ε = 0 gives 0\.5"):
        epsilon_for(2, gain)


@pytest.mark.parametrize("n", [0, 251, 2.5, "G3"])
def test_n_must_count_variables(n):
    with pytest.raises(ValueError, match="n must be a number of variables"):
        epsilon_for(n)
