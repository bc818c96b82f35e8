"""Finding every trait's QTL."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk import InputError
from qtldesk.engine.analyses.find.clusters import clusters_of
from qtldesk.engine.analyses.find.find import run_find
from qtldesk.engine.analyses.find.names import abbreviations, qtl_names
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.edits import Edit, apply_edit
from qtldesk.engine.data.transforms import NORMAL_SCORES
from qtldesk.engine.simulation.plan import PlannedQtl, PlannedTrait
from tests.engine.test_x_chromosome import with_x
from tests.support import command, family_study, lines_study, saved, small_study, with_trait

QUICK = {"step": 5, "n": 99}


def three_traits(individuals=200, seed=2):
    """The second QTL of height is hidden by its first. Weight shares that first one, and noise has none."""
    traits = (
        PlannedTrait(name="height", qtl=(PlannedQtl("1", 30.0, 6.0), PlannedQtl("2", 40.0, -0.9))),
        PlannedTrait(name="weight", qtl=(PlannedQtl("1", 30.0, -1.6),)),
        PlannedTrait(name="noise"),
    )
    return small_study("bc", individuals=individuals, lengths=(80.0,) * 3, traits=traits, seed=seed)


@pytest.fixture(scope="module")
def found():
    return qtldesk.find(three_traits(), **QUICK)


def test_a_qtl_that_a_stronger_one_hides_is_found_given_that(found):
    table = found.to_frame().set_index("name")
    assert list(table.index) == ["qHEIGHT-1.1", "qHEIGHT-2.1", "qWEIGHT-1.1"]
    hidden = table.loc["qHEIGHT-2.1"]
    assert hidden.lod_alone < hidden.threshold < hidden.lod
    assert hidden["from"] <= 40 <= hidden.to
    assert list(table.raised_by) == ["A", "B", "B"]


def test_the_estimates_are_those_of_the_fit_of_the_traits_qtl(found):
    rows = found.to_frame().query("trait == 'height'")
    fit = qtldesk.fit(three_traits(), "height", list(zip(rows.chr, rows.pos, strict=True)), fixed=True)
    assert list(rows.a) == pytest.approx([fit.parameter(name).estimate for name in ("Q1.a", "Q2.a")])
    assert list(rows.a_se) == pytest.approx([fit.parameter(name).se for name in ("Q1.a", "Q2.a")])
    for row, other in zip(rows.itertuples(), reversed(list(rows.itertuples())), strict=True):
        without = qtldesk.fit(three_traits(), "height", [(other.chr, other.pos)], fixed=True)
        assert row.r2 == pytest.approx(fit.r2 - without.r2, abs=0.002)


@pytest.mark.parametrize("options", [{}, {"kinship": "loco"}])
def test_each_of_two_opposed_qtl_explains_what_is_lost_without_it(options):
    opposed = PlannedTrait(qtl=(PlannedQtl("1", 30.0, 5.0), PlannedQtl("1", 50.0, -1.8)))
    study = small_study("bc", individuals=400, spacing=5.0, traits=(opposed,))
    found = qtldesk.find(study, **QUICK, **options).to_dict()
    strong, weak = found["qtl"]
    alone = qtldesk.fit(study, "trait", [("1", strong["pos"])], fixed=True, **options)
    assert strong["r2"] > 0.5
    assert weak["r2"] > 0.03
    assert weak["r2"] == pytest.approx(found["traits"][0]["r2"] - alone.r2, abs=0.005)
    assert not any("negative" in warning for warning in found["warnings"])


def test_a_lone_qtl_is_the_peak_of_its_scan_with_the_same_threshold(found):
    study = three_traits()
    test = qtldesk.permute(study, qtldesk.scan(study, "weight", step=5), n=99)
    peak = test.to_dict()["peaks"][0]
    row = found.to_dict()["qtl"][-1]
    assert [row[key] for key in ("chr", "pos", "lod", "p")] == [peak[key] for key in ("chr", "pos", "lod", "p")]
    assert [row["from"], row["to"]] == peak["support"]
    assert row["threshold"] == test.thresholds[0.05]


def test_the_lod_given_the_others_is_near_what_the_qtl_adds_to_the_likelihood():
    study = three_traits()
    rows = qtldesk.find(study, ["height"], method="hk", error_prob=0, **QUICK).to_frame()
    first, second = (
        qtldesk.fit(study, "height", loci, fixed=True, error_prob=0).lod
        for loci in ([("1", rows.pos[0])], [("1", rows.pos[0]), ("2", rows.pos[1])])
    )
    assert rows.lod[1] == pytest.approx(second - first, rel=0.15)


def test_places_that_traits_share_are_pointed_out(found):
    (cluster,) = found.to_dict()["clusters"]
    assert cluster["qtl"] == ["qHEIGHT-1.1", "qWEIGHT-1.1"]
    assert cluster["from"] <= 30 <= cluster["to"]


def test_a_wide_interval_counts_in_every_place_that_it_holds(found):
    template = found.findings.traits[1]

    def trait(name, start, end):
        (qtl,) = template.qtl
        judged = replace(qtl.judged, peak=replace(qtl.peak, support=(start, end)))
        qtl = replace(qtl, name=name, trait=name, judged=judged)
        return replace(template, model=replace(template.model, trait=name), qtl=(qtl,))

    traits = (trait("a", 0, 10), trait("b", 5, 12), trait("wide", 0, 70), trait("c", 60, 65), trait("d", 62, 80))
    clusters = clusters_of(replace(found.findings, traits=traits), ["1"])
    assert [(one.shared, one.traits) for one in clusters] == [
        ((5, 10), ("a", "b", "wide")),
        ((62, 65), ("wide", "c", "d")),
    ]


def test_a_trait_shares_no_place_with_its_own_transformation():
    study = finish(apply_edit(three_traits(), Edit(NORMAL_SCORES, traits=("weight",))))
    found = qtldesk.find(study, traits=[name for name in study.traits if "weight" in name], **QUICK)
    assert len(found.findings.qtl) == 2
    assert found.clusters == []


def test_stopping_and_resuming_change_nothing(found):
    study = three_traits()
    run = run_find(study, found.findings.settings)
    first = next(progress.piece for progress in run if progress.piece is not None)
    run.close()
    assert first.waiting == ("weight", "noise")
    assert finish(run_find(study, first.settings, earlier=first)).traits == found.findings.traits


def awkward():
    study = three_traits()
    weight = study.traits["weight"].values
    study = with_trait(study, "skewed", np.exp(weight - weight.mean()))
    study = with_trait(study, "spiked", np.maximum(weight, np.quantile(weight, 0.3)))
    study = with_trait(study, "rust", weight > np.median(weight), ("R", "S"))
    return with_trait(study, "flat", np.ones(len(weight)))


@pytest.mark.parametrize(
    ("options", "methods"),
    [
        ({}, ["em", "np", "two-part", "binary"]),
        ({"covariates": ["noise"]}, ["em", "hk", "two-part", "binary"]),
        ({"method": "cim"}, ["cim", "np", "two-part", "binary"]),
        ({"method": "hk"}, ["hk"] * 4),
    ],
)
def test_a_trait_that_is_far_from_normal_gets_a_method_that_suits_it(options, methods):
    table = qtldesk.find(awkward(), ["weight", "skewed", "spiked", "rust"], step=20, n=39, **options).to_frame()
    on_the_first = table[table.chr == "1"]
    assert list(on_the_first.method) == methods
    assert set(on_the_first.raised_by) == {"B"}


def test_the_method_can_be_kept_and_then_the_trait_is_warned_of():
    result = qtldesk.find(awkward(), ["spiked"], keep_method=True, step=20, n=39)
    assert result.to_dict()["traits"][0]["method"] == "em"
    assert any("has a spike" in warning for warning in result.warnings)


def test_a_trait_that_cannot_be_mapped_is_named_and_stops_no_other():
    result = qtldesk.find(awkward(), ["flat", "weight"], **QUICK)
    assert [row["trait"] for row in result.to_dict()["qtl"]] == ["weight"]
    assert any(warning.startswith("flat: It could not be mapped") for warning in result.warnings)
    with pytest.raises(InputError, match="in every individual"):
        qtldesk.find(awkward(), ["flat"], **QUICK)


def test_several_lines_have_an_effect_for_each():
    row = qtldesk.find(lines_study(), effects="additive", **QUICK).to_dict()["qtl"][0]
    assert row["a"] is None
    assert sum(row[f"a[{line}]"] for line in "ABCD") == pytest.approx(0, abs=1e-9)
    assert row["raised_by"] == "D"
    assert 0 < row["r2"] < 1


def test_outbred_families_have_a_variance():
    study = family_study(sibship=5, individuals=400)
    row = qtldesk.find(study, step=10, n=39).to_dict()["qtl"][0]
    fit = qtldesk.fit(study, "trait", [(row["chr"], row["pos"])], fixed=True)
    assert row["variance"] == pytest.approx(fit.parameter("Q1.variance").estimate)
    assert row["r2"] == pytest.approx(fit.r2)


def test_on_x_each_group_has_its_effect_and_the_sex_is_no_trait():
    result = qtldesk.find(with_x()[0], **QUICK).to_dict()
    assert [trait["trait"] for trait in result["traits"]] == ["trait"]
    (row,) = (row for row in result["qtl"] if row["chr"] == "X")
    assert row["a[male]"] is not None


def test_the_command_prints_csv_with_the_promised_columns(tmp_path):
    code, printed, _ = command("find", saved(three_traits(), tmp_path), "--trait", "weight", "--n", 39, "--step", 10)
    assert code == 0
    assert printed.startswith("name,trait,chr,pos,lod,threshold,p,from,to,left,right,a,a_se,d,d_se,r2,raised_by,")


def test_names_are_short_and_all_different():
    traits = ["YLD", "plant_height", "X3.Methylthio", "X3.Methylsulfinyl", "a b", "ab", "Größe 2020", "Größe 2021", "%"]
    short = ["YLD", "PLHE", "X3MT", "X3MS", "AB_1", "AB_2", "G2020", "G2021", "T"]
    assert list(abbreviations(traits).values()) == short
    assert qtl_names("YLD", ["2", "2", "X"], taken=["qYLD-2.2"]) == ["qYLD-2.1", "qYLD-2.3", "qYLD-X.1"]


@pytest.mark.parametrize(("name", "cause"), [(" ", "needs a name"), ("qWEIGHT-1.1", "already")])
def test_a_name_must_be_its_own(found, name, cause):
    with pytest.raises(InputError, match=cause):
        found.findings.renamed("qHEIGHT-1.1", name)
