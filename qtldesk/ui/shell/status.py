"""The status bar: what is running, and how far it has come."""

from PySide6.QtWidgets import QProgressBar, QStatusBar

from qtldesk.ui.kit.widgets import ElidedLabel, button
from qtldesk.ui.state.jobs import JobRunner

_STEPS = 1000


class Status(QStatusBar):
    def __init__(self, jobs: JobRunner) -> None:
        super().__init__()
        self._jobs = jobs
        self.setSizeGripEnabled(False)
        self.setContentsMargins(10, 0, 10, 0)
        self.bar = QProgressBar(maximum=_STEPS, textVisible=False)
        self.bar.setFixedWidth(160)
        self.message = ElidedLabel("", "muted")
        self._stop = button("Stop", jobs.stop_all, "link")
        self.setMinimumHeight(self._stop.sizeHint().height() + 4)
        self.addWidget(self.bar)
        self.addWidget(self._stop)
        self.addWidget(self.message, 1)
        jobs.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        progress = self._jobs.progress
        for widget in (self.bar, self._stop):
            widget.setVisible(progress is not None)
        # A bar paints at once, and takes with it all else that waits to be painted, which may be about to change again.
        self.bar.setUpdatesEnabled(False)
        self.bar.setValue(int(_STEPS * progress.fraction) if progress else 0)
        self.bar.setUpdatesEnabled(True)
        self.message.setText(progress.message if progress else "")
