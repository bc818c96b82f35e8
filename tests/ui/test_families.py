"""Outbred families, by clicks."""

from qtldesk.engine.genetics.pedigree import packed
from tests.support import HALF_SIBS, family_study, small_study


def test_the_sib_pair_example_from_scan_to_estimates(user):
    user.click(user.window.welcome.example_buttons["sibpairs"])
    method = user.window.toolbar.method
    assert [method.itemData(k) for k in range(method.count())] == ["vc", "regression"]
    user.scan()
    user.click_curve("2", 55, 15)
    peak = user.bench.peak
    (variance, se) = user.estimates()["QTL variance"]
    assert abs(float(variance) - 0.405) < 3 * float(se)
    assert "At this position alone" in peak.verdict.text()
    assert peak.resemblance.isVisible()
    assert peak.resemblance.widget.resemblance.slope > 0.2
    assert not peak.add_button.isVisible()
    user.press("Information")
    assert user.workspace.scans.current.curves["2"].effects[:, 1].min() > 0.5
    assert len(user.bench.results.scans.effects.lines) == 2
    user.menu(user.window.menus.analyse, "Thresholds")
    user.bench.results.thresholds.count.setValue(100)
    user.press("Run simulations")
    user.wait()
    assert peak.verdict.text().startswith("Significant")
    user.choose(method, "Sib-pair")
    user.scan()
    assert len(user.plot.lines) == 2
    user.open(small_study())
    assert method.currentData() == "em"
    assert user.bench.results.offers(user.bench.results.model)


def test_pedigrees_and_blanking_a_mendelian_error(user):
    study = family_study(HALF_SIBS, marker_alleles=20)
    calls = study.chromosomes[0].calls
    absent = sorted(set(range(1, 21)) - {int(a) for call in calls[2, :3] for a in (call >> 16, call & 0xFFFF)})
    calls[2, 3] = packed(*map(calls.dtype.type, absent[:2]))
    user.open(study)
    user.press("Pedigrees")
    view = user.bench.data.views.pedigrees.widget
    user.click_cell(view.table, 1)
    assert view.drawing.rows == [[8, 7, 9], [10, 11, 12, 13]]
    user.click(user.bench.data.checks_link)
    assert user.bench.data.views.checks.widget.evidence.cells()[1][:3] == ["1", "4", "D1M3"]
    user.press("Blank calls")
    user.wait()
    assert "mendel" not in [finding.key for finding in user.workspace.checks.findings]
