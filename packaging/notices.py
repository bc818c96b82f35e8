"""The licences of what the bundle holds, as one text."""

import re
import sys
import sysconfig
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

_PREFACE = """QTL Desk is under the MIT licence, and includes the software below, each under its own.

Qt and PySide6 are used unchanged under the GNU Lesser General Public License, version 3. They are separate shared
libraries in this folder, which you may replace. Their source is published by the Qt Project.
QtAwesome's icon fonts are under the SIL Open Font, Apache 2.0, MIT and Creative Commons Attribution 4.0 licences.
"""


def notices(requirements: Path) -> str:
    parts = [_PREFACE]
    for name in [*re.findall(r"^([\w.-]+)==", requirements.read_text(), re.MULTILINE), "pyinstaller"]:
        try:
            package = distribution(name)
        except PackageNotFoundError:
            continue  # it is for another system
        stated = package.metadata.get("License-Expression") or package.metadata.get("License") or ""
        files = [
            file for file in package.files or () if re.search(r"licen[cs]e|copying|notice", str(file), re.IGNORECASE)
        ]
        texts = [file.locate().read_text("utf-8", "replace") for file in files if file.suffix not in (".py", ".pyc")]
        parts.append("\n\n".join([f"{name} {package.version}", stated, *texts]))
    folders = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    python = [path for folder in folders if (path := folder / "LICENSE.txt").exists()]
    parts += [f"Python {sys.version.split()[0]}\n\n{path.read_text('utf-8')}" for path in python[:1]]
    # Debian keeps the texts that Qt's wheels only name.
    common = (Path("/usr/share/common-licenses") / name for name in ("LGPL-3", "GPL-3"))
    return f"\n\n{'=' * 100}\n\n".join([*parts, *(path.read_text() for path in common if path.exists())])
