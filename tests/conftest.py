from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture(autouse=True)
def seeded():
    """A call of `minimize` with no `rng` draws from NumPy's global state."""
    np.random.seed(0)  # noqa: NPY002
