"""Projects of QTL Desk 0.1.0 open whole. Its own code wrote those in files/version-1, and the numbers beside them."""

import ast
from pathlib import Path

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.analyses.by_model import run_any_fit
from qtldesk.engine.analyses.several_qtl.fit import run_model
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.notice import Code, notices_with
from qtldesk.engine.core.run import finish
from qtldesk.engine.genetics.crosses import BACKCROSS_TO_B
from qtldesk.formats.text.source import Source
from qtldesk.project.catalogue import is_outdated
from qtldesk.project.file import version_1
from qtldesk.project.file.archive import read_project
from qtldesk.project.file.store import load_project
from qtldesk.project.file.version_1.names import meanings
from tests.project.file_support import (
    VERSION_1,
    as_json,
    assert_includes,
    assert_same,
    recorded_numbers,
    saved_and_read,
)
from tests.support import command, command_json, lods

RELEASED = recorded_numbers(VERSION_1)
NAMES = sorted(path.stem for path in VERSION_1.glob("*.qtldesk"))


def opened(name):
    return load_project(VERSION_1 / f"{name}.qtldesk")


def entries(project, key):
    return [entry for entry in project.entries if entry.key == key]


def numbers(project):
    """In the form of `numbers` in files/write_version_1.py."""
    studies = [project.original, *(study for _, study in project.edits)]
    view = project.view

    def printed(result):
        return result and result.to_dict()

    def curve(one):
        return [one.chromosome, one.positions, one.lrt, one.effect_names, one.effects]

    def only(key, describe):
        return next((describe(entry) for entry in entries(project, key)), None)

    def pairs(scan):
        return [scan.full, scan.additive, [pair.lods for pair in scan.best]]

    return {
        "studies": [
            study.to_dict()
            | {
                "calls": [[c.markers, c.positions, c.calls] for c in study.chromosomes],
                "values": [[t.values, t.levels, t.counts, t.within_variance] for t in study.traits.values()],
            }
            for study in studies
        ],
        "edits": [str(edit) for edit, _ in project.edits],
        "scans": [
            {
                "study": studies.index(shown.entry.study),
                "curves": [curve(one) for one in shown.entry.result.curves],
                "result": printed(shown.entry.result.scan),
                "test": printed(shown.entry.result.test),
            }
            for shown in view.scans
        ],
        "pick": view.pick and printed(view.pick.fit),
        "model": printed(view.model_fit),
        "profiles": [[number, curve(one)] for number, one in view.profiles],
        "saved": [[studies.index(entry.study), printed(entry.result)] for entry in entries(project, "fit")],
        "search": only("search", lambda entry: printed(entry.result)),
        "markers": [printed(entry.result) for entry in entries(project, "marker")],
        "pairs": only("pairs", lambda entry: pairs(entry.result.scan)),
        "pair_test": only("pairs", lambda entry: entry.result.test.maxima),
        "traits": only("traits", lambda e: [studies.index(e.study), e.result.scan.traits, e.result.scan.lod]),
    }


def without_an_error_rate(printed):
    """The release recorded one for outbred families, and never used it."""
    if isinstance(printed, list):
        return [without_an_error_rate(item) for item in printed]
    if isinstance(printed, dict):
        return {key: None if key == "error_prob" else without_an_error_rate(item) for key, item in printed.items()}
    return printed


@pytest.mark.parametrize("name", RELEASED)
def test_every_number_is_the_one_that_the_release_reads(name):
    project = read_project(Source.open(VERSION_1 / f"{name}.qtldesk"))
    expected = RELEASED[name]
    for study in expected["studies"]:
        study["warnings"] = [note.replace(" (--codes)", "") for note in study["warnings"]]
    for scan, shown in zip(expected["scans"], project.view.scans, strict=True):
        if scan["test"]:
            # A test words its warnings when it is asked. It stores what was done, and its advice.
            test = shown.entry.result.test
            stored = [note for note in scan["test"].pop("warnings", ()) if not note.startswith("With only")]
            assert stored == [note for note in (test.advice, *test.method) if note]
    if project.study.can(Capability.RELATIVES):
        expected = without_an_error_rate(expected)
    assert_includes(as_json(numbers(project)), expected)


@pytest.mark.parametrize("name", NAMES)
def test_nothing_changes_when_it_is_saved_as_version_2(name):
    project = opened(name)
    assert_same(saved_and_read(project), project)


