import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import qtldesk
from qtldesk.engine.analyses.scan.markers import run_marker_tests
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.scan.traits import run_traits_scan
from qtldesk.engine.analyses.thresholds import blocks
from qtldesk.engine.analyses.thresholds import plan as planning
from qtldesk.engine.analyses.thresholds.permute import run_permutations
from qtldesk.engine.analyses.thresholds.result import PermutationSettings, Region
from qtldesk.engine.core.run import finish
from qtldesk.engine.genetics.crosses import AA, AB, BB
from qtldesk.engine.models.compiled.loading import load
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.models.normal.compiled import NORMAL_KERNEL
from qtldesk.engine.models.registry import choose_model
from tests.engine.test_x_chromosome import DIRECTION, SEX, with_x
from tests.support import command, command_json, lods, saved, small_study, with_chromosome, with_trait


def with_covariates(study):
    random = np.random.default_rng(1)
    age, pen = random.normal(2020, 3, 120), random.integers(0, 3, 120)
    trait = np.where(np.arange(120) < 4, np.nan, study.traits["trait"].values + 0.3 * age + pen)
    return with_trait(with_trait(with_trait(study, "trait", trait), "age", age), "pen", pen, ("a", "b", "c"))


def spiked(study):
    y = study.traits["trait"].values
    return with_trait(study, "trait", np.where(y > np.quantile(y, 0.7), 20, y))


def two_valued(study):
    return with_trait(study, "trait", study.traits["trait"].values > 10)


CASES = {
    "backcross": (small_study("bc", missing=0.2), {}),
    "F2": (small_study(dominant=0.3), {}),
    "F2, additive": (small_study(), {"effects": "additive"}),
    "four-way": (small_study("4way", missing=0.2), {}),
    "flanking": (small_study(), {"probabilities": "flanking"}),
    "covariates, 2": (with_covariates(small_study("riself")), {"covariates": ["age", "pen"]}),
    "covariates, 3": (with_covariates(small_study()), {"covariates": ["age", "pen"]}),
    "covariates, 4": (with_covariates(small_study("4way")), {"covariates": ["age"]}),
    "selected cofactors": (
        with_covariates(small_study()),
        {"cofactors": 3, "covariates": ["age"], "cofactor_dominance": True},
    ),
    "named cofactors": (small_study("bc"), {"cofactors": ["D1M2", "D1M8"]}),
    "spike": (spiked(small_study(spacing=80.0)), {}),
    "two values": (two_valued(small_study("bc", spacing=80.0)), {}),
    "X": (with_x()[0], {"covariates": ["Sex"]}),
    "Haley-Knott": (with_covariates(with_x()[0]), {"method": "hk", "covariates": ["age", "pen", "Sex"]}),
    "ranks": (spiked(with_x()[0]), {"method": "np"}),
    "ECM": (small_study(), {"algorithm": "ecm"}),
}


@pytest.mark.parametrize("case", CASES)
def test_each_maximum_equals_an_ordinary_scan_of_that_permutation(case):
    study, options = CASES[case]
    scan = qtldesk.scan(study, "trait", step=4, **options)
    test = qtldesk.permute(study, scan, n=12, seed=5)
    for region, found in zip(planning.Plan(study, test.settings).regions, test.regions, strict=True):
        for donors, maximum in zip(region.shuffler.donors(0, 12, 120), found.maxima, strict=False):
            moved = {
                n: replace(t, values=t.values[donors]) for n, t in study.traits.items() if n in ("trait", "age", "pen")
            }
            if "Sex" in options.get("covariates", ()) and region.name == "autosomes":
                moved["Sex"] = replace(study.traits["Sex"], values=study.traits["Sex"].values[donors])
            again = qtldesk.scan(
                replace(study, traits=study.traits | moved), "trait", step=4, chromosomes=region.names, **options
            )
            assert maximum == pytest.approx(lods(again).max(), abs=1e-3)


def test_the_kernel_is_what_ran():
    pytest.importorskip("numba")
    assert finish(load(NORMAL_KERNEL)) is not None


