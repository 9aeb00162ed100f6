"""Fill Numba's cache ahead of the stages, or each of their workers would compile the same code."""

from itertools import islice, product

from psga import rivals
from psga.core.loop import Evolution
from psga.core.random import new_stream
from psga.study.params import load_params


def main(with_rivals: bool = False) -> None:
    params = load_params()
    for name in params.generations:
        settings = params.settings(name, **params.adaptive, generations=1)  # it uses every kernel
        list(Evolution(params.problem(name), settings, new_stream(0)))
    for rival, name in product(params.rivals if with_rivals else [], params.generations):
        search = rivals.search(rival, params.rivals[rival])
        list(islice(search(params.problem(name), params.settings(name), new_stream(0)), 2))
