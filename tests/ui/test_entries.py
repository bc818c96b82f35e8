"""Every analysis of the window goes into the project and the report, comes back, and can be copied as a command."""

import numpy as np
import pytest

from qtldesk.engine.analyses.estimates.settings import FitSettings, Interaction, Locus
from qtldesk.engine.data.edits import Edit
from qtldesk.engine.models.interval_mapping import IntervalMapping
from qtldesk.project.file.store import load_project
from tests.support import command, command_json, lines_study, saved, small_study, with_trait

STUDY = with_trait(small_study(lengths=(60.0, 40.0, 40.0)), "other", np.sin(np.arange(120)))
LOCI = (Locus("1", 33), Locus("2", 20), Locus("3", 10))


def open_model(user, loci):
    user.workspace.model.open("Open a model", FitSettings(model=IntervalMapping(trait="trait"), qtl=loci, fixed=True))
    user.wait()
    return user.bench.results.model


def listed(user):
    user.turn_to("Project")
    entries = user.bench.results.project.list
    return [entries.item(index).text() for index in range(entries.count())]


def note_jobs(user):
    """The slots of the jobs that start from here on."""
    slots = []
    usual_start = user.workspace.jobs.start

    def start(slot, *arguments, **options):
        slots.append(slot)
        usual_start(slot, *arguments, **options)

    user.workspace.jobs.start = start
    return slots


def use_every_page(user):
    """Returns the tables that were filled."""
    results = user.bench.results
    user.choose(user.window.toolbar.method, "Haley")
    user.scan()
    user.turn_to("Pairs")
    user.choose(results.pairs.method, "Haley")
    user.press("Scan pairs")
    user.turn_to("All traits")
    user.press("Scan all traits")
    user.turn_to("Markers")
    page = open_model(user, LOCI[:2])
    user.press("Scan for one more")
    for title in ("Interactions", "Predicted values"):
        user.turn_to(title, page.tabs.tabBar())
    return [results.pairs.table, results.traits.table, results.markers.table, page.predictions.table]


def test_each_result_is_saved_reported_and_reopened_without_being_computed_again(user):
    user.open(STUDY)
    tables = use_every_page(user)
    cells = [table.cells() for table in tables]
    headings = listed(user)
    path = user.save("Save the project", "work.qtldesk")
    keys = sorted(entry.key for entry in load_project(path).entries)
    assert keys == ["another", "interactions", "markers", "pairs", "predict", "scan", "traits"]
    report = user.save("Write a report", "report.html").read_text(encoding="utf-8")
    assert [heading for heading in headings if heading not in report] == []

    user.open(small_study(seed=2))
    assert listed(user) == []
    slots = note_jobs(user)
    user.drop(path)
    assert listed(user) == headings
    for title in ("Markers", "Model"):
        user.turn_to(title)
    assert [table.cells() for table in tables] == cells
    assert set(slots) == {"open", "checks"}
    assert user.window.saving.is_saved


def test_each_page_offers_its_own_analysis_first_and_the_command_runs(user):
    user.open(STUDY)
    use_every_page(user)
    user.workspace.thresholds.count = 20
    pages = {"Curves": "scan", "Thresholds": "permute", "Model": "fit", "Pairs": "pairs", "Markers": "markers"}
    for title, key in (pages | {"All traits": "traits", "Project": "predict"}).items():
        user.turn_to(title)
        words = user.copy_command()
        assert words[0] == key
        assert command_json(*words)
    for text, key in (("Its interactions", "interactions"), ("The scan for one more", "another")):
        words = user.copy_command(text)
        assert words[0] == key
        assert command_json(*words)


def test_the_families_scans_are_kept_but_looking_at_them_is_not_unsaved_work(user):
    user.open(lines_study())
    page = user.bench.results.families
    cells = page.table.cells()
    assert user.window.saving.is_saved
    assert user.copy_command()[0] == "families"
    path = user.save("Save the project", "work.qtldesk")
    user.open(small_study())
    slots = note_jobs(user)
    user.drop(path)
    assert page.isVisible()
    assert page.table.cells() == cells
    assert set(slots) == {"open", "checks"}


