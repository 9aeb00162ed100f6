"""`params.yaml`, read and checked as a whole before any work starts. It explains its own keys."""

import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from itertools import combinations, product
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, Field, ValidationError, model_validator
from ruamel.yaml import YAML, YAMLError

from psga import Settings, cec2006, problems
from psga.core.random import new_stream
from psga.core.settings import MAX_EPSILON
from psga.solving.options import configured
from psga_study.files import InputError, root
from psga_study.migration import migrate

ANY_EPSILON = 4.5  # It makes settings the paper's algorithm, until the sweep gives them their own.


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):  # pydantic would take it for 1 or 0.
        raise ValueError("must be a number, not true or false")
    return value


def _tidy(value: Any) -> Any:
    """Turn " Clip" into "clip", "0.5" into 0.5, and 5e2 into the int 500."""
    if isinstance(value, str):
        try:
            value = float(value)
        except ValueError:
            return value.strip().lower()
    return int(value) if isinstance(value, float) and value.is_integer() else value


Whole = Annotated[int, BeforeValidator(_not_boolean), Field(ge=0)]
Count = Annotated[Whole, Field(ge=1)]
Runs = Annotated[Whole, Field(ge=2, le=10_000)]
RunsForRepeats = Annotated[Runs, Field(ge=20)]
Number = Annotated[float, BeforeValidator(_not_boolean), Field(ge=0, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Factor = Annotated[Number, Field(gt=1)]
Epsilon = Annotated[Number, Field(le=MAX_EPSILON)]
Value = Annotated[Any, BeforeValidator(_tidy)]
Values = Annotated[list[Value], Field(min_length=1)]
Changes = dict[str, Value]  # The keys are fields of `Settings`, or a rival's options.
Grid = dict[str, Values]


class Section(BaseModel, frozen=True, extra="forbid"):
    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


class Seeded(Section, frozen=True):
    first_seed: Whole
    runs: Runs

    @property
    def seeds(self) -> range:
        return range(self.first_seed, self.first_seed + self.runs)


class Judge(Section, frozen=True):
    feasible: Number
    success: Positive
    slack: Positive


class Thresholds(Section, frozen=True):
    works: Annotated[Positive, Field(le=1)]
    hopeless: Factor
    like_quoted: Factor


class Table1(Seeded, frozen=True):
    readings: Values


class Reference(Seeded, frozen=True):
    stop_at: Number


class Controls(Section, frozen=True):
    runs: RunsForRepeats
    reading_runs: RunsForRepeats
    offset: Positive


class PlannedSample(Section, frozen=True):
    change: Annotated[Changes, Field(min_length=1)]
    control: Changes | None = None
    epsilon: dict[str, Epsilon]
    first_seed: Whole
    runs: Annotated[dict[str, RunsForRepeats], Field(min_length=1)]

    @property
    def seeds(self) -> range:
        """A problem with fewer runs takes the first of these."""
        return range(self.first_seed, self.first_seed + max(self.runs.values()))


class Sweep(Seeded, frozen=True):
    span: tuple[Epsilon, Epsilon]
    fine_step: Annotated[Number, Field(ge=0.01)]
    give_up: Count | None
    stop_at: Positive


class Variants(Section, frozen=True):
    one_at_a_time: dict[str, list[Value]]
    rules: dict[str, Grid]


class Convergence(Section, frozen=True):
    runs: Runs
    offset: Positive


class Edges(Seeded, frozen=True):
    problems: Annotated[list[str], Field(min_length=1)]
    reach: Positive
    longer: Annotated[Whole, Field(ge=2, le=100)]
    measured: tuple[Count, Count]


class Prediction(Seeded, frozen=True):
    gain_by_ties: Annotated[dict[str, Annotated[Number, Field(ge=1)]], Field(min_length=1)]
    problems: Values
    compared: Annotated[list[Epsilon], Field(min_length=1)]
    give_up: Count


class Contest(Section, frozen=True):
    runs: Runs
    options: dict[str, Grid]
    repeats: dict[str, dict[str, Runs]]


class Params(Section, frozen=True):
    algorithm: Changes
    generations: dict[str, Whole]
    table1: Table1
    epsilon: dict[str, dict[str, Epsilon]]
    readings: dict[str, Changes]
    judge: Judge
    thresholds: Thresholds
    reference: Reference
    retest: Seeded
    controls: Controls
    open_points: Grid
    second_reading: PlannedSample
    third_reading: PlannedSample
    sweep: Sweep
    variants: Variants
    convergence: Convergence
    edges: Edges
    prediction: Prediction
    untuned: Seeded
    rivals: dict[str, Changes]
    contest: Contest

    @property
    def ours(self) -> str:
        """The reading that the study reports."""
        return str(self.table1.readings[0])

    @property
    def headline(self) -> str:
        """Our reading's `method` in the run files."""
        return f"psga-{self.ours}"

    @property
    def planned(self) -> dict[str, PlannedSample]:
        return {name: value for name, value in self if isinstance(value, PlannedSample)}

    @property
    def tuning_seeds(self) -> range:
        """The contest is tuned on the first `contest.runs` of these."""
        return self.sweep.but(runs=max(self.sweep.runs, self.contest.runs)).seeds

    def problem(self, name: str) -> problems.Benchmark:
        """A problem by any of its names, with the study's tolerance for a feasible point."""
        return replace(problems.get(name), accuracy=self.judge.feasible)

    def reading_named(self, name: str | None) -> str:
        """A reading's code name, given in any letter case. None means ours."""
        tidy = _tidy(name or self.ours)
        if tidy not in self.readings:
            raise InputError(f"unknown reading {name!r}; allowed: {', '.join(self.readings)}")
        return tidy

    def settings(self, problem: str, reading: str | None = None, **changes: Any) -> Settings:
        """A reading's settings on a problem, at its tuned ε, with any changes."""
        problem = problems.get(problem).name
        reading = self.reading_named(reading)
        tuned: Changes = {
            "epsilon": self.epsilon[problem][reading],
            "generations": self.generations[problem],
        }
        return Settings(**self.algorithm | self.readings[reading] | tuned | changes)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        _check_names(self)
        _check_settings(self)
        _check_rivals(self)
        _check_seeds(self)
        return self


def load_params(path: Path | None = None) -> Params:
    """The checked contents of params.yaml, or an InputError that names the mistake."""
    path = path or root() / "params.yaml"
    data = read_yaml(path, YAML(typ="safe", pure=True))
    changes = migrate(data)
    if changes:
        print(f"{path.name}: {changes} Run `python -m psga_study upgrade`.", file=sys.stderr)
    try:
        return Params.model_validate(data)
    except ValidationError as error:
        lines = [f"{path.name}: {_explain(mistake)}" for mistake in error.errors()]
        raise InputError("\n".join(lines)) from None


def read_yaml(path: Path, yaml: YAML) -> dict[str, Any]:
    """A file as YAML 1.2 in UTF-8, which is how DVC reads it, so that 1e-4 is a number."""
    try:
        data = yaml.load(path.read_text(encoding="utf-8-sig"))
    except (UnicodeDecodeError, YAMLError) as error:
        raise InputError(f"{path.name}: {error}") from None
    if not isinstance(data, dict):
        raise InputError(f"{path.name}: it must hold the keys {', '.join(Params.model_fields)}")
    return data


def option_sets(grid: Grid) -> list[Changes]:
    """Every combination of a rival's options."""
    return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]


def _explain(mistake: Any) -> str:
    """A pydantic error, as in "sweep.runs: must be a valid integer, not 'x'"."""
    messages = {
        "missing": "is missing",
        "extra_forbidden": "unknown key",
        "value_error": mistake["msg"].removeprefix("Value error, "),
    }
    rule = mistake["msg"].replace("Input should", "must")
    message = messages.get(mistake["type"], f"{rule}, not {mistake['input']!r}")
    key = ".".join(map(str, mistake["loc"]))
    return f"{key}: {message}" if key else message


@contextmanager
def _blaming(key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


def _among(key: str, given: Iterable[str], allowed: Collection[str], whole: bool = False) -> None:
    """Refuse a name that is not allowed and, if the list must be `whole`, one that is missing."""
    for name in given:
        if name not in allowed:
            raise ValueError(f"{key}: unknown key {name!r}; allowed: {', '.join(allowed)}")
    for name in allowed if whole else ():
        if name not in given:
            raise ValueError(f"{key}: {name} is missing")


def _check_names(params: Params) -> None:
    _among("generations", params.generations, problems.ALL, whole=True)
    _among("epsilon", params.epsilon, problems.ALL, whole=True)
    for problem, by_reading in params.epsilon.items():
        _among(f"epsilon.{problem}", by_reading, params.readings, whole=True)
    _among("table1.readings", params.table1.readings, params.readings)
    for name, plan in params.planned.items():
        _among(f"{name}.runs", plan.runs, problems.ALL)
        _among(f"{name}.epsilon", plan.epsilon, plan.runs, whole=True)
    _among("edges.problems", params.edges.problems, problems.ALL)
    _among("prediction.problems", params.prediction.problems, cec2006.ALL)
    _among("contest.repeats", params.contest.repeats, params.rivals)
    for rival, by_problem in params.contest.repeats.items():
        _among(f"contest.repeats.{rival}", by_problem, problems.ALL)


def _check_settings(params: Params) -> None:
    changes = [("algorithm", params.algorithm)]
    changes += [(f"readings.{name}", reading) for name, reading in params.readings.items()]
    for name, plan in params.planned.items():
        changes += [(f"{name}.change", plan.change), (f"{name}.control", plan.control or {})]
    for key, grid in [
        ("open_points", params.open_points),
        ("variants", params.variants.one_at_a_time),
        ("prediction.gain_by_ties", {"ties": list(params.prediction.gain_by_ties)}),
    ]:
        changes += [(key, {setting: value}) for setting in grid for value in grid[setting]]

    # `epsilon` and `generations` have sections of their own.
    allowed = [each.name for each in fields(Settings) if each.name not in Params.model_fields]
    most_variables = max(problem.n for problem in problems.ALL.values())
    for key, change in changes:
        _among(key, change, allowed)
        with _blaming(key):
            Settings(**params.algorithm | change, epsilon=ANY_EPSILON).mu(most_variables)
    for problem, generations in params.generations.items():
        with _blaming(f"generations.{problem}"):
            Settings(generations=generations)

    if params.sweep.span[0] > params.sweep.span[1]:
        raise ValueError("sweep.span: give the smaller value first")
    first, last = params.edges.measured
    if not first <= last <= min(params.generations[name] for name in params.edges.problems):
        raise ValueError("edges.measured: give two generations of the run, the earlier first")


def _check_rivals(params: Params) -> None:
    """Construct each rival with each set of its options, so that it checks them itself."""
    given = [(f"rivals.{name}", name, options) for name, options in params.rivals.items()]
    grids = {"contest.options": params.contest.options, "variants.rules": params.variants.rules}
    for key, by_rival in grids.items():
        for name, grid in by_rival.items():
            given += [(f"{key}.{name}", name, options) for options in option_sets(grid)]
    for key, name, options in given:
        with _blaming(key):
            configured(name, options)(problems.G3, Settings(epsilon=ANY_EPSILON), new_stream(0))


def _check_seeds(params: Params) -> None:
    """Nothing is reported on seeds that tuned it, and a planned sample has seeds of its own."""
    seeds = {name: section.seeds for name, section in params if hasattr(section, "seeds")}
    seeds["sweep"] = params.tuning_seeds
    apart = {"sweep", "retest", *params.planned}
    for one, other in combinations(seeds, 2):
        overlap = seeds[one].start < seeds[other].stop and seeds[other].start < seeds[one].stop
        if overlap and apart & {one, other}:
            raise ValueError(f"{one}.first_seed: its seeds must not overlap those of {other}")
