"""The job runner, against a clock that the test sets."""

from types import SimpleNamespace

from qtldesk.engine.core.run import Progress
from qtldesk.ui.state import jobs
from tests.ui.user import PATIENCE, workers


def test_a_quick_curve_is_spread_over_the_drawing_time(app, qtbot, monkeypatch):
    now = 0.0
    monkeypatch.setattr(jobs, "time", SimpleNamespace(monotonic=lambda: now))
    runner = jobs.JobRunner()
    runner.drawing_time = 10
    shown = []
    run = (Progress(tenth / 10, "", piece=tenth) for tenth in range(1, 11))
    runner.start("scan", "", run, on_pieces=shown.extend, paced=True)
    qtbot.waitUntil(lambda: bool(shown) and not workers(), timeout=1000 * PATIENCE)
    assert shown == [1]
    now = 4.5
    qtbot.waitUntil(lambda: len(shown) > 1, timeout=1000 * PATIENCE)
    assert shown == [1, 2, 3, 4, 5]
    now = 10.0
    qtbot.waitUntil(lambda: not runner.busy, timeout=1000 * PATIENCE)
    assert len(shown) == 10
