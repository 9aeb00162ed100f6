"""`run_seeds` and `workers`: Ctrl-C, and each of joblib's backends."""

import joblib
import pytest

from psga import minimize, run_seeds

BOX = [(-3, 3)] * 2


def interrupted_at(call):
    seen = []

    def fun(x):
        seen.append(x)
        if len(seen) == call:
            raise KeyboardInterrupt
        return x @ x

    return fun, seen


@pytest.mark.parametrize("progress", [False, True])
def test_ctrl_c_in_one_run_stops_them_all(progress):
    fun, seen = interrupted_at(45)
    with pytest.raises(KeyboardInterrupt):
        run_seeds(
            lambda seed: minimize(fun, BOX, rng=seed, maxfev=30),
            range(4),
            workers=1,
            progress=progress,
        )
    assert len(seen) == 45
    assert "Interrupted" in minimize(interrupted_at(5)[0], BOX).message  # alone again


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("backend", ["multiprocessing", "threading", "sequential"])
def test_every_backend_takes_a_lambda_and_gives_the_same(backend):
    def solve(**options):
        return minimize(lambda x: x @ x, BOX, rng=1, maxfev=40, **options).x.tolist()

    alone = solve()
    with joblib.parallel_config(backend=backend):
        assert run_seeds(lambda seed: -seed, range(3), workers=2, progress=False) == [0, -1, -2]
        assert solve(workers=2) == alone
