"""The searches over ε and the gain, under our reading's rule for ties alone."""

# This reads keys that only `legacy.params` declares.
# mypy: disable-error-code="attr-defined, call-arg"

import math
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from psga.paper import epsilon_for
from psga_study.params import Params
from psga_study.running.many_runs import Progress, reading_case, run_or_give_up, with_epsilon
from psga_study.running.one_run import Case
from psga_study.running.prediction import cec_case
from psga_study.running.tuning import grid


def predicted(params: Params, progress: Progress = False) -> pd.DataFrame:
    """The predicted ε; a search of an even grid; and every run at the values compared with it."""
    plan = params.prediction
    ours = [cec_case(params, name, "predicted") for name in plan.problems]

    def at(method: str, values: Iterable[float]) -> list[Case]:
        return [with_epsilon(replace(c, method=method), e) for c in ours for e in sorted(values)]

    steps = at("grid", grid(*plan.span, plan.step))
    searched = _run(params, steps, plan.seeds, plan.give_up, progress)
    best = (searched.error <= params.judge.success).groupby(searched.epsilon).sum().idxmax()
    compared = at("best single", [float(best)]) + at("paper's range", plan.compared)
    return pd.concat([_run(params, ours + compared, plan.seeds, None, progress), searched])


def with_equalities(params: Params, progress: Progress = False) -> pd.DataFrame:
    """A search over the gain, on problems whose equalities have slack."""
    cases = [cec_case(params, name, "slack") for name in params.prediction.with_equalities]
    return _over_gains(params, cases, progress)


def resized(params: Params, progress: Progress = False) -> pd.DataFrame:
    """A search over the gain, with another population or brood. The generations stay."""
    plan = params.prediction
    cases = [
        replace(ours, method=f"{what}={size}", settings=replace(ours.settings, **{what: size}))
        for ours in (reading_case(params, name, params.ours) for name in plan.resized)
        for what, sizes in plan.sizes.items()
        for size in sizes
    ]
    return _over_gains(params, cases, progress)


def _over_gains(params: Params, cases: list[Case], progress: Progress) -> pd.DataFrame:
    plan = params.prediction
    least, most = plan.gains
    steps = int(math.log(most / least, plan.gain_ratio))
    gains = [least * plan.gain_ratio**k for k in range(steps + 1)]
    cases = [with_epsilon(c, round(epsilon_for(c.problem.n, g), 2)) for c in cases for g in gains]
    return _run(params, cases, plan.seeds[: plan.limit_runs], plan.give_up, progress)


def _run(
    params: Params, cases: list[Case], seeds: range, give_up: int | None, progress: Progress
) -> pd.DataFrame:
    solved = params.judge.success
    return run_or_give_up(cases, seeds, solved, give_up, solved, progress and cases[0].method)
