"""Each function gives what its command prints."""

import json

import pytest

import qtldesk
from tests.support import command, command_json, family_study, lines_study, same_data, saved, small_study

TWO_QTL = [("1", 33), ("2", 20)]
OF_TWO = "--trait trait --qtl 1@33 2@20 --fixed"

CALLS = {
    "info": lambda study: qtldesk.info(study),
    "linkage --max-markers 5 --include D1M2": lambda study: qtldesk.linkage(study, max_markers=5, include="D1M2"),
    "scan --trait trait --method cim --cofactors 0 --step 10": lambda study: qtldesk.scan(
        study, "trait", method="cim", cofactors=0, step=10
    ),
    "traits --cofactors 1 --step 10": lambda study: qtldesk.traits(study, cofactors=1, step=10),
    "pairs --trait trait --method hk --chr 1 --n 20 --seed 3": lambda study: qtldesk.pairs(
        study, "trait", method="hk", chromosomes=[1], n=20, seed=3
    ),
    f"fit {OF_TWO} --epistasis 1:2=aa": lambda study: qtldesk.fit(
        study, "trait", TWO_QTL, fixed=True, epistasis=["1:2=aa"]
    ),
    "search --trait trait --criterion bic --additive --max-qtl 2": lambda study: qtldesk.search(
        study, "trait", criterion="bic", additive=True, max_qtl=2
    ),
    f"profiles {OF_TWO} --step 5": lambda study: qtldesk.profiles(study, "trait", TWO_QTL, fixed=True, step=5),
    f"another {OF_TWO} --partner 2": lambda study: qtldesk.another(study, "trait", TWO_QTL, fixed=True, partner=2),
    f"interactions {OF_TWO}": lambda study: qtldesk.interactions(study, "trait", TWO_QTL, fixed=True),
    f"predict {OF_TWO}": lambda study: qtldesk.predict(study, "trait", TWO_QTL, fixed=True),
    "markers --trait trait": lambda study: qtldesk.markers(study, "trait"),
    "marker --trait trait --marker D1M4 --window 5": lambda study: qtldesk.marker(study, "trait", "D1M4", window=5),
}


def assert_prints(result, line, data):
    name, *flags = line.split()
    printed = command_json(name, data, *flags)
    returned = json.loads(json.dumps(result.to_dict()))
    assert set(returned.pop("warnings")) <= set(printed.pop("warnings"))
    assert returned == printed


@pytest.mark.parametrize("line", CALLS)
def test_a_function_returns_what_its_command_prints(line, tmp_path):
    data = saved(small_study(), tmp_path)
    assert_prints(CALLS[line](qtldesk.read(data)), line, data)


def test_families(tmp_path):
    data = saved(lines_study(), tmp_path)
    result = qtldesk.families(qtldesk.read(data), "trait", method="hk", step=20)
    assert_prints(result, "families --trait trait --method hk --step 20", data)
    assert result.to_frame()["family"].nunique() == 7


def test_simulate_makes_the_study_that_its_command_writes(tmp_path):
    flags = "--cross bc --individuals 30 --chromosomes 2 --qtl 1@40 --seed 5"
    assert command("simulate", *flags.split(), "--out", tmp_path / "made.csv")[0] == 0
    study = qtldesk.simulate("bc", individuals=30, chromosomes=2, qtl=[("1", 40)], seed=5)
    same_data(qtldesk.read(tmp_path / "made.csv"), study)


def test_the_table_of_pairs_has_every_pair_of_positions():
    result = qtldesk.pairs(small_study(), "trait", method="hk", step=0)
    table = result.to_frame()
    assert len(table) == 14 * 13 / 2
    assert table["lod_full"].max() == result.to_dict()["best"][0]["lod_full"]
    assert list(table["lod_interaction"]) == list(table["lod_full"] - table["lod_additive"])


def test_an_option_without_a_part_is_named_among_the_warnings():
    study = family_study(sibship=4, individuals=80)
    result = qtldesk.scan(study, "trait", step=20, error_prob=0.01)
    assert any("was not used" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda study: qtldesk.families(study, "trait"), "several lines"),
        (lambda study: qtldesk.interactions(study, "trait", [("1", 33)]), "two QTL"),
        (lambda study: qtldesk.another(study, "trait", [("1", 33)], partner=2), "no QTL 2"),
        (lambda study: qtldesk.linkage(study, include=["D9M9"]), "no marker"),
        (lambda study: qtldesk.pairs(study, "trait", n=-1), "0 or more"),
    ],
)
def test_bad_input_is_refused_in_words(call, words):
    with pytest.raises(qtldesk.InputError, match=words):
        call(small_study())
