"""The controls for a figure on paper. Each is shown only for the figures to which it applies."""

from collections.abc import Sequence

from PySide6.QtCore import QSettings, QSignalBlocker, QSizeF, Qt, Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from qtldesk.ui.dialogs.figure_chromosomes import ChromosomeChoice
from qtldesk.ui.kit.figures import KINDS, paper_height
from qtldesk.ui.kit.icons import icon_family
from qtldesk.ui.kit.look import FULL_WIDTH, LRT_PER_UNIT, MM_PER_INCH, Choices, Look, choices_of
from qtldesk.ui.kit.widgets import combo, holding, label, row, select, tip

# In characters.
_CONTROL_WIDTH = 22
# Half a gigabyte of memory.
_MOST_DOTS = 125_000_000
_LARGEST_NUMBER = 1e9


class FigureForm(QWidget):
    changed = Signal()

    def __init__(self, figures: Sequence[QWidget]) -> None:
        super().__init__()
        self._figures = figures
        self._choices = Choices()
        self.figure = combo(enumerate(figure.accessibleName() for figure in figures))
        self.title = QLineEdit(placeholderText="None")
        self.statistic = combo(((name, name) for name in LRT_PER_UNIT), "LRT is 4.61 times LOD.")
        self.bottom = _number("Lowest value")
        self.top = _number("Highest value")
        self.fits_axis = _fit_box("Fit the range to the data.")
        self.chromosomes = ChromosomeChoice()
        self.start = _number("First position")
        self.end = _number("Last position")
        self.inks = combo([("colours", "Colours"), ("greys", "Greys")])
        self.family = combo([("", "As in the window"), *((name, name) for name in _font_families())])
        self.points = QDoubleSpinBox(minimum=5, maximum=24, decimals=1, singleStep=0.5, suffix=" pt")
        self.across = QSpinBox(minimum=40, maximum=600, singleStep=5, suffix=" mm")
        self.up = QSpinBox(minimum=25, maximum=600, singleStep=5, suffix=" mm")
        self.fits_height = _fit_box("Take the height that suits this width and type.")
        self.kind = combo(KINDS.items())
        self.resolution = QSpinBox(minimum=72, maximum=1200, singleStep=100, suffix=" dpi")
        self._lay_out()
        self._recall()
        #: The statistic in which the axis's range is given.
        self._statistic_of_range = self.statistic.currentData()
        self._follow_figure()
        self._connect()

    def _lay_out(self) -> None:
        for box in (self.figure, self.family):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(_CONTROL_WIDTH)
        self.family.setStyleSheet("combobox-popup: 0")  # a list that scrolls, for hundreds of fonts
        for size in (self.points, self.across, self.up, self.resolution):
            size.setKeyboardTracking(False)  # or the 1 of 120 would count as a size
        self.up.setAccessibleName("Height")
        self._range_label = label()
        self._to = label("to")
        self._range = holding(row(self.bottom, self._to, self.top, self.fits_axis))
        self._stretch = holding(row(self.start, label("to"), self.end, label("cM")))
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.setLabelAlignment(Qt.AlignmentFlag.AlignLeft)
        form.addRow("Figure", self.figure)
        form.addRow("Title", self.title)
        form.addRow("Statistic", self.statistic)
        form.addRow(self._range_label, self._range)
        form.addRow("Chromosomes", self.chromosomes)
        form.addRow("From", self._stretch)
        form.addRow("Print in", self.inks)
        form.addRow("Font", self.family)
        form.addRow("Type size", self.points)
        form.addRow("Width", self.across)
        form.addRow("Height", row(self.up, self.fits_height, grow=self.up))
        form.addRow("Format", self.kind)
        form.addRow("Resolution", self.resolution)
        self.setFixedWidth(self.sizeHint().width())  # or the preview would jump as controls come and go

    def _connect(self) -> None:
        self.figure.currentIndexChanged.connect(self._follow_figure)
        self.statistic.currentIndexChanged.connect(self._convert_range)
        self.fits_axis.toggled.connect(self._show_fitted_range)
        self.chromosomes.changed.connect(self._follow_chromosomes)
        self.kind.currentIndexChanged.connect(self._show_controls)
        self.up.valueChanged.connect(lambda: self.fits_height.setChecked(False))
        for end in (self.bottom, self.top):
            end.valueChanged.connect(lambda: self.fits_axis.setChecked(False))
        signals = [self.title.textChanged, self.chromosomes.changed, self.fits_axis.toggled, self.fits_height.toggled]
        signals += [box.currentIndexChanged for box in (self.figure, self.statistic, self.inks, self.family, self.kind)]
        signals += [box.valueChanged for box in (self.bottom, self.top, self.start, self.end, self.points)]
        signals += [box.valueChanged for box in (self.across, self.up, self.resolution)]
        for signal in signals:
            signal.connect(lambda: self.changed.emit())

    @property
    def chosen(self) -> QWidget:
        return self._figures[self.figure.currentIndex()]

    def millimetres(self) -> QSizeF:
        return QSizeF(self.across.value(), self.up.value())

    def look(self) -> Look:
        has_range = self._choices.range_label and not self.fits_axis.isChecked()
        return Look(
            title=self.title.text().strip(),
            font=self.family.currentData(),
            points=self.points.value(),
            greys=self.inks.currentData() == "greys",
            statistic=self.statistic.currentData(),
            bottom=self.bottom.value() if has_range and self._choices.usual_bottom is not None else None,
            top=self.top.value() if has_range else None,
            chromosomes=self.chromosomes.ticked(),
            stretch=self._chosen_stretch(),
        )

    def objection(self) -> str:
        """Why nothing can be drawn from these choices, if that is so."""
        look = self.look()
        if self._choices.chromosomes and not look.chromosomes:
            return "Tick at least one chromosome."
        if look.stretch is not None and look.stretch[0] >= look.stretch[1]:
            return "The first position must lie before the last."
        if look.top is not None and look.top <= (look.bottom or 0):
            return f"The highest value must be above {look.bottom or 0:g}."
        dots = self.across.value() * self.up.value() * (self.resolution.value() / MM_PER_INCH) ** 2
        if self.kind.currentData() == "png" and dots > _MOST_DOTS:
            return "This picture would be too large. Lower its resolution, or export it as PDF or SVG."
        return ""

    def fit_height(self) -> None:
        if self.fits_height.isChecked() and not self.objection():
            _set_quietly(self.up, round(paper_height(self.chosen, self.across.value(), self.look())))

    def remember(self) -> None:
        """The figures of one paper should match, so the next export starts from these."""
        settings = QSettings()
        for name, box in self._remembered().items():
            settings.setValue(f"figures/{name}", box.currentData() if isinstance(box, QComboBox) else box.value())

    def _remembered(self) -> dict[str, QComboBox | QSpinBox | QDoubleSpinBox]:
        return {
            "statistic": self.statistic,
            "inks": self.inks,
            "font": self.family,
            "points": self.points,
            "width": self.across,
            "format": self.kind,
            "resolution": self.resolution,
        }

    def _recall(self) -> None:
        self.points.setValue(Look.points)
        self.across.setValue(FULL_WIDTH)
        self.resolution.setValue(300)
        for name, box in self._remembered().items():
            if isinstance(box, QComboBox):
                select(box, QSettings().value(f"figures/{name}"))
            else:
                _set_quietly(box, QSettings().value(f"figures/{name}", box.value(), type=float))  # type: ignore[arg-type]

    def _follow_figure(self) -> None:
        self._choices = choices = choices_of(self.chosen)
        self._range_label.setText(choices.range_label)
        self.chromosomes.offer(choices.chromosomes, ticked=choices.in_view)
        self.fits_axis.setChecked(True)
        self.fits_height.setChecked(True)
        self._show_fitted_range()
        self._follow_chromosomes()
        if choices.stretch is not None:
            _set_quietly(self.start, choices.stretch[0])
            _set_quietly(self.end, choices.stretch[1])

    def _show_fitted_range(self) -> None:
        if not self.fits_axis.isChecked():
            return
        choices = self._choices
        unit = LRT_PER_UNIT[self.statistic.currentData()] if choices.has_statistic else 1.0
        bottom = (choices.usual_bottom or 0) / unit
        top = choices.usual_top / unit
        # Three digits of the range's length, whatever the trait's units.
        decimals = max(2 - int(f"{top - bottom:e}".partition("e")[2]), 0)
        for box, value in ((self.bottom, bottom), (self.top, top)):
            with QSignalBlocker(box):
                box.setDecimals(decimals)
                box.setSingleStep(10 ** (1 - decimals))
                box.setValue(value)

    def _convert_range(self) -> None:
        """The axis keeps its length when its unit changes."""
        before = LRT_PER_UNIT[self._statistic_of_range]
        self._statistic_of_range = self.statistic.currentData()
        _set_quietly(self.top, self.top.value() * before / LRT_PER_UNIT[self._statistic_of_range])
        self._show_fitted_range()

    def _ends_of_lone_chromosome(self) -> tuple[float, float] | None:
        """None unless a part of it can be chosen."""
        ticked = self.chromosomes.ticked()
        ends = self._choices.ends.get(ticked[0]) if len(ticked) == 1 else None
        return ends if ends and ends[0] < ends[1] else None

    def _follow_chromosomes(self) -> None:
        if ends := self._ends_of_lone_chromosome():
            for box, value in zip((self.start, self.end), ends, strict=True):
                with QSignalBlocker(box):
                    box.setRange(*ends)
                    box.setValue(value)
        self._show_controls()

    def _chosen_stretch(self) -> tuple[float, float] | None:
        stretch = (self.start.value(), self.end.value())
        is_whole = stretch == (self.start.minimum(), self.end.maximum())
        return None if is_whole or self._ends_of_lone_chromosome() is None else stretch

    def _show_controls(self) -> None:
        choices = self._choices
        self._form.setRowVisible(self.figure, len(self._figures) > 1)
        self._form.setRowVisible(self.statistic, choices.has_statistic)
        self._form.setRowVisible(self._range, bool(choices.range_label))
        self._form.setRowVisible(self.chromosomes, len(choices.chromosomes) > 1)
        self._form.setRowVisible(self._stretch, self._ends_of_lone_chromosome() is not None)
        self._form.setRowVisible(self.resolution, self.kind.currentData() == "png")
        for part in (self.bottom, self._to):
            part.setVisible(choices.usual_bottom is not None)


def _fit_box(hint: str) -> QCheckBox:
    box = QCheckBox("Fit")
    box.setToolTip(tip(hint))
    box.setChecked(True)
    return box


def _number(name: str) -> QDoubleSpinBox:
    box = QDoubleSpinBox(minimum=-_LARGEST_NUMBER, maximum=_LARGEST_NUMBER, decimals=1)
    box.setKeyboardTracking(False)
    box.setAccessibleName(name)
    box.setFixedWidth(box.fontMetrics().horizontalAdvance("−00000.0") + 28)  # Qt would make room for its largest number
    return box


def _set_quietly(box: QSpinBox | QDoubleSpinBox, value: float) -> None:
    with QSignalBlocker(box):
        if isinstance(box, QSpinBox):
            box.setValue(round(value))
        else:
            box.setValue(value)


def _font_families() -> list[str]:
    """Those that have Latin letters and can be drawn at any size."""
    families = (name for name in QFontDatabase.families(QFontDatabase.WritingSystem.Latin) if name != icon_family())
    return [
        name for name in families if QFontDatabase.isSmoothlyScalable(name) and not QFontDatabase.isPrivateFamily(name)
    ]