def test_it_works_with_numba_absent(tmp_path):
    arguments = ["permute", str(saved(small_study(), tmp_path)), "--trait", "trait", "--n", "20"]
    script = "import sys; sys.modules['numba'] = None; from qtldesk.__main__ import main; sys.exit(main(sys.argv[1:]))"
    run = subprocess.run(
        [sys.executable, "-c", script, *arguments], cwd=Path(__file__).parents[2], capture_output=True, text=True
    )
    assert run.returncode == 0 and run.stdout == command(*arguments)[1]


@pytest.mark.parametrize("method", ["em", "cim", "hk", "np"])
def test_threads_blocks_and_extension_change_nothing(method, monkeypatch):
    study = with_x()[0]
    scan = qtldesk.scan(study, "trait", method=method, step=5)
    whole = qtldesk.permute(study, scan, n=90, threads=1)
    assert (qtldesk.permute(study, scan, n=90, threads=3).maxima == whole.maxima).all()
    assert (qtldesk.permute(study, scan, n=90, seed=2).maxima != whole.maxima).any()
    monkeypatch.setattr(blocks, "BLOCK_CELLS", 600)
    monkeypatch.setattr(planning, "KEPT_NUMBERS", 0)
    extended = finish(run_permutations(study, whole.settings, 2, qtldesk.permute(study, scan, n=37)))
    for ours, theirs in zip(extended.regions, whole.regions, strict=True):
        np.testing.assert_allclose(ours.maxima, theirs.maxima, atol=1e-9)


def test_a_p_value_of_exactly_one_in_twenty_is_significant():
    region = Region("genome", ("1",), 1.0, np.arange(999.0))
    just_enough = 949.5
    assert region.p_value(just_enough) == 0.05
    assert just_enough > region.critical
    assert region.p_value(just_enough - 1) > 0.05


def plan_of(study):
    return planning.Plan(study, PermutationSettings(scan=ScanSettings(model=IntervalMapping(trait="trait"))))


def test_selective_genotyping_is_stratified_and_random_gaps_are_not():
    study = small_study()
    y = study.traits["trait"].values
    extreme = np.abs(y - np.median(y)) > 1.2
    for typed, stratified in ((extreme, True), (np.arange(120) % 3 == 0, False)):
        plan = plan_of(with_chromosome(study, 0, calls=study.chromosomes[0].calls * typed))
        assert ("stratified" in " ".join(plan.sentences)) == stratified
        assert (typed[plan.regions[0].shuffler.donors(0, 30, 120)] == typed).all() == stratified


def test_x_is_permuted_within_groups_and_has_its_own_threshold_only_if_its_freedom_differs():
    autosomes, x = plan_of(with_x()[0]).regions
    group = np.where(SEX == 1, 2, DIRECTION)
    assert (group[x.shuffler.donors(0, 30, 120)] == group).all() and autosomes.share + x.share == pytest.approx(1)
    assert len(plan_of(with_x(direction=0 * DIRECTION)[0]).regions) == 1


def test_thresholds_their_uncertainty_and_p_values():
    region = Region("genome", ("1",), 1.0, np.arange(1001.0))
    assert region.threshold(0.05) == pytest.approx(950) and region.interval(0.05) == pytest.approx(
        (936.5, 963.5), abs=0.1
    )
    assert region.p_value(2000) == pytest.approx(1 / 1002) and region.p_value(951) == pytest.approx(51 / 1002)
    half = replace(region, share=0.5)
    assert half.threshold(0.05) == pytest.approx(1000 * 0.95**0.5)
    assert half.p_value(975) == pytest.approx(1 - (1 - 27 / 1002) ** 2)
    assert replace(region, maxima=np.arange(50.0)).interval(0.01)[1] is None


def test_two_significant_peaks_on_one_chromosome():
    study = qtldesk.example("barley")
    scan = qtldesk.scan(study, "heading_days", cofactors=3)
    found = [one.peak for one in qtldesk.permute(study, scan, n=200).peaks if one.significant]
    first, second = sorted(peak.support for peak in found if peak.chromosome == "2")
    assert first[0] < 48 < first[1] < second[0] < 96 < second[1]


