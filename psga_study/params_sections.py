"""A class for each section of params.yaml, and `Params` for the whole file.

The comments in params.yaml say what each key means. A key that was added after the first release
has a default, so that an older file still loads.

An open point is a detail of the algorithm that the paper does not specify, such as how to break
ties. A reading makes one choice for each open point, and "our reading" is the one that the study
reports. A repeat is a set of 20 runs. The run files are the CSV files in data/runs, whose column
`method` says what made each run.
"""

# Pydantic copies a default for each instance, so a list or a dict is safe as one.
# ruff: noqa: RUF012

from dataclasses import replace
from itertools import product
from typing import Annotated, Any

from pydantic import Field

from psga import problems
from psga.core.settings import CHOICES, Settings
from psga_study.params_values import (
    Changes,
    Count,
    Epsilon,
    Factor,
    Gain,
    Names,
    Number,
    Positive,
    Runs,
    RunsForRepeats,
    Section,
    Share,
    Step,
    Value,
    Values,
    Whole,
)

CEC_PROBLEMS = tuple(f"g{number:02}" for number in range(1, 25))
CEC_METHODS = ("psga-fixed", "minimize-unpolished", "minimize", "slsqp")


class Seeded(Section, frozen=True):
    """A section whose runs take consecutive seeds."""

    first_seed: Whole
    runs: Runs

    @property
    def seeds(self) -> range:
        return range(self.first_seed, self.first_seed + self.runs)


class Judge(Section, frozen=True):
    """When a point counts as feasible, and a run as a success."""

    feasible: Number
    success: Positive
    slack: Positive


class Thresholds(Section, frozen=True):
    """The limits by which results are classed."""

    # An ε works if at least this share of its runs is no worse than the paper's worst run.
    works: Share = 0.8
    # A run is hopeless if its error exceeds the paper's worst error by more than this factor.
    hopeless: Factor = 10
    # Our version of a rival matches the results quoted in the paper if it is within this factor.
    like_quoted: Factor = 10


class Table1(Seeded, frozen=True):
    """The runs of our Table 1."""

    readings: Values


class Reference(Seeded, frozen=True):
    """The repeats of our reading that decide whether it reaches the paper's results."""

    stop_at: Number


class Retest(Seeded, frozen=True):
    """Our reading's further repeats on G2."""

    first_seed: Whole = 7_000_001
    runs: RunsForRepeats = 4000


class Controls(Section, frozen=True):
    """The repeats of the other readings and of the controls.

    A control is our reading with another rule of selection, or with `offset` added to or taken from
    its ε. Each control gets `runs` runs, and each other reading gets `reading_runs`.
    """

    runs: RunsForRepeats = 120
    reading_runs: RunsForRepeats = 200
    offset: Positive = 0.5


class SecondReading(Section, frozen=True):
    """The repeats of our reading with one change. Each problem has its own number of runs."""

    change: Annotated[Changes, Field(min_length=1)] = {"bounds": "resample"}
    epsilon: dict[str, Epsilon] = {"G1": 4.1, "G2": 3.8, "G3": 2.7, "G4": 3.0, "G5": 3.4}
    first_seed: Whole = 12_000_001
    runs: Annotated[dict[str, RunsForRepeats], Field(min_length=1)] = {
        "G1": 1000,
        "G2": 4000,
        "G3": 1000,
        "G4": 1000,
        "G5": 1000,
    }

    @property
    def method(self) -> str:
        """The reading's `method` in the run files, such as "bounds=resample"."""
        return label_of(self.change)

    @property
    def seeds(self) -> range:
        """All the seeds in use. A problem with fewer runs takes the first of these seeds."""
        return range(self.first_seed, self.first_seed + max(self.runs.values()))

    def seeds_of(self, problem: str) -> range:
        return self.seeds[: self.runs[problem]]


