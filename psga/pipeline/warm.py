"""Fill Numba's cache, on the core that DVC's start and the first stages leave idle.

Otherwise every worker of the first stage with runs would compile the same kernels.
"""

from psga.core.loop import Evolution
from psga.core.random import new_stream
from psga.study.params import load_params


def main() -> None:
    params = load_params()
    for name in params.generations:
        settings = params.settings(name, **params.adaptive, generations=1)  # it uses every kernel
        list(Evolution(params.problem(name), settings, new_stream(0)))
