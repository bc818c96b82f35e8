"""Collecting garbage on the GUI thread. Python's collector may run on a worker, where Qt objects must not die."""

import gc
import sys

from PySide6.QtCore import QObject, QTimer

#: Once so many modules have been loaded between two looks, a library is arriving.
_A_LIBRARY = 50


class Collector(QTimer):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=1000)
        gc.disable()
        self._modules = len(sys.modules)
        self.timeout.connect(self._look)
        self.start()

    def _look(self) -> None:
        loaded = len(sys.modules) - self._modules
        self._modules += loaded
        if loaded > _A_LIBRARY:
            gc.freeze()  # its objects stay for good, and walking through them would stall the window
        else:
            _collect()


def _collect() -> None:
    """Much as Python would: older generations are searched less often."""
    new_objects, young_collections, middle_collections = gc.get_count()
    if new_objects <= 700:
        return
    if middle_collections > 10:
        gc.collect(2)
    elif young_collections > 5:
        gc.collect(1)
    else:
        gc.collect(0)
