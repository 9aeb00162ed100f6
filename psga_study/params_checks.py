"""The checks that the values of params.yaml fit together, made before any work starts.

A check either passes or raises an error, and never changes a value. This module therefore cannot
affect a result, and the pipeline's stages do not list it as a dependency.

An open point is a detail of the algorithm that the paper does not specify, and a reading makes one
choice for each open point. A rival is a method that we compare with the paper's.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from psga import problems, rivals
from psga.core.random import new_stream
from psga.core.settings import CHOICES, Settings
from psga_study.params_sections import CEC_METHODS, CEC_PROBLEMS, Params, Sweep, option_sets
from psga_study.params_values import Changes, refuse_unknown

# These settings have their own sections in params.yaml, so they are refused in any other section.
SET_ELSEWHERE = ("epsilon", "generations")


def check(params: Params) -> None:
    """Raise a ValueError that names the first key at fault, if there is one."""
    _check_problems(params)
    _check_readings(params)
    _check_every_setting(params)
    _check_rivals(params)
    _check_sweeps(params)
    _check_open_points(params)
    _check_second_reading(params)
    _check_edges(params)
    _check_prediction(params)
    _check_fits(params)
    _check_cec(params)
    _check_seeds(params)


@contextmanager
def blaming(key: str) -> Iterator[None]:
    """Put the name of a key before the message of any ValueError from the block."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


def _require(keys: Iterable[str], section: dict[str, Any]) -> None:
    for key in keys:
        if key not in section:
            raise ValueError(f"{key} is missing")


# ---- Names ---------------------------------------------------------------------------------------


def check_problem_names(key: str, names: Iterable[str]) -> None:
    """Refuse an unknown problem or an alias. For example, g07 must be written as G5."""
    with blaming(key):
        for name in names:
            proper = problems.get(name).name
            if name != proper:
                raise ValueError(f"write {name} as {proper}: it names stages and files")


def _check_problems(params: Params) -> None:
    check_problem_names("generations", params.generations)
    check_problem_names("epsilon", params.epsilon)
    check_problem_names("tuned_epsilon", params.tuned_epsilon)
    check_problem_names("second_reading.epsilon", params.second_reading.epsilon)
    check_problem_names("second_reading.runs", params.second_reading.runs)
    check_problem_names("edges.problems", params.edges.problems)
    check_problem_names("prediction.resized", params.prediction.resized)
    check_problem_names("search.keep", params.search.keep)
    if params.search.hardest:
        check_problem_names("search.hardest", [params.search.hardest])
    for runs_by_problem in params.contest.repeats.values():
        check_problem_names("contest.repeats", runs_by_problem)

    with blaming("generations"):
        _require(problems.ALL, params.generations)
    with blaming("epsilon"):
        _require(problems.ALL, params.epsilon)


def _check_readings(params: Params) -> None:
    for problem, epsilon_by_reading in params.epsilon.items():
        with blaming(f"epsilon.{problem}"):
            refuse_unknown(epsilon_by_reading, params.readings)
            _require(params.readings, epsilon_by_reading)
    with blaming("table1.readings"):
        refuse_unknown(params.table1.readings, params.readings)


# ---- Settings and options ------------------------------------------------------------------------


def check_settings(params: Params, key: str, changes: Changes) -> None:
    """Refuse changes that `Settings` rejects, or a population too small to supply the parents."""
    allowed = [field.name for field in fields(Settings) if field.name not in SET_ELSEWHERE]
    # The problem with the most variables needs the most parents. A population that is large enough
    # for that problem is large enough for every problem.
    largest = max(problems.ALL.values(), key=lambda problem: problem.n)
    with blaming(key):
        refuse_unknown(changes, allowed)
        settings = params.settings(largest.name, **changes)
        settings.mu(largest.n)  # This counts the parents, and raises if the population has fewer.


def check_choices(params: Params, key: str, choices: dict[str, list[Any]]) -> None:
    """Check each value that is listed for a setting, as a change on its own."""
    for setting, values in choices.items():
        for value in values:
            check_settings(params, key, {setting: value})


def _check_every_setting(params: Params) -> None:
    for problem, generations in params.generations.items():
        with blaming(f"generations.{problem}"):
            Settings(generations=generations)  # The constructor checks the value.
    check_settings(params, "algorithm", params.algorithm)
    for name, reading in params.readings.items():
        check_settings(params, f"readings.{name}", reading)
    check_choices(params, "variants", params.variants.one_at_a_time)

    with blaming("search.cross"):
        refuse_unknown(params.search.cross, CHOICES)
    check_choices(params, "search.cross", params.search.cross)
    for report in params.search.reports:
        check_settings(params, "search.reports", report)


def _check_rivals(params: Params) -> None:
    for name, options in params.rivals.items():
        with blaming(f"rivals.{name}"):
            _start_rival(params, name, options)
    _check_grids(params, "contest.options", params.contest.options)
    _check_grids(params, "variants.rules", params.variants.rules)
    with blaming("contest.repeats"):
        refuse_unknown(params.contest.repeats, rivals.names())


def _check_grids(params: Params, key: str, grids: dict[str, dict[str, list[Any]]]) -> None:
    """Check each rival's name, and then each value that is listed for one of its options."""
    for name, grid in grids.items():
        with blaming(f"{key}.{name}"):
            _start_rival(params, name, {})
            for option, values in grid.items():
                for value in values:
                    _start_rival(params, name, {option: value})


