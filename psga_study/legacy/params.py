"""The keys that only an earlier release's params.yaml has, and how such a file is opened."""

# Pydantic copies a default for each instance, so a list or a dict is safe as one.
# ruff: noqa: RUF012

import math
from typing import Annotated, Any

from pydantic import Field, ValidationError

from psga import problems
from psga_study import params_checks as checks
from psga_study.params_sections import (
    Likeness,
    Params,
    Prediction,
    Resampling,
    Seeded,
    Sweep,
    Variants,
)
from psga_study.params_values import (
    Epsilon,
    Factor,
    Gain,
    Number,
    Runs,
    Section,
    Share,
    Step,
    Value,
    Whole,
    refuse_unknown,
    tidy,
)

Batch = Seeded


class OldPrediction(Prediction, frozen=True):
    span: tuple[Epsilon, Epsilon] = (1, 6)
    step: Step = 0.25
    limit_runs: Runs = 10
    gains: tuple[Gain, Gain] = (1, 3.1)
    gain_ratio: Annotated[Number, Field(ge=1.01)] = 1.06


class OldResampling(Resampling, frozen=True):
    tables: Annotated[Whole, Field(ge=100, le=1_000_000)] = 10_000
    level: Annotated[Number, Field(gt=0, lt=1)] = 0.95


class OldVariants(Variants, Seeded, frozen=True):
    first_seed: Whole = 2_000_001
    runs: Runs = 20
    base: Value = None  # With None, it is our reading.
    search: list[dict[str, list[Value]]] = []
    order: list[str] = list(problems.ALL)
    pass_share: Annotated[Number, Field(le=1)] = 0.7
    sweep: Sweep | None = None  # With None, it is the contest's.
    wide_span: tuple[Epsilon, Epsilon] = (2.5, 10.5)


class OldLikeness(Likeness, frozen=True):
    tighter: Factor = 3
    enough: Share = 0.1


class OldParams(Params, frozen=True):
    resampling: OldResampling
    variants: OldVariants
    likeness: OldLikeness = OldLikeness()
    prediction: OldPrediction = OldPrediction()
    free_epsilon: list[Value] | None = None  # With None, it lists every reading.


OLD_FORMS: dict[type[Section], type[Section]] = {
    Prediction: OldPrediction,
    Resampling: OldResampling,
    Variants: OldVariants,
    Likeness: OldLikeness,
    Params: OldParams,
}


def old_value(section: Section, name: str) -> Any:
    """Return an attribute that only the old form of a section has, with old keys at defaults."""
    old_form = OLD_FORMS.get(type(section))
    if old_form is None:
        raise AttributeError(f"{type(section).__name__!r} object has no attribute {name!r}")
    return getattr(old_form.model_construct(**vars(section)), name)


def open_old_file(data: Any) -> Params:
    """Return the checked parameters of a file that lacks some sections, or has old keys."""
    data = _with_thresholds(data)
    try:
        params = Params.model_validate(data)
    except ValidationError:
        params = OldParams.model_validate(data)
    if "second_reading" not in data:
        params = _with_unused_seeds(params)
    checks.check(params)
    if isinstance(params, OldParams):
        _check_old_keys(params)
    return params


def _with_thresholds(data: Any) -> Any:
    """A file without `thresholds` meant `likeness.factor` for two of them."""
    if not isinstance(data, dict) or not isinstance(data.get("likeness"), dict):
        return data
    factor = tidy(data["likeness"].get("factor"))
    if isinstance(factor, int | float) and 1 < factor < math.inf:
        return {"thresholds": {"hopeless": factor, "like_quoted": factor}} | data
    return data


def _with_unused_seeds(params: Params) -> Params:
    """Move the second reading past all other seeds, if the file already uses its default ones."""
    plan = params.second_reading
    used = checks.seeds_before_second_reading(params)
    if isinstance(params, OldParams):
        used |= _old_tuning_seeds(params) | {"variants": params.variants.seeds}
    if not any(checks.overlap(plan.seeds, seeds) for seeds in used.values()):
        return params
    first_unused = max(seeds.stop for seeds in used.values())
    return params.but(second_reading=plan.but(first_seed=first_unused))


def _old_tuning_seeds(params: OldParams) -> dict[str, range]:
    sweep = params.variants.sweep or params.sweep
    return {"variants.sweep": sweep.seeds}


def _check_old_keys(params: OldParams) -> None:
    variants = params.variants
    checks.check_problem_names("variants.order", variants.order)
    with checks.blaming("free_epsilon"):
        refuse_unknown(params.free_epsilon or [], params.readings)
    if variants.base:
        with checks.blaming("variants.base"):
            refuse_unknown([variants.base], params.readings)
    for choices in variants.search:
        checks.check_choices(params, "variants", choices)
    if variants.sweep:
        checks.check_sweep("variants.sweep", variants.sweep)
    for first, second in params.prediction.span, params.prediction.gains:
        if first > second:
            raise ValueError("prediction: span and gains must each give the smaller value first")

    old_tuning = _old_tuning_seeds(params)
    checks.check_apart("table1", params.table1.seeds, old_tuning)
    checks.check_apart("reference", params.reference.seeds, old_tuning)
    checks.check_apart("variants", variants.seeds, checks.tuning_seeds(params) | old_tuning)
    old_seeds = old_tuning | {"variants": variants.seeds}
    checks.check_apart("retest", params.retest.seeds, old_seeds)
    checks.check_apart("second_reading", params.second_reading.seeds, old_seeds)
