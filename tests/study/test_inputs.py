"""The files that users edit: params.yaml and data/published."""

import shutil
from decimal import Decimal

import pytest

from psga import Settings, problems
from psga_study import published
from psga_study.commands import upgrade
from psga_study.files import InputError, read
from psga_study.params import load_params
from psga_study.running.cases import label_of

KEYS = ["problem", "method", "statistic"]


@pytest.fixture
def edited(root, tmp_path):
    def load(old, new, encoding="utf-8"):
        text = (root / "params.yaml").read_text()
        assert old in text
        (tmp_path / "params.yaml").write_bytes(text.replace(old, new).encode(encoding))
        return load_params(tmp_path / "params.yaml")

    return load


def test_settings_with_only_an_epsilon_are_the_brood_reading():
    assert load_params().settings("G3", "brood", epsilon=4.5) == Settings(epsilon=4.5)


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
        (("judge:", "Judge:"), "Judge: unknown key"),
        (("  slack:", "  slak:"), "judge.slak: unknown key"),
        (("{G1: 500,", "{G9: 5, G1: 500,"), "generations: unknown key 'G9'; allowed: G1"),
        (("G3: 500,", "g09: 500,"), "generations: unknown key 'g09'"),
        (("G3: 500, ", ""), "generations: G3 is missing"),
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
        (("r: [0.1", "rr: [0.1"), "contest.options.powell: unknown key 'rr'"),
        (("problems: [g01", "problems: [g1"), "prediction.problems: unknown key 'g1'"),
        (("{first: 1.5,", "{last: 1.5,"), "gain_by_ties: ties must be one of"),
        (("[31, 150]", "[150, 31]"), "edges.measured: .* the earlier first"),
        (("[31, 150]", "[31, 2500]"), "edges.measured: give two generations of the run"),
        (("7000001, runs: 4000", "2500, runs: 20"), "reference.first_seed: .* those of retest"),
        (("seed: 12000001", "seed: 7004000"), "retest.first_seed: .* those of second_reading"),
        (("seed: 12000001", "seed: 6996002"), "retest.first_seed: .* those of second_reading"),
        (("seed: 12000001", "seed: 5020"), "second_reading.first_seed: .* those of edges"),
        (("{bounds: resample}", "{bounds: wrap}"), "second_reading.change: bounds must be one of"),
        (("G2: 3.8, ", ""), "second_reading.epsilon: G2 is missing"),
        (("G2: 4000", "G2: 19"), "second_reading.runs.G2: must be greater than or equal to 20"),
        (("rules: {deb", "rules: {dab"), "variants.rules.dab: unknown method"),
        (("works: 0.8", "works: 80"), "thresholds.works: must be less than or equal to 1"),
        (("[reflect, redraw, resample]", "[wrap]"), "open_points: bounds must be one of"),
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
        (("  slack:", "  success:"), "duplicate key"),
        (("\n", "\r\n", "utf-16"), "params.yaml: 'utf-8' codec"),
    ],
)
def test_a_mistake_gets_a_short_error_that_names_it(edited, change, message):
    with pytest.raises(InputError, match=message) as caught:
        edited(*change)
    assert len(str(caught.value)) < 500


@pytest.mark.parametrize("first_seed", [6_996_001, 7_004_001])
def test_seeds_may_border_on_those_of_another_section(edited, first_seed):
    params = edited("seed: 12000001", f"seed: {first_seed}")
    assert params.second_reading.seeds[0] == first_seed


def test_the_second_reading_runs_at_its_tuned_epsilon():
    plan = load_params().second_reading
    tuned = read("data/results/epsilon.csv").set_index(["method", "problem"]).epsilon
    assert plan.epsilon == {problem: tuned[label_of(plan.change), problem] for problem in plan.runs}


@pytest.mark.parametrize("commit", ["72b1dc8", "0e01d90", "3bd4fc2"])
def test_an_earlier_releases_file_opens_and_upgrades(root, tmp_path, monkeypatch, capsys, commit):
    shutil.copy(root / f"tests/formats/params-{commit}.yaml", tmp_path / "params.yaml")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(problems, "ALL", dict(list(problems.ALL.items())[:5]))  # less any added
    before = load_params()
    assert "Retired, and ignored: " in capsys.readouterr().err
    assert before.settings("G3", "brood").epsilon == before.epsilon["G3"]["brood"]
    upgrade.main()
    capsys.readouterr()
    assert load_params() == before
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ("judge:", "resampling: {level: 0.9}\njudge:", "resampling.level"),
        ("variants:\n", "variants:\n  runs: 5\n", "variants.runs"),
        ("sweep:\n", "sweep:\n  within: [2, 7]\n", "sweep.within"),
    ],
)
def test_a_retired_key_is_named(edited, capsys, old, new, key):
    assert edited(old, new) == load_params()
    assert f"Retired, and ignored: {key}." in capsys.readouterr().err


def test_a_run_file_of_version_1_opens_whole(root):
    header, *lines = (root / "tests/formats/runs-1.csv").read_text().splitlines()
    runs = read("tests/formats/runs-1.csv")
    assert list(runs) == header.split(",") and len(runs) == len(lines)
    assert all(f",{f!r}," in line for f, line in zip(runs.f, lines, strict=True))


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


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n") + ",,,,,\r\n",
        lambda text: text.replace(",", ";").replace(".", ","),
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
        ("7049.2480205", "7049,2480205", r"Expected 6 fields in line \d+, saw 7"),
        ("680.630,", "680.6301,", "more than the 3 decimals"),
        ("G1,ZW,mean", "G1,ZW,best", "a second row for G1, ZW, best"),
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


def test_a_mistyped_quantity_is_refused(root, tmp_path):
    path = tmp_path / "text.csv"
    path.write_text((root / "data/published/text.csv").read_text().replace("hits", "hit"))
    with pytest.raises(InputError, match=r"text.csv, line \d+: unknown quantity 'hit'"):
        published.read_numbers(path, ["problem", "quantity"])


@pytest.mark.parametrize(
    ("change", "encoding"),
    [(str, "utf-16"), (lambda text: "sep=;\n" + text.replace(",", ";"), "utf-8")],
)
def test_another_form_is_refused_and_never_misread(resaved, change, encoding):
    with pytest.raises(InputError, match=r"table1\.csv: "):
        resaved(change, encoding)
