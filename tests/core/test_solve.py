import os
import subprocess
import sys

import numpy as np
import pytest

import psga
from psga import Settings, problems
from psga.core.loop import Evolution
from psga.core.problem import Problem
from psga.core.random import new_stream


def python(code, *arguments, cwd=None, **environment):
    command = [sys.executable, "-c", code, *arguments]
    done = subprocess.run(command, cwd=cwd, env=os.environ | environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


def test_an_epsilon_gives_the_papers_numbers():
    result = psga.solve(problems.G3, Settings(epsilon=4.5), seed=1)
    assert result.fun == pytest.approx(680.630057374402, abs=1e-9)
    assert (result.nfev, result.nit, result.success, result.maxcv) == (375_050, 500, True, 0)
    assert result.history["evaluations"].tolist() == list(range(50, 375_051, 750))
    assert result.history["f"][-1] == result.fun
    assert result.history["spread"][0] == pytest.approx(12**-0.5, rel=0.1)


def test_steering_follows_its_target_and_restarts_within_the_budget():
    result = psga.solve(problems.G2, Settings(generations=500, depth=10), seed=1)  # two rounds
    spread = np.log(result.history["spread"] / result.history["spread"][0])
    for generation in 200, 250, 450, 500:
        t = ((generation - 1) % 250 + 1) / 250
        assert spread[generation] == pytest.approx(-0.7 - 10 * t**2, abs=1)
    assert spread[251] > -1 and result.nfev == 375_050


def test_scaling_makes_a_constraints_units_irrelevant():
    def population(formulas, scale, beyond=1):
        problem = Problem.compile(formulas, [(-3, 3)] * 2)
        run = Evolution(
            problem,
            Settings(epsilon=3, generations=2, scale=scale, scale_beyond=beyond),
            new_stream(1),
        )
        list(run)
        return run.population.x.tolist()

    assert population(in_metres, True) == population(in_other_units, True)
    assert population(in_metres, True, 100) == population(in_metres, False)
    assert population(in_other_units, True, 100) == population(in_metres, True)
    assert population(in_metres, False) != population(in_other_units, False)


def in_metres(x):
    return x[0], (), (x[0] ** 2 - x[1], x[0] + x[1] - 2)


def in_other_units(x):
    return x[0], (), (1024 * (x[0] ** 2 - x[1]), x[0] + x[1] - 2)


def test_the_scaled_violation_allows_the_slack():
    problem = psga.Problem.from_function(lambda x: (0, (), x[0]), [(-1, 1)]).relaxed(0.5)
    points = problem.evaluate([[-1, -0.4, 0.4, 1]])
    scaled = psga.Evolution(problem, Settings(ease=False), None).adaptation.violation(
        points, points
    )
    assert scaled == pytest.approx(np.array([0.5, 0, 0, 0.5]) / points.x.std())


def test_an_infeasible_result_is_no_success():
    result = psga.solve(problems.G1, Settings(generations=2), seed=1, history=False)
    assert not result.success and "No feasible point" in result.message
    assert result.violation >= result.maxcv > 0 and len(result.history) == 0


def test_a_seed_fixes_the_run_whatever_the_workers():
    def run(seed):
        return psga.solve(problems.G1, Settings(generations=30), seed).x.tolist()

    before = np.random.get_state()[1].tolist()  # noqa: NPY002
    alone = [run(seed) for seed in range(4)]
    assert psga.run_seeds(run, range(4), workers=2, progress=False) == alone
    assert len({tuple(x) for x in alone}) == 4
    assert np.random.get_state()[1].tolist() == before  # noqa: NPY002


def test_the_same_bits_without_vector_and_fma_instructions(cache):
    code = """
import psga
for problem in psga.problems.ALL.values():
    for extra in dict(epsilon=4.5), dict(strength="family", bounds="parent"):
        result = psga.solve(problem, psga.Settings(generations=200, **extra), seed=3)
        print(result.x.tolist(), result.fun, result.history.tolist()[-1])
for problem in psga.cec2006.ALL.values():
    result = psga.solve(problem, psga.Settings(generations=20), seed=3)
    print(result.x.tolist(), result.fun, result.violation)
"""
    dispatched = np._core._multiarray_umath.__cpu_dispatch__
    plain = python(
        code,
        NUMBA_CPU_NAME="generic",
        NUMBA_CACHE_DIR=str(cache.mkdir("generic_cpu")),
        NPY_DISABLE_CPU_FEATURES=" ".join(dispatched),
        GLIBC_TUNABLES="glibc.cpu.hwcaps=-AVX512F,-AVX2,-AVX,-FMA,-FMA4",
    )
    assert plain == python(code)
    assert len(plain.splitlines()) == 2 * len(problems.ALL) + len(psga.cec2006.ALL)


def test_importing_stays_light():
    loaded = python("import psga, sys; print(*sys.modules)").split()
    heavy = {"pandas", "matplotlib", "scipy.optimize", "psga.optimize"}
    assert "psga" in loaded and not heavy & set(loaded)
    assert "minimize" in dir(psga) and not hasattr(psga, "maximize")


KERNEL = """
from psga.core.jit import kernel
from helper import constant
@kernel
def answer():
    return constant()
"""
HELPER = "from psga.core.jit import inline\n@inline\ndef constant():\n    return {}\n"


def test_the_cache_notices_a_change_in_another_file(tmp_path):
    (tmp_path / "main.py").write_text(KERNEL)
    code = "from main import answer; print(answer(), len(answer.stats.cache_hits))"
    for constant, hits in (1, 0), (1, 1), (22, 0):
        (tmp_path / "helper.py").write_text(HELPER.format(constant))
        assert python(code, cwd=tmp_path).split() == [str(constant), str(hits)]


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "main.py").write_text(KERNEL)
    (tmp_path / "helper.py").write_text(HELPER.format(5))
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # a file in a folder's place stops even root
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    assert python("import main; print(main.answer())", cwd=tmp_path, **nowhere).strip() == "5"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"epsilon": -1}, "epsilon must be a number from 0"),
        ({"epsilon": np.nan}, "epsilon must be a number from 0"),
        ({"epsilon": "4"}, "epsilon must be a number"),
        ({"generations": 1.5}, "generations must be a whole number"),
        ({"offspring": 1}, "offspring must be a whole number from 2"),
        ({"steer": False}, "epsilon must be a number when steer is off"),
        ({"population": 10, "epsilon": 3}, r"population must be at least n \+ 1 = 11, not 10"),
        ({"strength": "herd"}, "strength must be one of brood, population"),
        ({"steer": "no"}, "steer must be true or false"),
        ({"scale": True, "bounds": "constrain"}, "bounds must be a rule that keeps"),
        ({"population": 10_000, "offspring": 1000}, "at most 1,000,000 offspring"),
    ],
)
def test_bad_settings_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        psga.solve(problems.G5, Settings(**change))


def test_bad_arguments_are_named():
    with pytest.raises(TypeError, match="seeds must be"):
        psga.run_seeds(abs, 3)
    with pytest.raises(ValueError, match="workers must be"):
        psga.run_seeds(abs, [1], workers=0)
    with pytest.raises(ValueError, match="seed must be"):
        psga.solve(problems.G1, seed=-1)
    with pytest.raises(TypeError, match="problem must be"):
        psga.solve("G1")
    with pytest.raises(TypeError, match="settings must be"):
        psga.solve(problems.G1, 1)