class Sweep(Seeded, frozen=True):
    """The runs at each ε of a grid, by which ε is tuned."""

    # The contest with the rivals tunes in rounds, and each round gives an ε this many more runs.
    first_runs: Count
    span: tuple[Epsilon, Epsilon]  # The grid covers this range of ε.
    within: tuple[Epsilon, Epsilon]  # The tuned ε is chosen from this part of `span`.
    coarse_step: Step
    fine_step: Step
    # An ε is dropped if its first `give_up` runs are all hopeless, as `Thresholds` defines it.
    # With None, no ε is dropped.
    give_up: Count | None = None
    stop_at: Positive = 1e-10


class Variants(Section, frozen=True):
    """Other rules of selection, in our reading's loop."""

    one_at_a_time: dict[str, list[Value]]
    rules: dict[str, dict[str, Values]] = {"deb": {}, "penalty": {"c": [0.5, 0.01], "beta": [1]}}


class Convergence(Section, frozen=True):
    """The runs that show an ε that is too small, and one that is too large."""

    runs: Runs
    offset: Positive


class Edges(Seeded, frozen=True):
    """The runs at and around the two ends of the range of ε that works."""

    problems: Names = ["G3", "G5"]
    first_seed: Whole = 5001
    runs: Runs = 20
    reach: Positive = 0.4  # The runs cover ε up to this far on either side of the tuned value.
    longer: Annotated[Whole, Field(ge=2, le=100)] = 4  # A run may last this many times as long.
    measured: tuple[Count, Count] = (31, 150)  # Variances are compared over these generations.


class Prediction(Seeded, frozen=True):
    """The test of `psga.epsilon_for`, which predicts a good ε, on problems outside the paper.

    A gain is the factor by which crossover multiplies the population's variance. The keys of
    `gain_by_ties` and `hindsight` are rules for a tie between offspring: "f" takes the one with the
    lower f, and "first" takes the one that was bred first, which amounts to a random choice.
    """

    first_seed: Whole = 1
    runs: Runs = 20
    gain_by_ties: Annotated[dict[str, Gain], Field(min_length=1)] = {"first": 1.5, "f": 3}
    problems: Values = ["g01", "g02", "g04", "g06", "g08", "g12", "g16", "g18", "g19", "g24"]
    with_equalities: Values = ["g03", "g11", "g14", "g15"]
    compared: Annotated[list[Epsilon], Field(min_length=1)] = [3, 4.5, 6]
    hindsight: dict[str, Gain] = {"f": 2.75}  # We chose this gain after seeing runs, to compare.
    resized: Names = ["G3", "G5"]
    sizes: dict[str, Values] = {"population": [25, 50, 100]}
    give_up: Count = 10


class Contest(Section, frozen=True):
    """How PSGA and its rivals are tuned before they are compared."""

    runs: Runs | None = None  # None means `sweep.runs`.
    span: tuple[Epsilon, Epsilon] | None = None  # None means `sweep.span`.
    options: dict[str, dict[str, Values]] = {}
    repeats: dict[str, dict[str, Runs]] = {}  # These count further runs, by rival and problem.


class Likeness(Section, frozen=True):
    """How the appendix looks for the ε whose repeats are most like the paper's results."""

    factor: Factor = 10
    # This many repeats are drawn at each ε. The key keeps its older word for a repeat.
    tables: Annotated[Whole, Field(ge=100, le=100_000)] = 1000


class Resampling(Section, frozen=True):
    """The seed for drawing repeats at random from stored runs."""

    seed: Whole


class Fits(Section, frozen=True):
    """The runs of some methods, each at the ε where its results look most like the paper's."""

    runs: RunsForRepeats = 200
    methods: list[str] = []  # If the list is empty, our reading alone is run.


