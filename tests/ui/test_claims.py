"""What the window says around the curve."""

import numpy as np
import pytest

from qtldesk.engine.analyses.estimates.settings import FitSettings, Locus
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.engine.simulation.plan import PlannedQtl, PlannedTrait
from tests.engine.test_peaks import linked
from tests.engine.test_permutations import spiked
from tests.support import family_study, small_study, with_trait
from tests.ui.user import column


def scan_by(user, method):
    user.choose(user.window.toolbar.method, method)
    user.scan()


def test_linked_peaks_are_the_same_on_every_page(user):
    user.workspace.thresholds.set_automatic(True)
    user.workspace.thresholds.count = 200
    study = linked(0.45, (15.0, 50.0), individuals=400)
    user.simulate(with_trait(study, "other", np.random.default_rng(1).standard_normal(400)))
    user.scan()
    table = user.bench.results.scans.peaks
    scan = user.workspace.scans.current
    first, second = scan.found
    assert column(table, "Given others")[:2] == [f"{first.given_others:.2f}", f"{second.given_others:.2f}"]
    assert [peak for _, peak, _ in user.bench.map.map.qtl_bars()] == [first, second]
    user.click_cell(table, 1, 2)
    user.wait()
    pane = user.bench.peak
    fitted = user.workspace.picking.fit.qtl[0]
    assert second.covers(50)
    assert second.covers(fitted.position)
    assert fitted.support == second.support
    assert "given its linked QTL" in pane.verdict.text()
    assert not pane.snap_button.isVisible()
    assert any("together they explain" in text for text in pane.doubts.sentences)
    user.turn_to("All traits")
    user.press("Scan all traits")
    user.wait()
    assert column(user.bench.results.traits.table, "1.5-LOD interval") == column(table, "1.5-LOD interval")[:2]


def test_a_stopped_test_is_provisional_and_its_verdicts_follow_p(user):
    user.workspace.thresholds.set_automatic(True)
    user.click(user.window.welcome.example_buttons["tomato"])
    permutations = user.hold("permute")
    user.click(user.window.toolbar.scan_button)
    permutations.show_pieces_until(lambda: user.workspace.scans.current.test)
    user.click(user.window.toolbar.stop_button)
    table = user.bench.results.scans.peaks
    for p, verdict in zip(column(table, "p"), column(table, "Significant"), strict=True):
        assert verdict == ("yes, so far" if float(p.strip("< ")) <= 0.05 else "no, so far")
    user.click_curve("2", 95.0)
    assert user.bench.peak.verdict.text().startswith("Provisional")
    assert "p < 0.0" in user.bench.peak.verdict.text()


def test_a_spike_is_named_on_every_result_of_its_trait(user):
    user.open(with_trait(spiked(small_study()), "other", np.random.default_rng(1).standard_normal(120)))
    results = user.bench.results
    user.choose(user.window.toolbar.method, "Interval mapping")
    user.turn_to("Pairs")
    user.press("Scan pairs")
    user.wait()
    user.workspace.set_trait("other")
    assert "has a spike" in results.doubts.sentences[0]
    assert results.doubts.isVisible()
    user.click_cell(results.pairs.table, 0)
    user.wait()
    assert "has a spike" in results.doubts.sentences[0]
    assert any("has a spike" in text for text in user.bench.model.doubts.sentences)
    user.press("Use the two-part model")
    user.wait()
    assert user.workspace.scans.current.title.startswith("trait, two-part")


def test_an_empty_search_says_why(user):
    user.open(small_study(a=0))
    user.turn_to("Model")
    page = user.bench.results.model
    page.tabs.setCurrentWidget(page.search)
    user.click(page.search.start_button)
    user.wait()
    assert "against a penalty of" in page.search.notices.sentences[0]
    assert page.search.notices.isVisible()


