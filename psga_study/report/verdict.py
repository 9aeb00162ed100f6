"""The tables and passages in which chapter 6 reports its test of Table 1.

A reading is one way to settle the open points, which are the details that the paper does not give.
A repeat is a set of 20 runs, like the set behind the paper's Table 1.

`cells` is what chapter 6 computes. It has one row for each method and problem, with the number
of repeats (`tables`), how many were as good as the paper's (`as_good`), and the `verdict`.
`sample` is the part of `cells` that belongs to one method, indexed by problem.
`together` has the counts `tables` and `as_good` for whole tables. A whole table takes one repeat
from each of the five problems.
"""

from typing import Any

import pandas as pd

from psga_study import published
from psga_study.params import Params, root
from psga_study.report.claims import listed
from psga_study.report.prose import (
    bullets,
    paragraph,
    passage,
    problems_reached,
    so_many_of,
)
from psga_study.report.share_text import percentages
from psga_study.report.style import change_name, markdown, reading_name
from psga_study.report.table1_text import KEY

OPEN_POINTS = ("strength", "ties", "weights", "bounds")
CHOICES_IN_WORDS = {
    ("strength", "brood"): "Strength is counted within the brood.",
    ("strength", "population"): "Strength is counted against the population.",
    # The offspring of a brood are in random order, so taking the first is a random choice.
    ("ties", "first"): "A tie between offspring is broken at random.",
    ("ties", "f"): "A tie goes to the offspring with the lower objective.",
    ("weights", "uniform"): "Offspring are spread evenly over the simplex.",
    ("weights", "normalised"): "Offspring crowd towards the middle of the simplex.",
    ("bounds", "clip"): "An offspring outside the bounds is moved to the nearest point inside.",
    ("bounds", "reflect"): "An offspring outside the bounds is reflected back inside.",
    ("bounds", "redraw"): "A variable outside its bounds gets a new random value.",
    ("bounds", "resample"): "An offspring outside the bounds is replaced by breeding another.",
}
# A control is a deliberately altered program, which checks that the test can fail.
CONTROL_NAMES = {"deb": "Deb's rule", "second=strength": "strength alone"}


def _method_names(params: Params) -> dict[str, str]:
    """Map each method in the run files to a name for readers.

    The methods are the readings, and the variants of our reading with one setting changed.
    """
    names = {method: change_name(*change) for change, method in params.single_changes.items()}
    for reading in params.readings:
        names[f"psga-{reading}"] = f"{reading_name(reading)} (`{reading}`)"
    return names


def grid(values: pd.Series, methods: list[str], params: Params) -> pd.DataFrame:
    """Lay out values, indexed by method and problem, with one named row for each of `methods`."""
    table = values.unstack().loc[methods, published.paper_problems()]
    return table.rename(index=_method_names(params) | CONTROL_NAMES).astype(str)


def _sample_table(sample: pd.DataFrame) -> str:
    """Return one method's counts, intervals and verdicts as a table with one column per problem."""
    columns = {
        row.Index: {
            "repeats as good as the paper's": f"{row.as_good} of {row.tables}",
            "95% interval": percentages(row.as_good, row.tables),
            "verdict": f"**{row.verdict}**",
        }
        for row in sample.itertuples()
    }
    return markdown(pd.DataFrame(columns).rename_axis(" "))


def with_seeds(sample: pd.DataFrame) -> str:
    """Return a table of one method's counts and verdicts, followed by the seeds of its runs."""
    sentences = []
    for (first, last), rows in sample.groupby(["first_seed", "last_seed"], sort=False):
        sentences.append(f"The runs on {listed(rows.index)} use seeds {first}–{last}.")
    return passage(_sample_table(sample), paragraph(*sentences))


def for_readme(sample: pd.DataFrame, together: dict[str, int]) -> str:
    """Return chapter 4's short Table 1, followed by the repeats of our reading."""
    table1 = (root() / "data/results/table1_short.md").read_text(encoding="utf-8")
    introduction = paragraph(
        "One set of 20 runs can be lucky or unlucky, so we repeated it with other seeds.",
        "We counted the repeats whose best, mean and worst were all as good as the paper's.",
        "The verdict is yes if the 95% confidence interval for that share lies above 50%.",
    )
    return passage(KEY, table1.strip(), introduction, _sample_table(sample), _at_once(together))


def for_account(sample: pd.DataFrame, together: dict[str, int], rejected: pd.Series) -> str:
    """Return the passage of docs/replication.md on the repeats of our reading.

    `rejected` has a flag for each control, which is true if the test rejected that control.
    """
    rejections = so_many_of(rejected.sum(), len(rejected))
    controls = paragraph(
        "To check that the test can say no, we also ran it on",
        "[altered programs](../notebooks/06_cells.ipynb#The-controls),",
        "such as ours with ε set too low or too high.",
        f"It rejected {rejections} such programs, each on at least one problem.",
    )
    return passage(with_seeds(sample), _at_once(together), controls)


def single_changes(cells: pd.DataFrame, params: Params) -> str:
    """Describe our reading, and give the verdicts after each single change to it."""
    settings = params.reading("G1", params.ours)  # A reading is the same on every problem.
    ours = [_in_words(point, getattr(settings, point)) for point in OPEN_POINTS]

    changes = {method: _in_words(*change) for change, method in params.single_changes.items()}
    changed = cells.loc[list(changes)]
    table = changed.verdict.unstack().loc[list(changes)].replace("no", "**no**")
    table = table.rename(index=changes).rename_axis("change to our reading")
    repeats = " or ".join(str(count) for count in sorted(changed.tables.unique()))
    introduction = paragraph(
        "We then changed one detail at a time, tuned ε again, and applied the same test.",
        f"Each verdict below rests on {repeats} repeats,",
        f"which use seeds {changed.first_seed.min()}–{changed.last_seed.max()}.",
        "A small sample can leave a verdict unclear.",
    )
    # In the account, the sentence before this passage introduces the open points as "them".
    return passage(
        "Our reading settles them as follows.", bullets(ours), introduction, markdown(table)
    )


def second_reading(sample: pd.DataFrame, params: Params) -> str:
    """Give the values of ε and the verdicts of the reading in `params.second_reading`."""
    epsilons = listed(f"{params.second_reading.epsilon[problem]:g}" for problem in sample.index)
    introduction = paragraph(
        f"On G1 to G5, the tuned values of ε are {epsilons}.",
        f"This second reading reaches the paper's results on {problems_reached(sample)}.",
    )
    return passage(introduction, with_seeds(sample))


def _in_words(point: str, choice: Any) -> str:
    """Say in a sentence how one open point is settled."""
    return CHOICES_IN_WORDS.get((point, choice), f"The setting `{point}` is `{choice}`.")


def _at_once(together: dict[str, int]) -> str:
    """Say how many whole tables were as good as the paper's on all five problems."""
    good = together["as_good"]
    total = together["tables"]
    return paragraph(
        "It is harder to match all five problems at once.",
        f"We formed {total} whole tables, each from one repeat of every problem.",
        f"Of those, {good} were as good as the paper's throughout",
        f"(95% interval {percentages(good, total)}).",
    )
