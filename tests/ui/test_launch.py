"""What is put off so that the window opens sooner."""

import pyqtgraph as pg
from PySide6.QtGui import QIcon

from qtldesk.ui.kit.theme import colours, icon
from qtldesk.ui.shell.driving import painted
from tests.support import small_study


def test_views_that_are_made_late_start_from_the_present_state(user):
    user.open(small_study())
    views = user.bench.data.views
    assert not views.findChildren(pg.PlotWidget)

    user.bench.data.show_view(views.histogram_page)
    assert views.histogram.made.canvas.getAxis("bottom").labelText == "trait"
    user.bench.data.show_view(views.checks)
    assert views.checks.made.message.text().startswith("Nothing to check")


def test_an_icon_has_its_ink_at_any_size(app):
    glyph = icon("warning-fill", "caution")
    for size in (16, 64):
        assert painted(glyph.pixmap(size).toImage(), colours().caution) > size**2 / 10
    assert glyph.pixmap(16, QIcon.Mode.Disabled).toImage() != glyph.pixmap(16).toImage()
