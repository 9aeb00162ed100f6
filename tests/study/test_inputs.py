"""The files that users edit: params.yaml and data/published."""

from decimal import Decimal

import pytest
from ruamel.yaml import YAML

from psga import Settings
from psga_study import published
from psga_study.files import read
from psga_study.legacy.commands import upgrade
from psga_study.params import InputError, Params, load_params

KEYS = ["problem", "method", "statistic"]


@pytest.fixture
def edited(root, tmp_path):
    def load(old, new, encoding="utf-8"):
        text = (root / "params.yaml").read_text()
        assert old in text
        (tmp_path / "params.yaml").write_bytes(text.replace(old, new).encode(encoding))
        return load_params(tmp_path / "params.yaml")

    return load


def test_the_default_settings_are_the_brood_reading():
    assert load_params().settings("G3", **load_params().readings["brood"]) == Settings()


@pytest.mark.parametrize(
    "change",
    [
        ("success: 1e-4", "success: 0.0001"),
        ("success: 1e-4", "success: '1E-4'"),
        ("G1: 500", "G1: 5e2"),
        ("population: 50", "population: 5e1"),
        ("bounds: clip", "bounds:   Clip "),
        ("\n", "  \r\n", "utf-8-sig"),
    ],
)
def test_other_spellings_mean_the_same(edited, change):
    assert edited(*change) == load_params()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("population: 50", "populaton: 50"), "algorithm: unknown key 'populaton'.*population"),
        (("judge:", "Judge:"), "unknown key 'Judge'.*judge"),
        (("  slack:", "  slak:"), "judge: unknown key 'slak'; allowed: feasible, success, slack"),
        (("{G1: 500,", "{G9: 5, G1: 500,"), r"generations: unknown problem 'G9'.*G5 \(g07\)"),
        (("G5: 1000}", "g07: 1000}"), "generations: write g07 as G5"),
        ((", G5: 1000}", "}"), "generations: G5 is missing"),
        (
            ("G3: {first: 2.7", "G3: {first: -1"),
            "epsilon.G3.first: must be greater than or equal to 0",
        ),
        (
            ("G3: {first: 2.7", "G3: {first: true"),
            "epsilon.G3.first: must be a number",
        ),
        (("G3: {first: 2.7", "G3: {first: .nan"), "epsilon.G3.first: must be"),
        (("G3: {first: 2.7", "G3: {first: 4,5"), "epsilon.G3.5"),
        (("G3: {first", "G3: {brod"), "epsilon.G3: unknown key 'brod'; allowed: first"),
        (("{factor: 10", "{factor: 1"), "likeness.factor: must be greater than 1"),
        (("ties: [first]", "ties: [f, last]"), "search.cross: ties must be one of"),
        (("keep: {G1:", "keep: {G9:"), "search.keep: unknown problem"),
        (("first_seed: 4001", "first_seed: 2001"), "its seeds must not overlap those of search"),
        (("r: [0.1", "rr: [0.1"), "contest.options.powell: unknown key 'rr'"),
        (("contest:\n", "contest:\n  span: [5, 3]\n"), "contest: within must lie inside span"),
        (("problems: [g01", "problems: [g1"), "prediction: unknown key 'g1'; allowed: g01"),
        (("population: [25,", "population: [1,"), "prediction.sizes: population must be a whole"),
        (("{first: 1.5,", "{last: 1.5,"), "prediction: unknown key 'last'; allowed: f, first"),
        (("[31, 150]", "[150, 31]"), "edges: measured must give the earlier generation first"),
        (("[31, 150]", "[31, 2500]"), "edges.measured: G3 has only 500 generations"),
        (("7000001, runs: 4000", "2500, runs: 20"), "retest.first_seed: .* those of reference"),
        (("seed: 12000001", "seed: 7004000"), "second_reading.first_seed: .* those of retest"),
        (("seed: 12000001", "seed: 6996002"), "second_reading.first_seed: .* those of retest"),
        (("seed: 12000001", "seed: 5020"), "second_reading.first_seed: .* those of edges"),
        (("{bounds: resample}", "{bounds: wrap}"), "second_reading.change: bounds must be one of"),
        (("G2: 3.8, ", ""), "second_reading.epsilon: G2 is missing"),
        (("G2: 4000", "G2: 19"), "second_reading.runs.G2: must be greater than or equal to 20"),
        (("{factor: 10", "{tighter: 0, factor: 10"), "likeness.tighter: must be greater than 1"),
        (("variants:\n", "variants:\n  base: brod\n"), "variants.base: unknown key 'brod'"),
        (("variants:\n", "variants:\n  first_seed: 1001\n"), "variants.first_seed: .* of sweep"),
        (("rules: {deb", "rules: {dab"), "variants.rules.dab: unknown method"),
        (("  strength: [population]\n  bounds: [reflect, redraw, resample]", ""), "at least one"),
        (("works: 0.8", "works: 80"), "thresholds.works: must be less than or equal to 1"),
        (("[reflect, redraw, resample]", "[wrap]"), "open_points: bounds must be one of"),
        (("[psga-normalised", "[psga-normal"), "fits.methods: unknown key 'psga-normal'"),
        (
            ("population: 50", "population: 10"),
            r"algorithm: population must be at least n \+ 1 = 11",
        ),
        (("bounds: clip", "bounds: wrap"), "readings.first: bounds must be one of clip"),
        (
            ("first_seed: 2001", "first_seed: 1001"),
            "reference.first_seed: its seeds must not overlap",
        ),
        (("pf: 0.45", "pf: 45"), "rivals.ry: pf must be from 0 to 1"),
        (("pf: 0.45", "fp: 0.45"), "rivals.ry: unknown key 'fp'; allowed: parents"),
        (("  deb:", "  dab:"), "rivals.dab: unknown method 'dab'; allowed: deb"),
        (("  slack:", "\tslack:"), r"line \d+"),
        (("  slack:", "  success:"), r"line \d+: .*duplicate key"),
        (("\n", "\r\n", "utf-16"), "save it as UTF-8"),
    ],
)
def test_a_mistake_gets_a_short_error_that_names_it(edited, change, message):
    with pytest.raises(InputError, match=message) as caught:
        edited(*change)
    assert len(str(caught.value)) < 250


