"""The figures that the README and the article quote are those of data/results."""

from functools import cache

import psga
from psga_study.files import read, root
from psga_study.judging.shares import percentages
from psga_study.params import load_params

params = load_params()
OURS = params.headline


@cache
def page(name):
    return " ".join((root() / name).read_text().split())


def result(name, *index):
    table = read(f"data/results/{name}.csv")
    return table.set_index(list(index)).sort_index() if index else table


def both_pages_quote():
    together = result("together").iloc[0]
    lag = result("lags", "problem", "rival", "statistic").loc["G2", "RY", "worst"]
    behind = lag["repeats behind"], lag["of"]
    g2 = result("table1", "problem").loc["G2"]
    impossible = result("audit").query("slip == 'impossible mean'")
    return [
        f"an ε of {params.epsilon['G3'][params.ours]}, outside",
        f"because {g2.runs - g2.within} of our {g2.runs} runs",
        f"{together.as_good} of {together.repeats} whole tables did ({percentages(*together)})",
        f"{behind[0]} of {behind[1]} repeats ({percentages(*behind)}) behind",
        f"{len(impossible)} impossible means",
    ]


def the_readme_quotes():
    g2 = result("cells", "method", "problem").loc[OURS, "G2"]
    changes = [row for row in page("data/results/open_points.md").split("| |") if "yes" in row]
    falling_short = [row for row in changes if "**no**" in row]
    optimum = result("optima", "problem").optimum["G4"]
    return [
        f"on G2, with {g2.as_good} of {g2.repeats}.",
        f"in {len(changes)} ways, and {len(falling_short)} of those",
        f"G4, {optimum:.4f}, is real.** It beats the {psga.problems.G4.paper_optimum}",
    ]


def the_article_quotes():
    ours, third, _ = result("failures").to_dict("records")
    sweep = result("sensitivity", "method", "problem")
    by_eq_4 = sweep.loc["psga-population", "G2"]
    window = sweep.loc[OURS, "G3"].query("share >= 0.8").epsilon
    found, runs = result("digits", "problem", "reading").loc["G3", params.ours]
    predicted = result("cec2006_epsilon").query("way == 'predicted'").groupby("ties").mostly.sum()
    cells = result("cells")
    is_a_control = ~cells.method.str.match("psga-|strength=|bounds=")
    rejected = cells[is_a_control & (cells.verdict == "no")].method.nunique()
    assert rejected == cells[is_a_control].method.nunique()
    assert by_eq_4.within.sum() == ours["near misses"] == 0
    return [
        f"{ours['bad']} of {ours['runs']:,} runs were worse",
        f"and {ours['near 0.44']} of those ended",
        f"Of its {third['bad']} bad runs, {third['near misses']} are near misses",
        f"{len(by_eq_4)} values of ε under it, and none of the {by_eq_4.runs.sum()} runs",
        f"only values from {window.min()} to {window.max()} work",
        f"{found} of our {runs:,} runs ({percentages(found, runs)})",
        f"solved {predicted['first']} and {predicted['f']} of them",
        f"rejected all {rejected} altered programs",
        f"but for {params.second_reading.epsilon['G2']} on G2",
    ]


def test_the_figures_in_the_prose():
    for name, own in ("README.md", the_readme_quotes), ("docs/replication.md", the_article_quotes):
        assert [words for words in both_pages_quote() + own() if words not in page(name)] == []


def test_the_verdicts_in_the_prose():
    assert set(result("unseen").verdict) == set(result("second_reading").verdict) == {"yes"}
    third = result("third_reading").query("method.str.contains('midpoint')")
    assert third.works.all() and third.verdict.tolist() == ["yes", "no", "yes", "yes", "yes"]

    tests = result("rank_tests").query("task in ['G1', 'G2', 'G3', 'G4', 'G5']")
    verdicts = tests.groupby(["method", "rival"]).verdict.agg(" ".join)
    assert verdicts["psga", "ry"] == "win win win win win"
    assert verdicts["psga", "penalty"] == "draw draw draw loss loss"
    assert verdicts["psga (ties by f)", "penalty"] == "draw draw draw loss draw"
    on_g2 = tests.query("rival == 'penalty (one setting)' and task == 'G2'")
    assert on_g2.verdict.tolist() == ["win", "win"]
