"""A job that goes on only when the test lets it, so that no test depends on the speed of the machine."""

import math
import time

from qtldesk.engine.core.run import Progress


class HeldJob:
    """Holds the next job whose slot starts with `slot` before each of its pieces. It can be stopped meanwhile."""

    def __init__(self, user, slot):
        self._user = user
        self._slot = slot
        self._allowed = 0
        self._shown = 0
        self._usual_start = user.workspace.jobs.start
        user.workspace.jobs.start = self._start

    def show_piece(self):
        """Let one more piece through, and wait until the window has it."""
        self._allowed += 1
        self._user.wait_until(lambda: self._shown == self._allowed)

    def show_pieces_until(self, condition):
        while not condition():
            self.show_piece()

    def finish(self):
        self._allowed = math.inf
        self._user.wait()

    def _start(self, slot, message, run, *handlers, **options):
        if slot.startswith(self._slot):
            self._user.workspace.jobs.start = self._usual_start
            run = self._held(run)
            options["on_pieces"] = self._counting(options["on_pieces"])
        self._usual_start(slot, message, run, *handlers, **options)

    def _held(self, run):
        passed = 0
        try:
            while True:
                progress = next(run)
                if progress.piece is not None:
                    while passed >= self._allowed:
                        time.sleep(0.002)
                        yield Progress(progress.fraction, progress.message)
                    passed += 1
                yield progress
        except StopIteration as end:
            return end.value
        finally:
            run.close()

    def _counting(self, on_pieces):
        def counted(pieces):
            on_pieces(pieces)
            self._shown += len(pieces)

        return counted
