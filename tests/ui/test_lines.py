"""Crosses among several lines, by clicks."""

import pytest
from PySide6.QtTest import QTest

from qtldesk.ui.shell import main_window
from tests.support import saved, small_study


@pytest.mark.parametrize(
    ("path", "answer", "trait", "size"),
    [
        ("maize-usnam/USNAM_geno.csv", "Selfed", "ULA", (500, 102, 6)),
        ("maize-eunam-dent/maize.zip", "Doubled", "mean_DtSILK", (841, 1937, 11)),
    ],
)
def test_maize_from_its_files_to_ranked_alleles(user, reference, path, answer, trait, size):
    user.drop(reference / "data/multicross" / path)
    user.press(answer, user.dialog)
    user.wait()
    user.click(user.dialog.open_button)
    user.wait()
    study = user.workspace.study
    assert (len(study.individuals), study.marker_count, len(study.population.founders)) == size
    user.choose(user.window.toolbar.trait, trait)
    user.scan()
    user.click_cell(user.bench.results.scans.peaks, 0, 2)
    user.wait()
    (ranked,) = user.bench.peak.lines.plot.widget.sets
    assert len(ranked) == size[2]
    assert sum(line.estimate for line in ranked) == pytest.approx(0, abs=1e-8)
    assert ranked[0].name in user.bench.peak.sentence.text()
    user.menu(user.window.menus.analyse, "Thresholds")
    user.bench.results.thresholds.count.setValue(100)
    user.click(user.bench.results.thresholds.run_button)
    user.wait()
    assert user.bench.peak.verdict.text().startswith("Significant")


def test_combine_crosses(user, monkeypatch):
    user.drop(saved(small_study(), user.folder, "one.csv"))
    monkeypatch.setattr(main_window, "choose_files", lambda *_: [saved(small_study(seed=2), user.folder, "two.csv")])
    user.menu(user.window.menus.file, "Combine crosses")
    user.wait()
    user.press("Name the parents")
    dialog = user.dialog
    user.press("Use these families")
    assert "takes 2 parents" in dialog.problem.sentences[0]
    for (_, first, second, *_), other in zip(dialog.fields.values(), "QR", strict=True):
        QTest.keyClicks(first, "P")
        QTest.keyClicks(second, other)
    user.press("Use these families")
    user.wait()
    user.click(user.dialog.open_button)
    user.wait()
    page = user.bench.results.families
    assert [cells[:2] for cells in page.table.cells()[1:]] == [["P x Q f2", "120"], ["P x R f2", "120"]]
    user.click_cell(page.table, 1)
    assert page.diagram.chosen.parents == ("P", "R")
    assert page.curves.widget.scans[page.diagram.chosen.name].peaks[0].lod > 5


def test_the_diallel_example(user):
    user.click(user.window.welcome.example_buttons["diallel"])
    user.click(user.window.toolbar.options_button)
    user.choose(user.window.options.controls["variances"].widget, "A variance for each")
    user.scan()
    user.click_curve("3", 88, 40)
    lines = user.bench.peak.lines
    assert lines.plot.widget.sets[0][0].name == "Cora"
    assert "fit no better" in lines.shared.text()
    assert "reject “no QTL here”" in lines.shared.text()
    assert sum(title.startswith("Residual variance (") for title in user.estimates()) == 6
    user.choose(lines.reference, "Alba")
    title, difference, se, _ = lines.table.cells()[1]
    assert title == "Cora − Alba"
    assert abs(float(difference) - 19) < 3 * float(se)