def test_the_window_is_as_it_was_left():
    view = opened("everything").view
    assert (view.trait, view.chromosome, view.page) == ("trait", "1", "Pairs")
    assert view.pick.entry is view.current
    assert view.current.settings.model.key == "cim"
    assert [shown.visible for shown in view.scans] == [False, False, False, True, True, True]
    assert [shown.colour for shown in view.scans[3:]] == [0, 1, 2]
    assert [shown.entry.result.scan is None for shown in view.scans] == [False, False, False, True, False, False]
    assert view.model == view.model_fit.settings
    assert [region.name for region in view.scans[-1].entry.result.test.regions] == ["genome"]


def test_edits_outdate_only_the_results_whose_data_they_changed():
    project = opened("everything")
    by_hand, by_ranks = (shown.entry for shown in project.view.scans[:2])
    assert is_outdated(by_hand, project.study)
    assert not is_outdated(by_hand, project.original)
    assert by_ranks.study is not project.study
    assert not is_outdated(by_ranks, project.study)


def test_a_backcross_to_the_second_parent():
    assert opened("bc-to-second").study.population.cross is BACKCROSS_TO_B


@pytest.mark.parametrize("name", NAMES)
def test_peaks_with_a_threshold_are_judged_anew(name):
    tested = [entry.result for entry in entries(opened(name), "permute")]
    assert not any(outcome.is_provisional for outcome in tested)
    for outcome in tested:
        assert outcome.test.peaks[0].peak.lod == pytest.approx(lods(outcome.scan).max())


@pytest.mark.parametrize("name", ["first-cross", "first-lines", "first-families"])
def test_its_analyses_can_be_repeated(name):
    project = opened(name)
    (entry,) = entries(project, "permute")
    assert entry.study is project.study is not project.original
    assert len(entry.result.test.maxima) == 50
    np.testing.assert_allclose(lods(qtldesk.scan(project.study, "trait", step=5)), lods(entry.result.scan), atol=1e-4)
    again = command_json("fit", VERSION_1 / f"{name}.qtldesk", "--trait", "trait", "--qtl", "1@33", "--step", 5)
    assert project.view.pick.fit.to_dict().keys() == again.keys()
    assert project.view.pick.fit.lod == pytest.approx(again["lod"], abs=1e-4)


def fits_in(project):
    """Each with its study."""
    view = project.view
    fits = [(entry.study, entry.result) for entry in entries(project, "fit")]
    return [*fits, (view.pick.entry.study, view.pick.fit)]


@pytest.mark.parametrize("name", ["everything", "4way", "lines", "families"])
def test_each_parameter_means_what_it_would_in_a_new_fit(name):
    for study, fit in fits_in(opened(name)):
        was_built_in_steps = fit.heritability is not None
        new = finish(run_model(study, fit.settings) if was_built_in_steps else run_any_fit(study, fit.settings))
        assert [one.meaning for one in fit.parameters] == [one.meaning for one in new.parameters]
        assert [one.meaning for one in fit.terms] == [one.meaning for one in new.terms]
        assert [one.variance.meaning for one in fit.variances] == [one.variance.meaning for one in new.variances]


def test_a_covariate_is_known_by_its_place_whatever_its_name():
    def roles(*names, outbred=False):
        return [meaning["role"] for meaning in meanings(list(names), outbred=outbred)]

    assert roles("Q1.a", "mean", "mean[x]", "Q1.a", "variance", "variance") == [
        "effect",
        "mean",
        *["covariate"] * 3,
        "variance",
    ]
    assert roles("family", "variance", "mean", "family", outbred=True) == ["family", "variance", "mean", "covariate"]


def test_the_notice_of_weighted_means_gets_its_code():
    scan = opened("everything").view.scans[2].entry.result.scan
    (notice,) = notices_with(Code.WEIGHTED_MEANS, scan.warnings)
    assert notice.values["source"] == "estimated from the repeats"
    assert f"{notice.values['repeatability']:.2f}" in notice


def test_its_notes_lose_their_flags():
    assert qtldesk.read(VERSION_1 / "everything.qtldesk").warnings == ("State the codes to reverse this.",)


def test_a_command_adds_to_it_and_drops_nothing(tmp_path):
    path = tmp_path / "old.qtldesk"
    path.write_bytes((VERSION_1 / "everything.qtldesk").read_bytes())
    before = load_project(path)
    assert command("scan", path, "--trait", "trait", "--method", "hk", "--step", 20, "--project", path)[0] == 0
    after = load_project(path)
    assert_same(after.entries[:-1], before.entries)
    assert_same(after.edits, before.edits)


def test_its_reader_and_migration_know_none_of_the_programs_classes():
    imported = set()
    for path in Path(version_1.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert node.level == 0
                imported.add(node.module)
            elif isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
    assert all(name.startswith(version_1.__name__) for name in imported if name.startswith("qtldesk"))
