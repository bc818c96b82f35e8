"""Check that all which PyInstaller collected has its licence, and write the notices that go into the bundle."""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

from licence_texts import FOLDER, ROOT, headed, read, wheel_texts

from qtldesk.licences import BUILT, Component, components

#: One file as PyInstaller lists it: its name in the bundle, its source, and its kind, such as BINARY or PYMODULE.
Entry = tuple[str, str | None, str]

_FONT_ENDINGS = (".ttf", ".otf")
#: Debian's copyright files refer to this folder for the longer texts.
_COMMON_LICENCE = re.compile(r"/usr/share/common-licenses/([\w.-]*\w)")
#: Some packages misname those files.
_COMMON_NAMES = {"GPL-2.0": "GPL-2", "GPL-3.0": "GPL-3", "LGPL-2.0": "LGPL-2", "LGPL-3.0": "LGPL-3"}


class MissingLicence(SystemExit):
    """Ends the build with its message, which names the component."""


@dataclass
class Contents:
    """What was collected, apart from Python and QTL Desk."""

    distributions: set[str] = field(default_factory=set)
    system_libraries: set[Path] = field(default_factory=set)


def canonical(distribution: str) -> str:
    return re.sub(r"[-_.]+", "-", distribution).lower()


def require_texts(index: Sequence[Component]) -> None:
    for component in index:
        for text in component.texts:
            _required(component.folder / text, component.name)


def covering(index: Sequence[Component], distribution: str) -> Component:
    for component in index:
        if distribution in component.distributions:
            return component
    raise _unlisted(f"the distribution {distribution}")


def _unlisted(what: object) -> MissingLicence:
    return MissingLicence(f"The bundle would hold {what}, which has no entry in resources/licences/index.toml.")


@cache
def _owners() -> dict[Path, str]:
    """The distribution of each installed file."""
    owners = {}
    for distribution in distributions():
        name = canonical(distribution.name)
        base = Path(distribution.locate_file("")).resolve()
        owners.update({base / file: name for file in distribution.files or ()})
    return owners


def _is_listed(index: Sequence[Component], path: Path) -> bool:
    return any(fnmatchcase(path.name.lower(), pattern) for component in index for pattern in component.files)


def _is_python_or_ours(path: Path, kind: str) -> bool:
    if {"site-packages", "dist-packages"} & set(path.parts):
        return False
    if kind == "BINARY":  # a library may lie in Python's folder, and yet be somebody else's
        return path.name.startswith("libpython")
    return path.is_relative_to(Path(sys.base_prefix).resolve()) or path.is_relative_to(ROOT)


def contents_of(entries: Iterable[Entry], index: Sequence[Component]) -> Contents:
    owners = _owners()
    contents = Contents()
    for _, source, kind in entries:
        if kind == "SYMLINK" or source in (None, "-"):  # a namespace package has no file
            continue
        path = Path(source).resolve()
        if path.suffix in _FONT_ENDINGS and not _is_listed(index, path):
            raise _unlisted(f"the font {path.name}")
        if path in owners:
            contents.distributions.add(owners[path])
        elif _is_python_or_ours(path, kind):
            continue
        elif kind == "BINARY" and sys.platform == "linux":
            contents.system_libraries.add(path)
        elif not _is_listed(index, path):
            raise _unlisted(path)
    return contents


def _required(path: Path, owner: str) -> str:
    if not (path.is_file() and read(path).strip()):
        raise MissingLicence(f"The licence text of {owner} is missing or empty: {path}")
    return read(path)


def python_texts() -> dict[str, str]:
    folder = sys.base_prefix if os.name == "nt" else sysconfig.get_path("stdlib")
    return {f"LICENSE.txt of Python {platform.python_version()}": _required(Path(folder) / "LICENSE.txt", "Python")}


def distribution_texts(component: Component, distribution: str) -> dict[str, str]:
    """The texts in this system's wheel, which may carry other libraries than the one that the index was made from."""
    texts = wheel_texts(distribution)
    if not texts and f"wheels/{distribution}.txt" in component.texts:
        raise MissingLicence(f"The installed wheel of {distribution} holds no licence text.")
    return texts


def _dpkg(*arguments: object) -> list[str]:
    command = ["dpkg-query", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines()


def _packages_of(libraries: set[Path]) -> set[str]:
    if shutil.which("dpkg-query") is None:
        raise MissingLicence("The system libraries' licences are found with dpkg, so build on Debian or Ubuntu.")
    # /lib is a link to /usr/lib, and a package may have registered its file under either.
    spellings = {library: (str(library), str(library).removeprefix("/usr")) for library in libraries}
    found = _dpkg("--search", *(spelling for pair in spellings.values() for spelling in pair))
    owners = {path: package for package, _, path in (line.partition(": ") for line in found)}
    packages = set()
    for library, (usual, older) in spellings.items():
        package = owners.get(usual) or owners.get(older)
        if package is None:
            raise MissingLicence(f"The bundle would hold {library}, which no package owns, so its licence is unknown.")
        packages.add(package)
    return packages


def system_texts(libraries: set[Path], share: Path = Path("/usr/share")) -> dict[str, str]:
    """The copyright file of each library's package, and the common licences to which those refer."""
    layout = "--showformat=${Package}\t${source:Package} ${source:Version}\n"
    titles = defaultdict(list)
    common = {}
    for line in _dpkg("--show", layout, *_packages_of(libraries)):
        package, source = line.split("\t")
        text = _required(share / "doc" / package / "copyright", package)
        titles[text].append(f"{package} (source: {source})")
        for mention in _COMMON_LICENCE.findall(text):
            name = _COMMON_NAMES.get(mention, mention)
            common[name] = _required(share / "common-licenses" / name, package)
    system = {"The system": platform.freedesktop_os_release()["PRETTY_NAME"]}
    return system | {", ".join(packages): text for text, packages in titles.items()} | dict(sorted(common.items()))


def write_notices(entries: Iterable[Entry], made: Path, licences: Path = FOLDER) -> list[Entry]:
    """Write into `made` the files that the bundle needs beside resources/licences, and list them for PyInstaller."""
    index = components(licences)
    require_texts(index)
    contents = contents_of(entries, index)
    texts: dict[str, dict[str, str]] = defaultdict(dict, python=python_texts())
    # PyInstaller does not list its bootloader.
    for name in sorted(contents.distributions | {"pyinstaller"}):
        component = covering(index, name)
        kept = component.notice()
        own = distribution_texts(component, name)
        texts[component.key] |= {title: text for title, text in own.items() if text not in kept}
    if contents.system_libraries:
        texts["linux"] = system_texts(contents.system_libraries)

    copy = made / "licences"
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(licences, copy)
    (copy / BUILT).mkdir()
    written = []
    for key, added in texts.items():
        if added:
            path = copy / BUILT / f"{key}.txt"
            path.write_text("\n".join(headed(title, text) for title, text in added.items()), encoding="utf-8")
            written.append((str(Path("qtldesk", "_resources") / path.relative_to(made)), str(path), "DATA"))
    whole = made / "THIRD-PARTY-NOTICES.txt"
    notices = [component.notice() for component in components(copy)]
    whole.write_text(f"\n\n{'=' * 78}\n\n".join(notices) + "\n", encoding="utf-8")
    return [*written, (whole.name, str(whole), "DATA")]
