"""`params.yaml`, read and checked as a whole before any work starts."""

import codecs
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from itertools import combinations, product
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, Field, ValidationError, model_validator
from ruamel.yaml import YAML, YAMLError

from psga import problems, rivals
from psga.core.random import new_stream
from psga.core.settings import CHOICES, MAX_EPSILON, Settings

CEC_PROBLEMS = tuple(f"g{k:02}" for k in range(1, 25))
CEC_METHODS = ("psga-fixed", "minimize-unpolished", "minimize", "slsqp")
UNREAD = {"free_epsilon", "tuned_epsilon"}  # by any stage: they are kept for old callers


class InputError(ValueError):
    """A mistake in a file that users edit. Its message is all they need to see."""

    def _render_traceback_(self) -> list[str]:  # what IPython shows in place of a traceback
        return [str(self)]


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


def _tidy(value: Any) -> Any:
    """A choice in lower case, and a whole number as an int however it was written (5e2)."""
    if isinstance(value, str):
        try:
            value = float(value)
        except ValueError:
            return value.strip().lower()
    return int(value) if isinstance(value, float) and value.is_integer() else value


Whole = Annotated[int, BeforeValidator(_not_boolean), Field(ge=0)]
Count = Annotated[Whole, Field(ge=1)]
Runs = Annotated[Whole, Field(ge=2, le=10_000)]
Number = Annotated[float, BeforeValidator(_not_boolean), Field(ge=0, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Step = Annotated[Number, Field(ge=0.01)]
Gain = Annotated[Number, Field(ge=1, le=100)]
Epsilon = Annotated[Number, Field(le=MAX_EPSILON)]
Value = Annotated[Any, BeforeValidator(_tidy)]
Values = Annotated[list[Value], Field(min_length=1)]
Names = Annotated[list[str], Field(min_length=1)]
Changes = dict[str, Value]  # fields of `Settings`, which checks them


def _only(keys: Any, allowed: Any) -> None:
    for key in keys:
        if key not in allowed and str(key).lower() in allowed:
            raise ValueError(f"unknown key {key!r}; write it as {key.lower()}")
        if key not in allowed:
            raise ValueError(f"unknown key {key!r}; allowed: {', '.join(allowed)}")


class Section(BaseModel, frozen=True):
    @model_validator(mode="before")
    @classmethod
    def _no_unknown_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            raise ValueError(f"must hold the keys {', '.join(cls.model_fields)}")
        unknown = [key for key in data if key not in cls.model_fields]
        _only(unknown, [key for key in cls.model_fields if key not in UNREAD])
        return data

    def but(self, **changes: Any) -> Self:
        """A copy with some values changed."""
        return self.model_copy(update=changes)


class Batch(Section, frozen=True):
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
    works: Annotated[Positive, Field(le=1)] = 0.8
    hopeless: Annotated[Number, Field(gt=1)] = 10
    like_quoted: Annotated[Number, Field(gt=1)] = 10


class Table1(Batch, frozen=True):
    readings: Values


class Reference(Batch, frozen=True):
    stop_at: Number


class Sweep(Batch, frozen=True):
    first_runs: Count
    span: tuple[Epsilon, Epsilon]
    within: tuple[Epsilon, Epsilon]
    coarse_step: Step
    fine_step: Step
    give_up: Count | None = None  # None means never
    stop_at: Positive = 1e-10

    @model_validator(mode="after")
    def _nested(self) -> Self:
        low, high = self.within
        if not self.span[0] <= low <= high - self.coarse_step <= self.span[1] - self.coarse_step:
            raise ValueError("within must lie inside span, and be at least coarse_step wide")
        if self.first_runs > self.runs:
            raise ValueError("first_runs must be at most runs")
        return self


class Convergence(Section, frozen=True):
    runs: Runs
    offset: Positive


class Controls(Section, frozen=True):
    runs: Annotated[Runs, Field(ge=20)] = 120
    reading_runs: Annotated[Runs, Field(ge=20)] = 200
    offset: Positive = 0.5


class Retest(Batch, frozen=True):
    first_seed: Whole = 7_000_001
    runs: Annotated[Runs, Field(ge=20)] = 4000


class SecondReading(Section, frozen=True):
    change: Changes = {"bounds": "resample"}
    epsilon: dict[str, Epsilon] = {"G1": 4.1, "G2": 3.8, "G3": 2.7, "G4": 3.0, "G5": 3.4}
    first_seed: Whole = 12_000_001
    runs: dict[str, Runs] = {"G1": 1000, "G2": 4000, "G3": 1000, "G4": 1000, "G5": 1000}

    @property
    def method(self) -> str:
        """The reading's `method` in the run files, such as "bounds=resample"."""
        return " ".join(f"{point}={choice}" for point, choice in self.change.items())

    def seeds_of(self, problem: str) -> range:
        return range(self.first_seed, self.first_seed + self.runs[problem])


class Edges(Batch, frozen=True):
    problems: Names = ["G3", "G5"]
    first_seed: Whole = 5001
    runs: Runs = 20
    reach: Positive = 0.4
    longer: Annotated[Whole, Field(ge=2, le=100)] = 4
    measured: tuple[Count, Count] = (31, 150)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.measured[0] > self.measured[1]:
            raise ValueError("measured must give the earlier generation first")
        return self


class Prediction(Batch, frozen=True):
    first_seed: Whole = 1
    runs: Runs = 20
    gain_by_ties: Annotated[dict[str, Gain], Field(min_length=1)] = {"first": 1.5, "f": 3}
    problems: Values = ["g01", "g02", "g04", "g06", "g08", "g12", "g16", "g18", "g19", "g24"]
    with_equalities: Values = ["g03", "g11", "g14", "g15"]
    compared: Annotated[list[Epsilon], Field(min_length=1)] = [3, 4.5, 6]
    hindsight: dict[str, Gain] = {"f": 2.75}
    resized: Names = ["G3", "G5"]
    sizes: dict[str, Values] = {"population": [25, 50, 100]}
    give_up: Count = 10
    # For old callers:
    span: tuple[Epsilon, Epsilon] = (1, 6)
    step: Step = 0.25
    limit_runs: Runs = 10
    gains: tuple[Gain, Gain] = (1, 3.1)
    gain_ratio: Annotated[Number, Field(ge=1.01)] = 1.06

    @model_validator(mode="after")
    def _possible(self) -> Self:
        _only([*self.problems, *self.with_equalities], CEC_PROBLEMS)
        _only([*self.gain_by_ties, *self.hindsight], CHOICES["ties"])
        _only(self.sizes, ["population", "offspring"])
        if self.span[0] > self.span[1] or self.gains[0] > self.gains[1]:
            raise ValueError("span and gains must each give the smaller value first")
        return self


class Fits(Section, frozen=True):
    runs: Annotated[Runs, Field(ge=20)] = 200
    methods: list[str] = []  # none means our reading alone


class Resampling(Section, frozen=True):
    seed: Whole
    # For old callers:
    tables: Annotated[Whole, Field(ge=100, le=1_000_000)] = 10_000
    level: Annotated[Number, Field(gt=0, lt=1)] = 0.95


class Variants(Batch, frozen=True):
    one_at_a_time: dict[str, list[Value]]
    rules: dict[str, dict[str, Values]] = {"deb": {}, "penalty": {"c": [0.5, 0.01], "beta": [1]}}
    # For old callers:
    first_seed: Whole = 2_000_001
    runs: Runs = 20
    base: Value = None  # None means our reading
    search: list[dict[str, list[Value]]] = []
    order: list[str] = list(problems.ALL)
    pass_share: Annotated[Number, Field(le=1)] = 0.7
    sweep: Sweep | None = None  # None means as for the contest
    wide_span: tuple[Epsilon, Epsilon] = (2.5, 10.5)


class Likeness(Section, frozen=True):
    factor: Annotated[Number, Field(gt=1)] = 10
    tables: Annotated[Whole, Field(ge=100, le=100_000)] = 1000
    # For old callers:
    tighter: Annotated[Number, Field(gt=1)] = 3
    enough: Annotated[Positive, Field(le=1)] = 0.1


class Funnel(Batch, frozen=True):
    first_seed: Whole = 1_000_001
    runs: Runs = 20
    hopeless: Count = 3
    step: Step = 0.25
    cross: dict[str, Values] = {
        point: list(CHOICES[point]) for point in ("strength", "bounds", "weights", "ties")
    }
    keep: Annotated[dict[str, Count], Field(min_length=1)] = {"G1": 180}
    reports: list[Changes] = []
    hardest: str | None = None
    hardest_keep: Whole = 2


class Contest(Section, frozen=True):
    runs: Runs | None = None  # None means as in `sweep`
    span: tuple[Epsilon, Epsilon] | None = None
    options: dict[str, dict[str, Values]] = {}
    repeats: dict[str, dict[str, Runs]] = {}


class Cec(Batch, frozen=True):
    evaluations: Annotated[Whole, Field(ge=10_000, le=100_000_000)]
    slsqp_starts: Runs
    fewer_runs: dict[str, Count]


class Params(Section, frozen=True):
    algorithm: Changes
    generations: dict[str, Whole]
    readings: dict[str, Changes]
    epsilon: dict[str, dict[str, Epsilon]]
    adaptive: Changes
    judge: Judge
    table1: Table1
    reference: Reference
    resampling: Resampling
    convergence: Convergence
    sweep: Sweep
    variants: Variants
    rivals: dict[str, Changes]
    cec: Cec
    likeness: Likeness = Likeness()
    search: Funnel = Funnel()
    contest: Contest = Contest()
    controls: Controls = Controls()
    retest: Retest = Retest()
    second_reading: SecondReading = SecondReading()
    edges: Edges = Edges()
    prediction: Prediction = Prediction()
    fits: Fits = Fits()
    thresholds: Thresholds = Thresholds()
    open_points: dict[str, Values] = {
        "ties": ["f"],
        "weights": ["normalised"],
        "strength": ["population"],
        "bounds": ["reflect", "redraw", "resample"],
    }
    # For old callers:
    free_epsilon: list[Value] | None = None  # None means every reading
    tuned_epsilon: dict[str, Epsilon] = {}

    def problem(self, name: str) -> problems.Benchmark:
        """A problem by any of its names, with the study's idea of feasible."""
        return replace(problems.get(name), accuracy=self.judge.feasible)

    def settings(self, problem: str, **changes: Any) -> Settings:
        """The paper's numbers for a problem, with some changes."""
        generations = self.generations[problems.get(problem).name]
        return Settings(**{**self.algorithm, "generations": generations, **changes})

    def reading(self, problem: str, reading: str) -> Settings:
        """The settings of a reading on a problem, at its ε."""
        epsilon = self.epsilon[problems.get(problem).name][reading]
        return self.settings(problem, **self.readings[reading] | {"epsilon": epsilon})

    @property
    def contest_sweep(self) -> Sweep:
        """The plan by which each method of the contest is tuned, ours included."""
        span = self.contest.span or self.sweep.span
        return self.sweep.but(runs=self.contest.runs or self.sweep.runs, span=span, within=span)

    @property
    def ours(self) -> str:
        """The name of the reading that the study reports."""
        return str(self.table1.readings[0])

    @property
    def headline(self) -> str:
        """That reading's `method` in the run files."""
        return f"psga-{self.ours}"

    @property
    def single_changes(self) -> dict[tuple[str, Any], str]:
        """Each change to one open point of our reading, with its `method` in the run files."""
        names = {Settings(**reading): f"psga-{name}" for name, reading in self.readings.items()}
        ours = Settings(**self.readings[self.ours])
        return {
            (point, choice): names.get(replace(ours, **{point: choice}), f"{point}={choice}")
            for point, choices in self.open_points.items()
            for choice in choices
        }

    @model_validator(mode="before")
    @classmethod
    def _older_thresholds(cls, data: Any) -> Any:
        """A file without `thresholds` meant `likeness.factor` for two of them."""
        likeness = data.get("likeness") if isinstance(data, dict) else None
        factor = _tidy(likeness.get("factor")) if isinstance(likeness, dict) else None
        if isinstance(factor, int | float) and 1 < factor < math.inf:
            return {"thresholds": {"hopeless": factor, "like_quoted": factor}} | data
        return data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_names()
        self._check_settings()
        for name, options in self.rivals.items():
            with _at(f"rivals.{name}"):
                rivals.search(name, options)(self.problem("G3"), Settings(), new_stream(0))
        grids = {"contest.options": self.contest.options, "variants.rules": self.variants.rules}
        for section, name, grid in ((s, *entry) for s in grids for entry in grids[s].items()):
            with _at(f"{section}.{name}"):
                for option in {}, *({key: value} for key in grid for value in grid[key]):
                    rivals.search(name, option)(self.problem("G3"), Settings(), new_stream(0))
        if all(method.startswith("psga-") for method in self.single_changes.values()):
            raise ValueError("open_points: give at least one change that is not among `readings`")
        with _at("fits.methods"):
            swept = [f"psga-{name}" for name in self.readings]
            swept += [m for rule in self.variants.rules.items() for m in option_sets(*rule)]
            _only(self.fits.methods, swept)
        for name in self.edges.problems:
            if self.edges.measured[1] > (most := self.generations[name]):
                raise ValueError(f"edges.measured: {name} has only {most} generations")
        with _at("contest"):
            self.contest_sweep._nested()  # type: ignore[operator]
        tuning = {
            "sweep": self.contest_sweep.but(runs=max(self.sweep.runs, self.contest.runs or 0))
        }
        tuning |= {"variants.sweep": self.variants.sweep or self.sweep, "search": self.search}  # type: ignore[dict-item]
        reporting = {"table1": self.table1, "reference": self.reference, "variants": self.variants}
        reporting["retest"] = self.retest
        for (a, one), (b, other) in combinations((tuning | reporting).items(), 2):
            apart = (a in tuning and b in reporting) or b == "retest"
            if apart and set(one.seeds) & set(other.seeds):
                raise ValueError(f"{b}.first_seed: its seeds must not overlap those of {a}")
        return self

    def _check_names(self) -> None:
        for key, names in [
            ("generations", list(self.generations)),
            ("epsilon", list(self.epsilon)),
            ("tuned_epsilon", list(self.tuned_epsilon)),
            ("variants.order", self.variants.order),
            ("contest.repeats", [p for each in self.contest.repeats.values() for p in each]),
            ("edges.problems", self.edges.problems),
            ("prediction.resized", self.prediction.resized),
            ("search.keep", list(self.search.keep)),
            ("search.hardest", [self.search.hardest] if self.search.hardest else []),
        ]:
            for name in names:
                with _at(key):
                    if (proper := problems.get(name).name) != name:
                        raise ValueError(f"write {name} as {proper}: it names stages and files")
        for name in problems.ALL:
            for key in "generations", "epsilon":
                if name not in getattr(self, key):
                    raise ValueError(f"{key}: {name} is missing")
            with _at(f"epsilon.{name}"):
                _only(self.epsilon[name], self.readings)
                if missing := [r for r in self.readings if r not in self.epsilon[name]]:
                    raise ValueError(f"{missing[0]} is missing")
        for key, readings in [
            ("table1.readings", self.table1.readings),
            ("free_epsilon", self.free_epsilon or []),
            ("variants.base", [self.variants.base] if self.variants.base else []),
        ]:
            with _at(key):
                _only(readings, self.readings)
        with _at("contest.repeats"):
            _only(self.contest.repeats, rivals.names())
        with _at("cec.fewer_runs"):
            _only(" ".join(self.cec.fewer_runs).split(), [*CEC_METHODS, *CEC_PROBLEMS])

    def _check_settings(self) -> None:
        changes = [("algorithm", self.algorithm), ("adaptive", self.adaptive)]
        changes += [(f"readings.{name}", reading) for name, reading in self.readings.items()]
        for grid in self.variants.one_at_a_time, *self.variants.search:
            changes += [("variants", {key: value}) for key in grid for value in grid[key]]
        sizes = self.prediction.sizes
        changes += [("prediction.sizes", {key: value}) for key in sizes for value in sizes[key]]
        for name, cross in ("search.cross", self.search.cross), ("open_points", self.open_points):
            with _at(name):
                _only(cross, CHOICES)
            changes += [(name, {key: value}) for key in cross for value in cross[key]]
        changes += [("search.reports", rule) for rule in self.search.reports]
        for name, generations in self.generations.items():
            with _at(f"generations.{name}"):
                Settings(generations=generations)
        # ε and the generations have sections of their own, which would silently win.
        allowed = [f.name for f in fields(Settings) if f.name not in ("epsilon", "generations")]
        for key, change in changes:
            with _at(key):
                _only(change, allowed)
                for problem in sorted(problems.ALL.values(), key=lambda p: -p.n):
                    self.settings(problem.name, **change).mu(problem.n)


def option_sets(name: str, grid: dict[str, list[Any]]) -> dict[str, Changes]:
    """Every combination of a rival's options, by a label such as "penalty c=0.5 beta=1"."""
    sets = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    return {" ".join([name, *(f"{k}={v}" for k, v in each.items())]): each for each in sets}


@contextmanager
def _at(key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


def root() -> Path:
    """The project's folder: the nearest one that holds params.yaml, from here upwards."""
    for folder in Path.cwd(), *Path.cwd().parents:
        if (folder / "params.yaml").is_file():
            return folder
    raise InputError("params.yaml was not found here or above; run this inside a clone of psga")


def load_params(path: Path | None = None) -> Params:
    """The checked contents of params.yaml. It is YAML 1.2, as for DVC, so 1e-4 is a number."""
    path = path or root() / "params.yaml"
    try:
        text = path.read_bytes().removeprefix(codecs.BOM_UTF8).decode()
        return Params.model_validate(YAML(typ="safe", pure=True).load(text))
    except UnicodeDecodeError:
        raise InputError(f"{path.name}: save it as UTF-8, the one encoding DVC reads") from None
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        raise InputError(f"{path.name}{line}: {getattr(error, 'problem', error)}") from None
    except ValidationError as error:
        raise InputError("\n".join(f"{path.name}: {_explain(e)}" for e in error.errors())) from None


def _explain(error: Any) -> str:
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "must")
    if error["type"] == "missing":
        message = "is missing"
    elif error["type"] != "value_error":
        message += f", not {error['input']!r}"
    return ": ".join(filter(None, [".".join(map(str, error["loc"])), message]))
