"""Data on which a conclusion is easy to get wrong."""

import pytest

from tests.support import command_json


@pytest.fixture
def run(reference):
    def run(command, name, flags):
        path = reference / name if "/" in name else reference / "cases" / "results" / name
        return command_json(command, path, *flags.split())

    return run


def estimates(result):
    return {one["name"]: one["estimate"] for one in result["parameters"]}


def chromosomes(result):
    return sorted(qtl["chr"] for qtl in result["qtl"])


def test_one_strong_qtl_is_one_peak(run):
    peaks = run("permute", "ghost-peaks.csv", "--cross riself --trait t18 --n 200")["peaks"]
    assert [peak["pos"] for peak in peaks if peak["significant"]] == [pytest.approx(23.3, abs=1)]


def test_no_false_qtl_on_x(run):
    assert chromosomes(run("search", "false-x.csv", "--trait y --additive")) == ["1"]


@pytest.mark.parametrize("trait", ["modifier1", "modifier2"])
def test_modifiers(run, trait):
    found = run("search", "epistasis.csv", f"--trait {trait}")
    assert chromosomes(found) == ["1", "3"] and "Q1.a:Q2.a" in estimates(found)


def test_one_qtl_is_not_returned_as_two(run):
    found = run("search", "epistasis.csv", "--trait both")
    assert chromosomes(found) == ["1", "3"] and -1.1 < estimates(found)["Q1.a"] < -0.6


def test_hyper(run):
    found = run("search", "data/rqtl/hyper.csv", "--trait bp")
    assert chromosomes(found) == ["1", "15", "4", "6"] and found["lod"] == pytest.approx(22.44, abs=0.01)
    assert [found["penalties"][kind] for kind in ("light", "heavy")] == pytest.approx([1.8, 3.7], abs=0.35)


def test_a_second_maximum_has_its_own_profile(run):
    assert run("fit", "second-maximum.csv", "--trait t2 --qtl 1@92")["qtl"][0]["support"] == pytest.approx([94, 108])


def test_a_share_in_families(run):
    assert run("fit", "share.ped", "--trait y --covariate age --qtl 1@25")["r2"] == pytest.approx(0.117, abs=0.003)


@pytest.mark.parametrize("position", [20, 50])
def test_qtl_in_repulsion_give_their_joint_share(run, position):
    warnings = run("fit", "repulsion.csv", f"--trait y --cofactors 2 --qtl 1@{position}")["warnings"]
    assert any("together they explain 73.0%" in text for text in warnings)


def test_an_empty_search_names_the_highest_peak(run):
    found = run("search", "data/listeria/listeria.csv", "--trait T264 --additive")
    assert not found["qtl"] and any("5@28, has LOD 6.71 against a penalty of 1" in text for text in found["warnings"])


def test_a_term_whose_removal_raises_the_likelihood_has_no_test(run):
    found = run("fit", "data/listeria/listeria.csv", "--trait T264 --qtl 5@28 7@68 --epistasis 1:2 --fixed")
    assert None in [term["lrt"] for term in found["terms"]] and 0 not in [term["lrt"] for term in found["terms"]]
    assert any("several maxima" in text for text in found["warnings"])
