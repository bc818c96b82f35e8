"""Copy into resources/licences those texts that can be read from the installed wheels, or from qtbase's source.

python packaging/dev.py licences [FOLDER OF QTBASE'S SOURCE]
"""

import json
import re
import sys
from collections import defaultdict
from importlib.metadata import distribution
from pathlib import Path

from qtldesk.licences import components

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "resources" / "licences"

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|legal code", re.IGNORECASE)
#: As Qt's attributions name them. They count the Wayland platform plugin as part of the compositor.
_QT_MODULES = ("qtcore", "qtgui", "qtwidgets", "qtdbus", "qtopengl", "qtprintsupport", "qtwaylandcompositor")
#: Code for Android, for WebAssembly, and for the JPEG plugin, which the bundles leave out.
_QT_UNUSED = ("android-native-style", "dejayvu", "libjpeg")


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip("\n")


def headed(title: str, text: str) -> str:
    return f"---- {title} ----\n\n{text}\n"


def wheel_texts(name: str) -> dict[str, str]:
    """Each different licence text of an installed distribution, by the path of its file."""
    texts: dict[str, str] = {}
    files = distribution(name).files or ()
    # The distribution's own licence comes first: it lies at the top of its .dist-info folder.
    for file in sorted(files, key=lambda file: (".dist-info" not in file.parts[0], len(file.parts), file)):
        is_declared = file.parts[0].endswith(".dist-info") and file.parts[1] == "licenses"
        is_named = _LICENCE_FILE.search(file.name) and file.suffix not in (".py", ".pyc", ".pyi")
        if is_declared or is_named:
            text = read(Path(file.locate()))
            if text.strip() and text not in texts.values():
                texts[file.as_posix()] = text
    return texts


def crate_list() -> str:
    """From the bill of materials in python-calamine's wheel."""
    (bill,) = (file for file in distribution("python-calamine").files if file.name.endswith(".cyclonedx.json"))
    entries = []
    for crate in json.loads(bill.read_text())["components"]:
        if crate["scope"] == "required":
            lines = [f"{crate['name']} {crate['version']}: {crate['licenses'][0]['expression']}"]
            if "author" in crate:
                lines.append(crate["author"])
            lines += [link["url"] for link in crate.get("externalReferences", ()) if link["type"] == "vcs"]
            entries.append("\n    ".join(lines))
    return "\n".join(entries) + "\n"


def _as_list(value: object) -> list:
    return value if isinstance(value, list) else [value]


def qt_attributions(source: Path) -> str:
    """From the qt_attribution.json files. Libraries that have the same text share one copy of it."""
    credits = defaultdict(list)
    for path in sorted((source / "src").rglob("qt_attribution.json")):
        for entry in _as_list(json.loads(read(path), strict=False)):
            is_library = "libs" in entry.get("QtParts", ["libs"])
            if not is_library or entry["QDocModule"] not in _QT_MODULES or entry["Id"] in _QT_UNUSED:
                continue
            names = entry.get("LicenseFiles") or entry.get("LicenseFile")
            if names:
                files = [path.parent / name for name in _as_list(names)]
            else:
                files = [source / "LICENSES" / f"{entry['LicenseId']}.txt"]
            text = "\n\n".join(map(read, files))
            credits[text].append("\n".join([f"{entry['Name']} ({entry['LicenseId']})", *_as_list(entry["Copyright"])]))
    if not credits:
        sys.exit(f"{source} does not hold qtbase's source.")
    return f"\n\n{'-' * 78}\n\n".join("\n\n".join([*owners, text]) for text, owners in credits.items()) + "\n"


def refresh(qtbase: Path | None) -> None:
    texts = {"qtldesk.txt": read(ROOT / "LICENSE") + "\n", "wheels/rust-crates.txt": crate_list()}
    for component in components(FOLDER):
        for name in component.distributions:
            target = f"wheels/{name}.txt"
            if target in component.texts:
                texts[target] = "\n".join(headed(path, text) for path, text in wheel_texts(name).items())
    if qtbase is not None:
        texts["qtbase.txt"] = qt_attributions(qtbase)
    for target, text in texts.items():
        (FOLDER / target).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    refresh(Path(sys.argv[1]) if sys.argv[1:] else None)