def _start_rival(params: Params, name: str, options: Changes) -> None:
    """Construct a rival, so that it checks its own options. The problem and seed are arbitrary."""
    construct = rivals.configured(name, options)
    construct(params.problem("G3"), Settings(epsilon=4.5), new_stream(0))


# ---- Single sections -----------------------------------------------------------------------------


def check_sweep(key: str, sweep: Sweep) -> None:
    """Check a plan that runs the values of ε in `span`, and chooses among those in `within`."""
    span_low, span_high = sweep.span
    low, high = sweep.within
    inside = span_low <= low and high <= span_high
    wide_enough = low <= high - sweep.coarse_step
    if not (inside and wide_enough):
        raise ValueError(f"{key}: within must lie inside span, and be at least coarse_step wide")
    if sweep.first_runs > sweep.runs:
        raise ValueError(f"{key}: first_runs must be at most runs")


def _check_sweeps(params: Params) -> None:
    check_sweep("sweep", params.sweep)
    check_sweep("contest", params.contest_sweep)


def _check_open_points(params: Params) -> None:
    with blaming("open_points"):
        refuse_unknown(params.open_points, CHOICES)
    check_choices(params, "open_points", params.open_points)
    # Each change alters one choice of the reading that the study reports. Its label starts with
    # "psga-" if the altered reading is already one of the `readings` in params.yaml.
    labels = params.single_changes.values()
    if all(label.startswith("psga-") for label in labels):
        raise ValueError("open_points: give at least one change that is not among `readings`")


def _check_second_reading(params: Params) -> None:
    plan = params.second_reading
    check_settings(params, "second_reading.change", plan.change)
    with blaming("second_reading.epsilon"):
        _require(plan.runs, plan.epsilon)


def _check_edges(params: Params) -> None:
    first, last = params.edges.measured
    if first > last:
        raise ValueError("edges: measured must give the earlier generation first")
    for problem in params.edges.problems:
        generations = params.generations[problem]
        if last > generations:
            raise ValueError(f"edges.measured: {problem} has only {generations} generations")


def _check_prediction(params: Params) -> None:
    plan = params.prediction
    with blaming("prediction"):
        refuse_unknown(plan.problems, CEC_PROBLEMS)
        refuse_unknown(plan.with_equalities, CEC_PROBLEMS)
        refuse_unknown(plan.gain_by_ties, CHOICES["ties"])
        refuse_unknown(plan.hindsight, CHOICES["ties"])
        refuse_unknown(plan.sizes, ["population", "offspring"])
    check_choices(params, "prediction.sizes", plan.sizes)


def _check_fits(params: Params) -> None:
    """Refuse a method that is not run over a grid of ε, because the fit needs those runs."""
    swept = [f"psga-{name}" for name in params.readings]
    for name, grid in params.variants.rules.items():
        swept.extend(option_sets(name, grid))
    with blaming("fits.methods"):
        refuse_unknown(params.fits.methods, swept)


def _check_cec(params: Params) -> None:
    """Check the keys of `fewer_runs`. Each names a method, a problem or both, as in "slsqp g02"."""
    with blaming("cec.fewer_runs"):
        for key in params.cec.fewer_runs:
            refuse_unknown(key.split(), CEC_METHODS + CEC_PROBLEMS)


# ---- Seeds ---------------------------------------------------------------------------------------


def tuning_seeds(params: Params) -> dict[str, range]:
    """Return the seeds that are used to choose an ε, an option or a reading, by section."""
    # `contest_sweep` is the plan for tuning the rivals. It starts at the same seed as `sweep`, so
    # the plan with more runs covers the seeds of both.
    most_runs = max(params.sweep.runs, params.contest_sweep.runs)
    longer_sweep = params.sweep.but(runs=most_runs)
    return {"sweep": longer_sweep.seeds, "search": params.search.seeds}


def seeds_before_second_reading(params: Params) -> dict[str, range]:
    """Return the seeds of every section but `second_reading`."""
    return tuning_seeds(params) | {
        "table1": params.table1.seeds,
        "reference": params.reference.seeds,
        "retest": params.retest.seeds,
        "edges": params.edges.seeds,
        "prediction": params.prediction.seeds,
        "cec": params.cec.seeds,
    }


def overlap(seeds: range, others: range) -> bool:
    return seeds.start < others.stop and others.start < seeds.stop


def check_apart(section: str, seeds: range, used: dict[str, range]) -> None:
    """Refuse a section's seeds if they overlap any that other sections use."""
    for other, other_seeds in used.items():
        if overlap(seeds, other_seeds):
            raise ValueError(f"{section}.first_seed: its seeds must not overlap those of {other}")


def _check_seeds(params: Params) -> None:
    # A result is never reported on seeds that had a part in tuning.
    tuning = tuning_seeds(params)
    check_apart("table1", params.table1.seeds, tuning)
    check_apart("reference", params.reference.seeds, tuning)

    # `retest` and `second_reading` were planned after other results had been seen. They are fair
    # tests only on seeds that played no part in those results.
    reported = {"table1": params.table1.seeds, "reference": params.reference.seeds}
    check_apart("retest", params.retest.seeds, tuning | reported)
    check_apart("second_reading", params.second_reading.seeds, seeds_before_second_reading(params))