def test_the_map_keeps_every_scans_qtl_beside_its_chromosome(user):
    trait = PlannedTrait(qtl=(PlannedQtl("1", 30.0), PlannedQtl("5", 30.0)))
    user.open(small_study(lengths=(60.0,) * 20, traits=(trait,), individuals=200))
    for method in ("Interval", "Haley", "Rank"):
        scan_by(user, method)
    drawn = user.bench.map.map
    for width in (300, 500, 1200):
        drawn.resize(width, 200)
        centres = np.array([drawn.pixel_of(k, 0).x() for k in range(20)])
        bars = list(drawn.qtl_bars())
        assert len(bars) >= 6
        for _, peak, bar in bars:
            assert {str(np.abs(centres - x).argmin() + 1) for x in (bar.left(), bar.right())} == {peak.chromosome}
            assert bar.left() >= 1.5 * centres[0] - 0.5 * centres[1]


def test_a_rank_peak_is_headed_by_its_own_lod_and_interval(user):
    user.open(spiked(small_study(a=1.5)))
    scan_by(user, "Rank")
    table = user.bench.results.scans.peaks
    pane = user.bench.peak
    user.click_cell(table, 0, 2)
    user.wait()
    assert pane.lod.text() == column(table, "LOD")[0] != f"{user.workspace.picking.fit.lod:.2f}"
    assert pane.intervals.cells()[1][1] == column(table, "1.5-LOD interval")[0]
    assert pane.explained.text().endswith("*")
    assert "borrowed from interval mapping" in pane.borrowed.text()


def test_a_sib_pair_peak_shows_its_slope_and_squared_differences(user):
    user.simulate(family_study(sibship=4, individuals=400))
    scan_by(user, "Sib-pair")
    table = user.bench.results.scans.peaks
    pane = user.bench.peak
    user.click_cell(table, 0, 2)
    user.wait()
    pairs = pane.sib_pairs.widget.pairs
    assert pane.lod.text() == column(table, "LOD")[0]
    assert pane.sib_pairs.isVisible()
    assert not pane.resemblance.isVisible()
    assert pairs.slope.estimate == pytest.approx(np.polyfit(pairs.sharing, pairs.squares, 1)[0])
    assert "slope of -" in pane.slope.text()


def test_a_skewed_trait_in_families_is_offered_normal_scores(user):
    study = family_study(sibship=4, individuals=300)
    user.simulate(with_trait(study, "trait", np.exp(study.traits["trait"].values / 2)))
    assert "strongly skewed" in user.bench.results.doubts.sentences[0]
    user.choose(user.window.toolbar.method, "Sib-pair")
    user.scan()
    user.press("Use normal scores")
    user.wait()
    assert user.workspace.trait == "normal(trait)"
    assert [(scan.trait, scan.outdated) for scan in user.workspace.scans.all] == [
        ("trait", False),
        ("normal(trait)", False),
    ]
    assert not user.bench.results.doubts.isVisible()


def test_choosing_a_scanned_trait_shows_its_curve(user):
    user.open(with_trait(small_study(), "other", np.random.default_rng(1).standard_normal(120)))
    for trait in ("trait", "other"):
        user.choose(user.window.toolbar.trait, trait)
        user.scan()
    user.choose(user.window.toolbar.trait, "trait")
    assert [scan.trait for scan in user.plot.lines] == ["trait"] == [user.workspace.scans.current.trait]


def test_a_quick_second_tick_under_interactions_counts(user):
    user.open(small_study())
    user.workspace.model.open(
        "", FitSettings(model=IntervalMapping(trait="trait"), qtl=(Locus("1", 33), Locus("2", 20)))
    )
    page = user.bench.results.model
    page.tabs.setCurrentWidget(page.interactions)
    user.wait()
    for letters in ("aa", "dd"):
        user.click(page.interactions.boxes[letters])
    user.wait()
    assert user.workspace.model.fit.settings.epistasis[0].effects == ("aa", "dd")