def test_what_commands_put_in_a_project_can_be_seen_and_survives_a_save(user):
    data = saved(STUDY, user.folder)
    path = user.folder / "made.qtldesk"
    for verb, *flags in (
        ("fit", "--qtl", "1@33"),
        ("fit", "--qtl", "2@20"),
        ("fit", "--qtl", "1@33", "--qtl", "2@20"),
        ("pairs", "--method", "hk", "--step", "20"),
        ("pairs", "--method", "hk", "--step", "10"),
        ("marker", "--marker", "D1M4"),
    ):
        command(verb, path if path.exists() else data, "--trait", "trait", *flags, "--project", path)
    before = [(entry.key, entry.settings) for entry in load_project(path).entries]
    user.drop(path)
    results = user.bench.results
    headings = listed(user)
    assert len(headings) == 6
    for index in range(6):
        user.click_cell(results.project.list, index)
        assert results.project.description.findChildren(type(results.pairs.table))
    assert results.model.saved.table.cells()[0] == ["", "Model 1", "Model 2", "Model 3"]
    assert results.pairs.scan.settings.step == 10
    user.click_cell(results.project.list, 2)
    user.click(results.project.open_button)
    assert results.pairs.isVisible()
    assert results.pairs.scan.settings.step == 20

    after = [
        (entry.key, entry.settings) for entry in load_project(user.save("Save the project as", "mine.qtldesk")).entries
    ]
    assert len(after) == len(before)
    assert set(after) == set(before)


def test_an_edit_outdates_a_result_and_loses_nothing(user):
    user.open(STUDY)
    page = user.bench.results.pairs
    user.turn_to("Pairs")
    user.choose(page.method, "Haley")
    user.press("Scan pairs")
    user.wait()
    user.workspace.edit(Edit("exclude individuals", user.workspace.study.individuals[:1]))
    assert "has been edited" in page.notes.sentences[0]
    assert not page.permute_button.isEnabled()
    assert listed(user)[0].endswith("outdated")
    user.press("Remove")
    assert listed(user) == []
    for _ in range(2):
        user.menu(user.window.menus.edit, "Undo")
    user.turn_to("Pairs")
    assert page.notes.sentences == []
    assert page.permute_button.isEnabled()


def test_three_way_epistasis_from_a_tick_to_the_project_the_report_and_the_command(user):
    user.open(STUDY)
    model = user.workspace.model
    page = open_model(user, LOCI[:2])
    tab = page.interactions
    user.turn_to("Interactions", page.tabs.tabBar())
    assert tab.boxes["aa"].isVisible()
    assert not tab.third.isVisible()

    open_model(user, LOCI)
    user.choose(tab.third, "three-way")
    assert [len(letters) for letters, box in tab.boxes.items() if box.isVisible()] == [3] * 8
    for letters in ("aaa", "ada"):
        user.click(tab.boxes[letters])
    user.wait()
    assert model.fit.settings.epistasis == (Interaction((1, 2, 3), ("aaa", "ada")),)
    assert tab.table.cells()[-1] == ["Q1 × Q2 × Q3", "", "aaa, ada"]
    assert "ada of Q1 × Q2 × Q3" in [cells[0] for cells in user.bench.model.terms.cells()]

    user.click(page.undo_button)
    user.wait()
    assert model.fit.settings.epistasis == (Interaction((1, 2, 3), ("aaa",)),)
    assert [letters for letters, box in tab.boxes.items() if box.isChecked()] == ["aaa"]
    estimate = model.fit.parameter("Q1.a:Q2.a:Q3.a").estimate
    printed = {one["name"]: one["estimate"] for one in command_json(*user.copy_command())["parameters"]}
    assert printed["Q1.a:Q2.a:Q3.a"] == pytest.approx(estimate)
    assert "aaa of Q1 × Q2 × Q3" in user.save("Write a report", "report.html").read_text(encoding="utf-8")

    path = user.save("Save the project", "work.qtldesk")
    user.open(small_study())
    user.drop(path)
    assert model.fit.parameter("Q1.a:Q2.a:Q3.a").estimate == estimate
    user.turn_to("Model")
    user.turn_to("Interactions", page.tabs.tabBar())
    user.click_cell(tab.table, 3)
    user.click(tab.boxes["aaa"])
    user.wait()
    assert model.fit.settings.epistasis == ()
    assert command_json(*user.copy_command())["lod"] == pytest.approx(model.fit.lod)