def test_awkward_traits_get_advice_and_ordinary_ones_none():
    sparse = small_study(spacing=80.0, lengths=(80.0,) * 6)
    advice = [qtldesk.permute(s, qtldesk.scan(s, "trait", step=5), n=100).advice for s in (sparse, spiked(sparse))]
    assert advice[0] is None and "has a spike: 30%" in advice[1]
    assert "only two values" in qtldesk.scan(two_valued(sparse), "trait").advice
    assert qtldesk.scan(two_valued(sparse), "trait", method="np").advice is None


def test_at_typed_markers_the_other_scans_are_the_classical_tests():
    study = with_trait(small_study(), "trait", small_study().traits["trait"].values.round(1))
    y, table = study.traits["trait"].values, finish(run_marker_tests(study, "trait"))
    hk, ranks = (qtldesk.scan(study, "trait", method=m, step=0, error_prob=0).curves[0] for m in ("hk", "np"))
    for k, calls in enumerate(study.chromosomes[0].calls):
        groups = [y[calls == call] for call in (AA, AB, BB)]
        assert ranks.lrt[k] == pytest.approx(stats.kruskal(*groups).statistic)
        assert (table[k].f, table[k].p) == pytest.approx(tuple(stats.f_oneway(*groups)))
        assert [c.mean for c in table[k].classes] == pytest.approx([group.mean() for group in groups])
        assert (hk.lod[k], hk.effects[k, 0]) == pytest.approx((table[k].lod, (groups[0].mean() - groups[2].mean()) / 2))


@pytest.mark.parametrize(("method", "covariates"), [("hk", ("age",)), ("np", ()), ("em", ("age",))])
def test_all_traits_at_once_equal_each_alone(method, covariates):
    study = with_covariates(with_x()[0])
    study = with_trait(with_trait(study, "other", small_study().traits["trait"].values), "flat", [1] * 120)
    study = with_trait(study, "same", study.traits["trait"].values ** 2)
    found = finish(
        run_traits_scan(study, ScanSettings(model=choose_model(study, method, trait="", covariates=covariates)[0]))
    )
    for name in ("trait", "other", "same"):
        alone = qtldesk.scan(study, name, method=method, covariates=covariates)
        np.testing.assert_allclose(found.lod[found.traits.index(name)], lods(alone), atol=1e-4)
        assert [p.position for t, p in found.peaks if t == name] == [p.position for p in alone.peaks if p.lod >= 3]
    assert found.warnings[0].startswith("flat was not scanned") and "pgm" not in found.traits


def test_the_permute_command(tmp_path):
    path = saved(small_study(), tmp_path)
    found = command_json("permute", path, "--trait", "trait", "--n", 300, "--seed", 9)
    assert (len(found["maxima"]), found["seed"], found["x"]) == (300, 9, None)
    assert found["thresholds"] == {
        str(a): pytest.approx(np.quantile(found["maxima"], 1 - a)) for a in (0.1, 0.05, 0.01)
    }
    assert found["peaks"][0]["p"] == pytest.approx(1 / 301) and found["peaks"][0]["significant"]
    assert command("permute", path, "--trait", "trait", "--n", 0)[0] == 2


def dense_lines():
    """As dense as 200,000 markers on 1,000 cM, of which the first 100 share one position."""
    study = small_study("riself", lengths=(10.0,), position=4.0, spacing=0.005, missing=0.02)
    positions = study.chromosomes[0].positions
    return with_chromosome(study, 0, positions=np.maximum(positions, positions[99]))


def test_a_dense_map_costs_only_its_distinct_positions():
    plan = plan_of(dense_lines())
    finish(plan.prepare())
    (part,) = plan.parts[plan.regions[0]]
    assert sum(len(block.values) for block in part.blocks()) < plan.position_count / 2


@pytest.mark.parametrize("method", ["em", "hk"])
@pytest.mark.parametrize("study", [dense_lines(), spiked(dense_lines())])
def test_a_dense_map_keeps_its_maxima(study, method):
    test = qtldesk.permute(study, qtldesk.scan(study, "trait", method=method), n=6)
    all_donors = planning.Plan(study, test.settings).regions[0].shuffler.donors(0, 6, 120)
    for donors, maximum in zip(all_donors, test.maxima, strict=True):
        permuted = with_trait(study, "trait", study.traits["trait"].values[donors])
        assert maximum == pytest.approx(lods(qtldesk.scan(permuted, "trait", method=method)).max(), abs=1e-4)
