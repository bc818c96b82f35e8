import os
import shutil
from pathlib import Path

import pytest
import registry
from installation import FOREIGN_NAME, INSTALLER, PROJECT, install, uninstall


@pytest.fixture(scope="session", autouse=True)
def a_users_computer(tmp_path_factory):
    """No Python is on its PATH, and the temporary files and the kernel's cache lie under a foreign user name."""
    if not INSTALLER.exists():
        pytest.exit(f"There is no {INSTALLER}.", returncode=2)
    if registry.exists(registry.UNINSTALL):
        if os.environ.get("QTLDESK_REPLACE_INSTALLED") != "yes":
            pytest.exit("QTL Desk is installed here, and the trial would remove it. Uninstall it first.", returncode=2)
        uninstall()
    home = tmp_path_factory.mktemp("home") / FOREIGN_NAME
    home.mkdir()
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("PYTHON", "QT_", "VIRTUAL_ENV")):
                patch.delenv(name)
        patch.setenv("PATH", str(Path(os.environ["SYSTEMROOT"], "System32")))
        for name in ("TEMP", "TMP", "NUMBA_CACHE_DIR"):
            patch.setenv(name, str(home))
        yield


@pytest.fixture(scope="module", autouse=True)
def the_users_path_is_put_back():
    before = registry.user_path()
    yield
    registry.set_user_path(before)


@pytest.fixture
def cleared_afterwards():
    yield
    if registry.exists(registry.UNINSTALL):
        uninstall()


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """One copy for a file of tests, in a folder with spaces and non-Latin letters."""
    yield install(tmp_path_factory.mktemp("programs") / FOREIGN_NAME / "QTL Desk")
    uninstall()


@pytest.fixture
def documents(tmp_path):
    folder = tmp_path / FOREIGN_NAME
    folder.mkdir()
    return folder


@pytest.fixture
def project(documents):
    return Path(shutil.copy(PROJECT, documents / "мыши и 鼠.qtldesk"))
