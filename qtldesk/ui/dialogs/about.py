"""What QTL Desk is, and the licence of everything that comes with it."""

from PySide6.QtCore import QSize, qVersion
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QListWidget, QPlainTextEdit, QWidget

from qtldesk.licences import components
from qtldesk.ui.kit.placement import Dialog
from qtldesk.ui.kit.widgets import DIALOG_MARGINS, STRETCH, button, column, label, row
from qtldesk.version import VERSION

_PURPOSE = (
    "Finds the genes behind quantitative traits, by the methods of Kao and Zeng (1997), Emrich and Urfer (1999), "
    "Luo and Woolliams (1993), Liu and Zeng (2000), and Xu and Atchley (1995)."
)
_TERMS = (
    f"QTL Desk is free software under the MIT licence. It uses Qt {qVersion()} and PySide6, copyright The Qt Company "
    "Ltd. and other contributors, under the GNU Lesser General Public License (LGPL), version 3."
)


class AboutDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__("About QTL Desk", parent)
        self._components = components()

        self.terms = label(_TERMS, wrap=True)
        self.contents = QListWidget()
        self.contents.setAccessibleName("Components")
        self.contents.setSpacing(2)
        self.contents.addItems([component.name for component in self._components])
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 40)
        self.text = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.text.setAccessibleName("Licence")
        self.text.document().setDocumentMargin(12)
        # The texts are laid out with spaces, for a fixed width.
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(self.font().pointSizeF())
        self.text.setFont(font)
        self.close_button = button("Close", self.accept)

        title = label(f"QTL Desk {VERSION}", scale=1.5)
        licences = row(self.contents, self.text, spacing=10, grow=self.text)
        parts = (title, label(_PURPOSE, wrap=True), self.terms, licences, row(STRETCH, self.close_button))
        self.lay_out(column(*parts, spacing=10, margins=DIALOG_MARGINS, grow=licences), QSize(960, 640))
        self.contents.currentRowChanged.connect(self._show)
        self.contents.setCurrentRow(0)

    def _show(self, index: int) -> None:
        self.text.setPlainText(self._components[index].notice())