class Funnel(Seeded, frozen=True):
    """The section `search`, which tries readings on each problem in turn and drops the worst."""

    first_seed: Whole = 1_000_001
    runs: Runs = 20
    hopeless: Count = 3  # An ε is dropped once it has had this many hopeless runs.
    step: Step = 0.25
    cross: dict[str, Values] = {
        point: list(CHOICES[point]) for point in ("strength", "bounds", "weights", "ties")
    }
    # The readings meet these problems in turn, and this many readings go on from each problem.
    keep: Annotated[dict[str, Count], Field(min_length=1)] = {"G1": 180}
    # Each of these changes which point a run reports, such as the last in place of the best.
    # The reading that ranks first runs once more with each change.
    reports: list[Changes] = []
    hardest: str | None = None  # Even the readings that dropped out run on this problem.
    hardest_keep: Whole = 2  # The best few readings on `hardest` get those runs too.


class Cec(Seeded, frozen=True):
    """The runs of our optimiser on CEC 2006."""

    evaluations: Annotated[Whole, Field(ge=10_000, le=100_000_000)]
    slsqp_starts: Runs
    fewer_runs: dict[str, Count]


class Params(Section, frozen=True):
    """The whole of params.yaml."""

    algorithm: Changes
    generations: dict[str, Whole]
    readings: dict[str, Changes]
    epsilon: dict[str, dict[str, Epsilon]]
    adaptive: Changes = {}  # No stage reads this any more.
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
    tuned_epsilon: dict[str, Epsilon] = {}

    def problem(self, name: str) -> problems.Benchmark:
        """Return a problem by any of its names, with the study's tolerance for a feasible point."""
        return replace(problems.get(name), accuracy=self.judge.feasible)

    def settings(self, problem: str, **changes: Any) -> Settings:
        """Return the paper's settings for a problem, with some changes."""
        name = problems.get(problem).name
        values: Changes = {"epsilon": 4.5, "generations": self.generations[name]}
        values |= self.algorithm | changes
        return Settings(**values)

    def reading(self, problem: str, reading: str) -> Settings:
        """Return the settings of a reading on a problem, at its tuned ε."""
        name = problems.get(problem).name
        changes = self.readings[reading] | {"epsilon": self.epsilon[name][reading]}
        return self.settings(problem, **changes)

    @property
    def contest_sweep(self) -> Sweep:
        """The plan for tuning PSGA and its rivals: `sweep`, with the changes under `contest`."""
        runs = self.contest.runs or self.sweep.runs
        span = self.contest.span or self.sweep.span
        return self.sweep.but(runs=runs, span=span, within=span)

    @property
    def ours(self) -> str:
        """The name of the reading that the study reports."""
        return str(self.table1.readings[0])

    @property
    def headline(self) -> str:
        """Our reading's `method` in the run files, such as "psga-first"."""
        return f"psga-{self.ours}"

    @property
    def single_changes(self) -> dict[tuple[str, Any], str]:
        """A label for each change in `open_points`, for the column `method` of the run files.

        For example, ("bounds", "reflect") maps to "bounds=reflect". If the change turns our reading
        into another of the `readings`, the label names that reading, as in "psga-brood".
        """
        label_by_settings = {
            Settings(**reading): f"psga-{name}" for name, reading in self.readings.items()
        }
        ours = Settings(**self.readings[self.ours])
        methods = {}
        for point, choices in self.open_points.items():
            for choice in choices:
                changed = replace(ours, **{point: choice})
                methods[point, choice] = label_by_settings.get(changed, f"{point}={choice}")
        return methods


def label_of(changes: Changes) -> str:
    """Return the label that some changes have in the run files, such as "c=0.5 beta=1"."""
    return " ".join(f"{key}={value}" for key, value in changes.items())


def option_sets(name: str, grid: dict[str, list[Any]]) -> dict[str, Changes]:
    """Return every combination of a rival's options, by a label such as "penalty c=0.5 beta=1"."""
    labelled = {}
    for values in product(*grid.values()):
        options = dict(zip(grid, values, strict=True))
        label = f"{name} {label_of(options)}" if options else name
        labelled[label] = options
    return labelled
