"""What is said about a result, laid out as the report would have it."""

from collections.abc import Iterable, Iterator

from PySide6.QtWidgets import QWidget

from qtldesk.project import blocks, figures
from qtldesk.ui.kit.notices import Notices
from qtldesk.ui.kit.tables import RowsTable
from qtldesk.ui.kit.widgets import clear, column, holding, label, row, scrolling
from qtldesk.ui.plots.from_blocks import drawing_of

#: A figure's height is given for paper.
_PIXELS_PER_MM = 3
#: A longer table scrolls by itself.
_MOST_ROWS = 12


class BlocksView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._column = column(spacing=8, margins=(4, 0, 6, 4))
        self.setLayout(row(scrolling(self._column)))

    def show_blocks(self, described: Iterable[blocks.Block]) -> None:
        clear(self._column)
        for block in _with_details(described):
            widget = _widget_for(block)
            if widget is not None:
                self._column.addWidget(widget)
        self._column.addStretch(1)


def _with_details(described: Iterable[blocks.Block]) -> Iterator[blocks.Block]:
    for block in described:
        yield from block.blocks if isinstance(block, blocks.Appendix) else [block]


def _widget_for(block: blocks.Block) -> QWidget | None:
    """None for a block with nothing in it."""
    match block:
        case blocks.Heading(text):
            return label(text, "strong", wrap=True)
        case blocks.Text(text) if text:
            return label(text, wrap=True)
        case blocks.Notices(sentences) if sentences:
            notices = Notices()
            holder = holding(column(notices))  # it shows itself, and would be a window if it had no parent
            notices.set(sentences)
            return holder
        case blocks.Table() if block.rows:
            return _table(block)
        case figures.Figure():
            return _figure(block)
    return None


def _table(table: blocks.Table) -> QWidget:
    view = RowsTable(table.name)
    view.set_table(table)
    rows = min(len(table.rows), _MOST_ROWS) * view.verticalHeader().defaultSectionSize()
    heading = view.horizontalHeader().sizeHint().height()
    view.setFixedHeight(heading + rows + view.horizontalScrollBar().sizeHint().height())
    return view


def _figure(figure: figures.Figure) -> QWidget:
    drawing = drawing_of(figure)
    drawing.figure.setFixedHeight(round(_PIXELS_PER_MM * drawing.height))
    key = [drawing.key] if drawing.key is not None else []
    return holding(column(*key, drawing.figure, spacing=2))
