"""How a figure is to look on paper, and what each figure lets the user choose."""

from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from qtldesk.engine.core.lod import LRT_PER_LOD

LOD = "LOD"
LRT = "LRT"
#: How many units of LRT make one of each statistic.
LRT_PER_UNIT = {LOD: LRT_PER_LOD, LRT: 1.0}
#: Of a journal's page, in mm.
FULL_WIDTH = 170
FULL_HEIGHT = 230
MM_PER_INCH = 25.4


@dataclass(frozen=True, kw_only=True)
class Look:
    """The first four apply to every figure, and the others to those whose `Choices` offer them."""

    title: str = ""
    #: The font's family, or empty for the window's.
    font: str = ""
    points: float = 8.0
    greys: bool = False
    statistic: str = LOD
    #: Where the axis of values starts and ends, in the chosen statistic. None fits it to the data.
    bottom: float | None = None
    top: float | None = None
    #: Empty for those that the figure has in view.
    chromosomes: tuple[str, ...] = ()
    #: The part of a lone chromosome, in cM. None for all of it.
    stretch: tuple[float, float] | None = None


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What can be chosen for one figure, and where the choices start."""

    has_statistic: bool = False
    #: The label of the controls for `Look.bottom` and `Look.top`. Empty if the figure has no such axis.
    range_label: str = ""
    #: Where that axis ends if it is fitted to the data; as LRT if there is a choice of statistic.
    usual_top: float = 1.0
    #: Where it then starts. None if that cannot be chosen.
    usual_bottom: float | None = None
    chromosomes: tuple[str, ...] = ()
    in_view: tuple[str, ...] = ()
    #: The two ends of each chromosome in cM, if a part of one can be shown.
    ends: dict[str, tuple[float, float]] = field(default_factory=dict)
    #: The part that is in view, if that is less than one chromosome.
    stretch: tuple[float, float] | None = None


@runtime_checkable
class Adjustable(Protocol):
    """A figure that is exported as a copy of itself. Any other is drawn as it stands."""

    def choices(self) -> Choices: ...

    def copy_for_paper(self, look: Look) -> QWidget:
        """A new widget without a parent, and without any pick or selection. Its property `key` may hold another."""
        ...


@runtime_checkable
class Proportioned(Protocol):
    """A figure that knows which height suits a width. Any other keeps the shape that it has in the window."""

    def height_for(self, width: float) -> float:
        """In pixels, for its present font."""
        ...


def units_per_mm(look: Look | None = None) -> float:
    """A figure is laid out as on the screen, in units that are so large on paper that its type has the chosen size."""
    screen_dpi = QGuiApplication.primaryScreen().logicalDotsPerInchY()
    return QGuiApplication.font().pointSizeF() * screen_dpi / (look or Look()).points / MM_PER_INCH


def choices_of(figure: QWidget) -> Choices:
    return figure.choices() if isinstance(figure, Adjustable) else Choices()
