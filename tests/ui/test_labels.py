"""Names stay whole, in a window of 1366 by 768."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtGui import QFont, QFontMetricsF

from qtldesk.ui.kit.wrapping import wrapped
from tests.support import small_study, with_trait
from tests.ui.user import column

NAMES = [f"Flavonol{number}.deoxy.hexoside" for number in range(24)]


@pytest.fixture
def metabolites(user):
    study = small_study()
    values = study.trait("trait").values
    random = np.random.default_rng(1)
    study = replace(study, traits={})
    for name in NAMES:
        study = with_trait(study, name, np.round(values + random.normal(size=len(values)), 3))
    user.open(study)
    return user


def names_on(plot, side):
    return [name.text for name in plot.canvas.getAxis(side).names().placed]


def test_the_heat_map_names_every_trait(metabolites):
    user = metabolites
    user.choose(user.window.toolbar.method, "Haley")
    user.menu(user.window.menus.analyse, "Scan all traits")
    user.wait()
    assert names_on(user.bench.results.page.picture.widget, "left") == NAMES


def test_the_list_and_the_toolbar_show_long_names_whole(metabolites):
    assert ["".join(lines) for lines in metabolites.bench.data.traits.shown_names()] == NAMES
    toolbar = metabolites.window.toolbar
    assert toolbar.trait.width() > toolbar.trait.fontMetrics().horizontalAdvance(NAMES[-1]) + 25
    assert toolbar.stop_button.isVisible()


def test_the_peaks_of_one_trait_are_told_apart_by_their_method(metabolites):
    user = metabolites
    user.scan()
    user.choose(user.window.toolbar.method, "Haley")
    user.scan()
    peaks = user.bench.results.scans.peaks
    assert set(column(peaks, "Scan")) == {"interval", "Haley-Knott"}
    assert peaks.columnWidth(0) >= peaks.sizeHintForColumn(0)
    assert {row[0] for row in peaks.exported().cells[1:]} == {scan.title for scan in user.workspace.scans.all}


def test_the_axis_and_the_map_name_every_linkage_group(user):
    study = small_study()
    first = study.chromosomes[0]
    names = [f"LG{number}" for number in range(1, 27)]
    groups = [replace(first, name=name, markers=tuple(f"{name}{one}" for one in first.markers)) for name in names]
    user.simulate(replace(study, chromosomes=tuple(groups)))
    assert names_on(user.plot, "bottom") == names
    assert [name.text for name in user.bench.map.map.headings().placed] == names


def test_effects_have_a_key(user):
    user.open(small_study())
    user.scan()
    user.press("Effects")
    key = user.bench.results.scans.effects.legend
    assert key.isVisible()
    assert [entry.text for entry in key.entries] == ["additive a", "dominance d"]
    user.press("Effects")
    assert not key.isVisible()


def test_a_name_is_broken_between_words_if_it_can_be_and_cut_only_as_a_last_resort(app):
    metrics = QFontMetricsF(QFont())
    width = metrics.horizontalAdvance("seed.weight.2")
    assert wrapped("seed", metrics, [width, width]) == ["seed"]
    assert wrapped("seed.weight.dry", metrics, [width, width]) == ["seed.weight.", "dry"]
    assert wrapped("seed LOD 2.94159", metrics, [width, width]) == ["seed LOD", "2.94159"]
    assert "".join(wrapped("a.seedweightwhendry", metrics, [width, width])) == "a.seedweightwhendry"
    assert "…" in wrapped("seed.weight." * 5, metrics, [width, width])[1]
