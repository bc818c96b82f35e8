"""Project files. Those in projects/ of a released format version must open for good: never write them anew."""

import io
import json
import zipfile
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import qtldesk
from qtldesk import InputError
from qtldesk.formats.text.source import Source
from qtldesk.project.file.archive import KINDS, project_bytes, read_project
from tests.support import command, command_json, lods, saved, small_study

KEPT = Path(__file__).parent / "files"
CROSS = KEPT / "version-1-cross.qtldesk"


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewritten(path, **changes):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in (members(CROSS.read_bytes()) | changes).items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize("kind", ["cross", "lines", "families"])
def test_version_1_opens_whole(kind):
    path = KEPT / f"version-1-{kind}.qtldesk"
    project = read_project(Source.open(path))
    (scan,) = project.scans
    assert scan.study is project.study is not project.original and len(scan.test.maxima) == 50
    np.testing.assert_allclose(lods(qtldesk.scan(project.study, "trait", step=5)), lods(scan.result), atol=1e-4)
    again = command_json("fit", path, "--trait", "trait", "--qtl", "1@33", "--step", 5)
    assert project.pick.fit.to_dict().keys() == again.keys() and project.pick.fit.lod == pytest.approx(
        again["lod"], abs=1e-4
    )
    before, after = members(path.read_bytes()), members(project_bytes(project))
    old, new = (json.loads(files.pop("project.json"))["objects"] for files in (before, after))
    assert before == after
    for first, second in zip(old, new, strict=True):
        assert first["fields"].items() <= second["fields"].items()


def test_version_2_keeps_what_reading_decided():
    project = read_project(Source.open(KEPT / "version-2-sheet.qtldesk"))
    assert project.study.column_for("sex").name == "Gender"
    assert [one.summary for one in project.study.decisions if one.doubtful] == ["-999 is a missing value"]
    np.testing.assert_allclose(
        lods(qtldesk.scan(project.study, "trait", step=5)), lods(project.scans[0].result), atol=1e-4
    )


def test_version_2_keeps_judged_peaks_and_sib_pairs():
    project = read_project(Source.open(KEPT / "version-2-families.qtldesk"))
    (scan,) = project.scans
    assert [one.p for one in scan.test.peaks] == [scan.test.judge(one.peak).p for one in scan.test.peaks] != []
    again = qtldesk.fit(project.study, "trait", [("1", 33)])
    assert project.pick.fit.sib_pairs.slope.estimate == pytest.approx(again.sib_pairs.slope.estimate)


def test_version_1_loses_the_flags_in_its_notes(tmp_path):
    index = json.loads(members(CROSS.read_bytes())["project.json"])
    for entry in (entry for entry in index["objects"] if entry["kind"] == "Study"):
        entry["fields"]["warnings"] = ["State the codes (--codes) to reverse this."]
    path = rewritten(tmp_path / "old.qtldesk", **{"project.json": json.dumps(index)})
    assert qtldesk.read(path).warnings == ("State the codes to reverse this.",)


def test_a_new_field_needs_a_new_format_version_and_a_file_of_it():
    indexes = (json.loads(members(path.read_bytes())["project.json"]) for path in KEPT.glob("*.qtldesk"))
    kept = {(one["kind"], *one["fields"]) for index in indexes for one in index["objects"]}
    assert {(name, *(field.name for field in fields(kind))) for name, kind in KINDS.items()} <= kept


def test_a_newer_version_is_refused(tmp_path):
    code, _, message = command("info", rewritten(tmp_path / "new.qtldesk", **{"project.json": '{"version": 99}'}))
    assert code == 2 and "newer QTL Desk (format 99)" in message


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.999])
def test_a_truncated_file(tmp_path, share):
    data = CROSS.read_bytes()
    (tmp_path / "cut.qtldesk").write_bytes(data[: int(share * len(data))])
    with pytest.raises(InputError, match="damaged or was cut short"):
        qtldesk.read(tmp_path / "cut.qtldesk")


def test_a_pickle_is_never_loaded(tmp_path):
    np.save(pickled := io.BytesIO(), np.array([{}], dtype=object))
    with pytest.raises(InputError, match="damaged"):
        qtldesk.read(rewritten(tmp_path / "pickle.qtldesk", **{"arrays/0.npy": pickled.getvalue()}))


def test_commands_add_to_a_project_and_never_replace_one(tmp_path):
    data, project = saved(small_study(), tmp_path), tmp_path / "work.qtldesk"
    for flags in ("permute --n 30", "scan --method hk", "fit --qtl 1@33"):
        assert command(*flags.split(), "--trait", "trait", data, "--project", project)[0] == 0
    kept, before = read_project(Source.open(project)), project.read_bytes()
    assert [(scan.settings.method, bool(scan.test)) for scan in kept.scans] == [("hk", False), ("em", True)]
    other = saved(small_study(seed=2), tmp_path, "other.csv")
    assert "holds other data" in command("scan", other, "--trait", "trait", "--project", project)[2]
    assert command("scan", data, "--trait", "trait", "--project", data)[0] == 2
    assert project.read_bytes() == before
