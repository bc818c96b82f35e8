import os
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("NUMBA_CACHE_DIR", str(Path(__file__).parents[1] / "build" / "numba"))
if os.name == "nt":
    # Off screen, Qt does not ask Windows for its fonts. Without any, all text has the wrong size.
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["SYSTEMROOT"], "Fonts")))

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=30, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    folder = os.environ.get("QTLDESK_REFERENCE")
    if not folder:
        pytest.skip("QTLDESK_REFERENCE does not name the folder of reference data")
    return Path(folder)


@pytest.fixture(scope="session")
def qapp_cls():
    """For pytest-qt. A process has one application, whichever folder's test is the first to need it."""
    from qtldesk.ui.shell.file_requests import Application

    return Application
