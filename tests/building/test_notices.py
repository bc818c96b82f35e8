import re
import shutil
import sys
from pathlib import Path

import jinja2
import notices
import pytest
import qtawesome
from licence_texts import FOLDER, ROOT
from notices import MissingLicence, write_notices

from qtldesk.licences import components

#: pandas serves only scripts, and the other two serve only pandas. qtldesk.spec leaves them out.
NOT_BUNDLED = {"pandas", "python-dateutil", "tzdata"}
JINJA = ("jinja2", jinja2.__file__, "PYMODULE")
needs_dpkg = pytest.mark.skipif(shutil.which("dpkg-query") is None, reason="only Linux bundles ask dpkg")


@pytest.fixture
def licences(tmp_path):
    return Path(shutil.copytree(FOLDER, tmp_path / "kept"))


def system_zlib():
    return next(Path("/usr/lib").glob("*-linux-gnu/libz.so.1")).resolve()


def test_every_pin_has_an_entry():
    pins = re.findall(r"^([\w.-]+)==", (ROOT / "packaging/requirements.txt").read_text(), re.MULTILINE)
    covered = {name for component in components() for name in component.distributions}
    assert set(map(notices.canonical, pins)) - covered == NOT_BUNDLED


def test_the_index_lists_exactly_the_texts_that_are_kept():
    listed = {FOLDER / text for component in components() for text in component.texts}
    assert listed == set(FOLDER.rglob("*.txt"))
    notices.require_texts(components())


def test_the_copy_of_our_own_licence_is_current():
    assert (FOLDER / "qtldesk.txt").read_text() == (ROOT / "LICENSE").read_text()


def test_every_icon_font_has_an_entry():
    fonts = [(font.name, str(font), "DATA") for font in Path(qtawesome.__file__).parent.rglob("*.ttf")]
    assert notices.contents_of(fonts, components()).distributions == {"qtawesome"}


def test_the_notices_hold_every_component(tmp_path):
    written = {Path(name).as_posix(): Path(source) for name, source, _ in write_notices([JINJA], tmp_path)}
    whole = written["THIRD-PARTY-NOTICES.txt"].read_text(encoding="utf-8")
    for component in components():
        assert component.notice() in whole
    assert written["qtldesk/_resources/licences/built/python.txt"].read_text(encoding="utf-8") in whole + "\n"


@pytest.mark.parametrize("spoil", [Path.unlink, lambda path: path.write_text(" \n")], ids=["missing", "empty"])
def test_a_missing_text_fails_the_build(tmp_path, licences, spoil):
    spoil(licences / "standard/LGPL-3.txt")
    with pytest.raises(MissingLicence, match="Qt and PySide6"):
        write_notices([JINJA], tmp_path, licences)


def test_a_distribution_without_an_entry_fails_the_build(tmp_path):
    with pytest.raises(MissingLicence, match="the distribution pytest"):
        write_notices([("pytest", pytest.__file__, "PYMODULE")], tmp_path)


@pytest.mark.parametrize(("name", "kind"), [("odd.ttf", "DATA"), ("libodd.so", "BINARY"), ("odd.py", "PYMODULE")])
def test_a_file_of_unknown_origin_fails_the_build(tmp_path, name, kind):
    with pytest.raises(MissingLicence, match=f"{name}|build on Debian"):
        write_notices([(name, str(tmp_path / "site-packages" / name), kind)], tmp_path)


@pytest.mark.parametrize(("system", "library"), [("win32", "VCRUNTIME140.dll"), ("darwin", "libcrypto.3.dylib")])
def test_other_systems_libraries_are_known_by_name(tmp_path, monkeypatch, system, library):
    monkeypatch.setattr(sys, "platform", system)
    notices.contents_of([(library, str(tmp_path / library), "BINARY")], components())
    with pytest.raises(MissingLicence, match="odd"):
        notices.contents_of([("odd", str(tmp_path / "odd"), "BINARY")], components())


def test_a_wheels_text_that_differs_from_the_kept_one_is_added(tmp_path, licences):
    (licences / "wheels/jinja2.txt").write_text("The text of another system's wheel")
    write_notices([JINJA], tmp_path, licences)
    assert "Redistribution and use" in (tmp_path / "licences/built/jinja2.txt").read_text()


def test_a_wheel_that_has_lost_its_text_fails_the_build(tmp_path, monkeypatch):
    monkeypatch.setattr(notices, "wheel_texts", lambda name: {})
    with pytest.raises(MissingLicence, match="jinja2"):
        write_notices([JINJA], tmp_path)


@needs_dpkg
def test_a_system_library_brings_its_copyright_file():
    (text,) = (text for title, text in notices.system_texts({system_zlib()}).items() if title.startswith("zlib1g"))
    assert "Mark Adler" in text


@needs_dpkg
def test_a_missing_copyright_file_fails_the_build(tmp_path):
    with pytest.raises(MissingLicence, match="zlib1g"):
        notices.system_texts({system_zlib()}, share=tmp_path)