@pytest.mark.parametrize("first_seed", [6_996_001, 7_004_001])
def test_seeds_may_border_on_those_of_another_section(edited, first_seed):
    params = edited("seed: 12000001", f"seed: {first_seed}")
    assert params.second_reading.seeds[0] == first_seed


def test_the_checks_change_no_value(root):
    """Otherwise the stages would have to depend on them."""
    unchecked = Params.model_validate(YAML(typ="safe").load(root / "params.yaml"))
    assert load_params() == unchecked


def test_the_second_reading_runs_at_its_tuned_epsilon():
    plan = load_params().second_reading
    tuned = read("data/results/epsilon.csv").set_index(["method", "problem"]).epsilon
    assert plan.epsilon == {problem: tuned[plan.method, problem] for problem in plan.runs}


@pytest.mark.parametrize(
    ("section", "expected"),
    [
        ({}, 12_000_001),
        ({"retest": {"first_seed": 12_000_001, "runs": 100}}, 12_000_101),
        ({"variants": {"one_at_a_time": {}, "first_seed": 12_004_000}}, 12_004_020),
    ],
)
def test_an_older_file_gets_unused_seeds_for_the_second_reading(
    root, tmp_path, monkeypatch, section, expected
):
    yaml = YAML(typ="safe")
    older = yaml.load(root / "params.yaml") | section | {"fits": {}}
    del older["second_reading"]
    yaml.dump(older, tmp_path / "params.yaml")
    monkeypatch.chdir(tmp_path)
    before = load_params()
    assert before.second_reading.first_seed == expected
    upgrade()
    assert "second_reading" in yaml.load(tmp_path / "params.yaml")
    assert load_params() == before


def test_an_old_program_still_finds_the_defaults_of_old_keys():
    params = load_params()
    assert params.free_epsilon is None
    assert params.likeness.tighter == 3
    assert params.variants.but(runs=2).seeds == range(2_000_001, 2_000_003)
    assert not hasattr(params.variants, "no_such_key")
    assert not hasattr(params.judge, "no_such_key")


@pytest.fixture
def resaved(root, tmp_path):
    def load(change, encoding="utf-8"):
        text = change((root / "data/published/table1.csv").read_text())
        (tmp_path / "table1.csv").write_bytes(text.encode(encoding))
        return published.read_numbers(tmp_path / "table1.csv", KEYS)

    return load


def test_a_table_without_rows_is_refused(resaved):
    with pytest.raises(InputError, match="no rows"):
        resaved(lambda text: text.splitlines()[0])


def test_printed_digits_are_kept():
    assert str(published.table1()["G3", "RY", "best"]) == "680.630"
    assert published.table1()["G1", "KM", "best"] is None
    assert published.window(Decimal("680.630")) == (680.6295, 680.631)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n") + ",,,,,\r\n",
        lambda text: "sep=;\n" + text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", " , ").upper(),
        lambda text: text.replace("680.630,", "680.63,"),
    ],
)
def test_a_resaved_table_reads_the_same(resaved, change, encoding):
    assert repr(resaved(change, encoding)) == repr(published.table1())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("7049.2480205", "7049.248021", r"line \d+: .*a spreadsheet may have rounded"),
        ("7049.2480205", '"7,049.2480205"', "not a number without thousands separators"),
        ("7049.2480205", "7049,2480205", "7 fields, where the header has 6"),
        ("680.630,", "680.6301,", "more than the 3 decimals"),
        ("G1,ZW,mean", "G1,ZW,best", "a second row for g1, zw, best"),
        ("G1,ZW,mean", "G1,ZW,maen", "line 3: unknown statistic 'maen'; allowed: best, mean"),
        ("G2,ZW,best", "G2,ZW.,best", "line 11: unknown method 'zw.'; allowed: ZW, RY, KM"),
        ("G5,KM,worst", "G55,KM,worst", "line 46: unknown problem 'g55'"),
        ("G1,ZW,mean", "g24,ZW,mean", "line 3: unknown problem 'g24'"),
        ("G1,ZW,mean,5126.52654,5,Zhou et al. 2003 Table 1", "", "G1, ZW, mean is missing"),
        ("value", "worth", "column 'value'"),
    ],
)
def test_a_damaged_table_is_refused(resaved, old, new, message):
    with pytest.raises(InputError, match=message):
        resaved(lambda text: text.replace(old, new))["G1", "ZW", "mean"]


@pytest.mark.parametrize(
    ("name", "old", "new"), [("text", "hits", "hit"), ("cec2006", "g02", "g2")]
)
def test_a_mistyped_label_is_refused_in_every_file(root, tmp_path, monkeypatch, name, old, new):
    path = f"data/published/{name}.csv"
    (tmp_path / path).parent.mkdir(parents=True)
    (tmp_path / path).write_text((root / path).read_text().replace(old, new))
    monkeypatch.setattr(published, "root", lambda: tmp_path)
    with pytest.raises(InputError, match=rf"{name}.csv, line \d+: unknown \w+ '{new}'"):
        getattr(published, name)()
