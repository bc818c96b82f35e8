"""Drawing one of the plots of the papers' studies."""

import numpy as np
from PySide6.QtGui import QColor

from qtldesk.project.wording.papers.charts import Chart, Series, Style
from qtldesk.ui.classroom.sketch import Sketch
from qtldesk.ui.kit.theme import colours, translucent
from qtldesk.ui.plots.items import bars, dots, line
from qtldesk.ui.plots.key import Entry, Key

# Histograms overlap, so each is faint within a strong outline.
_BAR_OPACITY = 55
# In the key, the dashes of the truth's rule.
_DASHES = (3, 2)


class PaperPlot(Sketch):
    def __init__(self, name: str) -> None:
        super().__init__(name, "", "")
        self.key = Key(lines=True)
        self.setProperty("key", self.key)
        self.chart: Chart | None = None

    def show_chart(self, chart: Chart | None) -> None:
        self.chart = chart
        if chart is None:
            self.key.set([])
            self.show_drawing(None)
            return
        self.setAccessibleName(chart.title)
        self.set_title("bottom", chart.across)
        self.set_title("left", chart.up)
        self.show_drawing(lambda: self._draw_chart(chart))

    def _draw_chart(self, chart: Chart) -> None:
        inked = [(series, colours().curve(index)) for index, series in enumerate(chart.series)]
        for series, ink in reversed(inked):  # the first lies on top
            self._draw_series(series, ink)
        entries = [Entry(ink, series.name, width=2 if series.style is Style.LINE else 7) for series, ink in inked]
        for truth in chart.truths:
            self.mark(truth, colours().text)
        if chart.truths:
            entries.append(Entry(colours().text, "the truth", _DASHES))
        if chart.threshold is not None:
            self.mark(chart.threshold, colours().muted, level=True)
            entries.append(Entry(colours().muted, f"threshold {chart.threshold:g}", _DASHES))
        x = np.concatenate([*(series.x for series in chart.series), chart.truths])
        y = np.concatenate([*(series.y for series in chart.series), [chart.threshold or 0]])
        self.frame((x.min(), x.max()), (0, 1.05 * y.max() or 1))
        self.key.set(entries)

    def _draw_series(self, series: Series, ink: QColor) -> None:
        if series.style is Style.BARS:
            self.add(bars(series.x, series.y, translucent(ink, _BAR_OPACITY)))
            self.add(line(np.repeat(series.x, 2), np.pad(np.repeat(series.y, 2), 1), ink))
        elif series.style is Style.DOTS:
            self.add(dots(series.x, series.y, translucent(ink, 190), 7))
        else:
            self.add(line(series.x, series.y, ink))
