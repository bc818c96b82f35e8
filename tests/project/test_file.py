"""Projects of version 2. Those in files/version-2 must open for good, with the numbers that are kept beside them."""

import pytest

import qtldesk
from qtldesk import InputError
from qtldesk.project.catalogue import ANALYSES, is_outdated
from qtldesk.project.file.archive import FORMAT_VERSION, MIGRATIONS, project_bytes
from qtldesk.project.file.store import load_project
from tests.project.file_support import (
    FILES,
    VERSION_2,
    Unpacked,
    as_json,
    assert_includes,
    assert_same,
    read_bytes,
    recorded_numbers,
    saved_and_read,
)
from tests.project.files import write_version_2
from tests.support import command, saved, small_study

RECORDED = recorded_numbers(VERSION_2)


def unpacked(name="everything"):
    return Unpacked((VERSION_2 / f"{name}.qtldesk").read_bytes())


@pytest.mark.parametrize("name", RECORDED)
def test_a_kept_file_opens_with_its_numbers(name):
    project = load_project(VERSION_2 / f"{name}.qtldesk")
    assert project.foreign == ()
    assert_includes(as_json(write_version_2.numbers(project)), RECORDED[name])


@pytest.mark.parametrize("name", RECORDED)
def test_a_kept_file_is_saved_with_the_same_names_and_arrays(name):
    before = unpacked(name)
    after = Unpacked(project_bytes(read_bytes(before.packed())))
    del before.index["written_by"]
    assert_includes(after.index, before.index)
    assert after.members == before.members


def test_each_analysis_is_in_a_kept_file():
    kept = {entry["analysis"] for name in RECORDED for entry in unpacked(name).index["entries"]}
    assert kept == {analysis.key for analysis in ANALYSES}


@pytest.mark.parametrize("make", write_version_2.PROJECTS, ids=lambda make: make.__name__)
def test_new_results_are_read_as_they_were_written(make):
    project = make()
    assert_same(saved_and_read(project), project)


def test_studies_share_what_an_edit_left_alone():
    file = unpacked()
    project = read_bytes(file.packed())
    first = project.entries[0]
    assert first.study is project.original is not project.study
    assert project.study.chromosomes == project.original.chromosomes
    assert len(file.index["chromosomes"]) == len(project.study.chromosomes)
    assert not is_outdated(first, project.study)


def test_a_fit_that_is_an_entry_and_in_view_stays_one_object():
    project = load_project(VERSION_2 / "everything.qtldesk")
    _, picked, built = (entry.result for entry in project.entries if entry.key == "fit")
    assert project.view.pick.fit is picked
    assert project.view.model_fit is built


def test_what_reading_decided_is_kept():
    study = qtldesk.read(VERSION_2 / "sheet.qtldesk")
    assert study.column_for("sex").name == "Gender"
    assert [one.summary for one in study.decisions if one.doubtful] == ["-999 is a missing value"]


def from_a_later_version(change):
    """The entry of the picked scan is changed."""
    file = unpacked()
    entry = file.index["entries"][file.index["view"]["pick"]["entry"]]
    change(entry)
    return file, entry


LATER = {
    "the analysis “forecast”": lambda entry: entry.update(analysis="forecast"),
    "the trait model “ordinal”": lambda entry: entry["settings"]["scan"]["model"].update(key="ordinal"),
    "the option “kinship”": lambda entry: entry["settings"]["scan"]["model"]["options"].update(kinship="loco"),
}


@pytest.mark.parametrize("unknown", LATER)
def test_a_later_versions_entry_is_announced_and_kept(unknown, tmp_path):
    file, entry = from_a_later_version(LATER[unknown])
    maxima = file.array(entry["result"]["test"]["regions"][0]["maxima"]["$array"])
    path = file.written(tmp_path / "later.qtldesk")
    project = load_project(path)
    assert len(project.entries) == len(file.index["entries"]) - 1
    assert project.view.pick is None
    assert unknown in project.notes[0]

    code, _, message = command("scan", path, "--trait", "trait", "--step", 20, "--project", path)
    assert code == 0
    assert unknown in message
    after = Unpacked(path.read_bytes())
    kept = after.index["entries"][-1]
    assert (kept["analysis"], kept["settings"]) == (entry["analysis"], entry["settings"])
    assert after.index["studies"][kept["study"]].items() >= file.index["studies"][entry["study"]].items()
    assert (after.array(kept["result"]["test"]["regions"][0]["maxima"]["$array"]) == maxima).all()


def test_a_later_versions_working_model_is_announced():
    file = unpacked()
    file.index["view"]["model"]["model"]["key"] = "ordinal"
    project = read_bytes(file.packed())
    assert project.view.model is None
    assert "the trait model “ordinal”" in project.notes[0]


def test_a_later_versions_cross_is_refused():
    file = unpacked()
    file.index["populations"][0]["cross"] = "magic"
    with pytest.raises(InputError, match=r"the type of cross “magic”.*newer version"):
        read_bytes(file.packed())


def test_a_newer_format_is_refused(tmp_path):
    file = unpacked()
    file.index = {"version": 99}
    code, _, message = command("info", file.written(tmp_path / "new.qtldesk"))
    assert code == 2
    assert "newer QTL Desk (format 99)" in message


def test_a_format_that_was_never_released_is_refused():
    with pytest.raises(InputError, match="a development version of QTL Desk"):
        qtldesk.read(FILES / "unreleased.qtldesk")


def test_each_older_version_has_a_migration():
    assert list(MIGRATIONS) == list(range(1, FORMAT_VERSION))


def test_commands_add_to_a_project_and_never_replace_one(tmp_path):
    data = saved(small_study(), tmp_path)
    path = tmp_path / "work.qtldesk"
    for flags in ("permute --n 30", "scan --method hk", "fit --qtl 1@33"):
        assert command(*flags.split(), "--trait", "trait", data, "--project", path)[0] == 0
    outcomes = [shown.entry.result for shown in load_project(path).view.scans]
    assert sorted((one.settings.model.key, bool(one.test)) for one in outcomes) == [("em", True), ("hk", False)]
    before = path.read_bytes()
    other = saved(small_study(seed=2), tmp_path, "other.csv")
    assert "holds other data" in command("scan", other, "--trait", "trait", "--project", path)[2]
    assert command("scan", data, "--trait", "trait", "--project", data)[0] == 2
    assert path.read_bytes() == before
