"""What follows for every analysis from its one entry."""

import inspect
import json
from dataclasses import replace
from pathlib import Path

import pytest

import qtldesk
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.edits import Edit, apply_edit
from qtldesk.formats.common.options import ReadOptions
from qtldesk.project.catalogue import ANALYSES, is_outdated
from qtldesk.project.commands import command_text, command_words
from qtldesk.project.file.store import load_project, save_project
from qtldesk.project.record import Project
from qtldesk.project.settings import own_options
from tests.project.examples import EXAMPLES
from tests.support import command, command_json

DOCS = Path(__file__).parents[2] / "docs"

every_example = pytest.mark.parametrize("example", EXAMPLES.values(), ids=list(EXAMPLES))
every_analysis = pytest.mark.parametrize("analysis", ANALYSES, ids=lambda analysis: analysis.key)


def as_json(result):
    return json.loads(json.dumps(result.to_dict(), allow_nan=False))


def test_every_analysis_has_an_example():
    assert {example.key for example in EXAMPLES.values()} == {analysis.key for analysis in ANALYSES}


@every_example
def test_the_copied_command_gives_the_same_result_and_keeps_it(example, tmp_path):
    entry = example.entry()
    path = tmp_path / "data.qtldesk"
    save_project(path, Project(original=entry.study))
    words = command_words([path], ReadOptions(), entry.key, entry.settings)

    printed = command_json(*words, "--project", path)

    expected = as_json(entry.result)
    assert set(printed.pop("warnings")) >= set(expected.pop("warnings"))
    assert printed == expected
    (kept,) = example.analysis.entries_in(load_project(path))
    assert kept.settings == entry.settings
    assert as_json(kept.result) == as_json(entry.result)


@every_example
def test_a_result_has_text_a_heading_and_warnings(example):
    entry = example.entry()
    assert example.analysis.text(entry.result).endswith("\n")
    assert example.analysis.heading(entry)
    assert list(entry.result.warnings) == entry.result.to_dict()["warnings"]


@every_analysis
def test_an_analysis_has_help_and_is_in_the_manual(analysis, capsys):
    with pytest.raises(SystemExit, match="0"):
        command(analysis.key, "--help")
    manual = (DOCS / "command-line.md").read_text(encoding="utf-8")
    assert f"qtldesk {analysis.key} " in manual
    for one in own_options(analysis.settings):
        assert f"`--{one.flag}" in manual or f" --{one.flag} " in manual


@every_analysis
def test_a_functions_defaults_are_those_of_the_settings(analysis):
    keywords = inspect.signature(getattr(qtldesk, analysis.key)).parameters
    for one in own_options(analysis.settings):
        is_negated = one.default is True
        keyword = keywords.get(one.flag.replace("-", "_")) or keywords.get(one.name)
        if keyword is not None and keyword.default is not keyword.empty:
            assert keyword.default == (False if is_negated else one.default), one.name


@pytest.mark.parametrize(
    ("name", "holds"),
    [("scan", False), ("permute", True), ("markers", True), ("linkage", True), ("traits", False), ("info", False)],
)
def test_an_edit_outdates_only_the_results_that_read_its_column(name, holds):
    entry = EXAMPLES[name].entry()
    edited = finish(apply_edit(entry.study, Edit("set values", ("1",), traits=("age",))))
    assert is_outdated(entry, entry.study) is False
    assert is_outdated(entry, edited) is not holds


def test_a_trait_named_in_another_case_is_outdated_too():
    entry = EXAMPLES["markers"].entry()
    entry = replace(entry, settings=replace(entry.settings, trait="TRAIT"))
    edited = finish(apply_edit(entry.study, Edit("set values", ("1",), traits=("trait",))))
    assert is_outdated(entry, edited)


def test_a_command_names_only_what_is_off_its_default():
    entry = EXAMPLES["scan, named cofactors"].entry()
    reading = ReadOptions(codes=("-1", "0", "1"), keep=("a", "b"))
    words = command_words(["my data.csv"], reading, entry.key, entry.settings)
    assert command_text(["qtldesk"], words, powershell=False) == (
        "qtldesk scan 'my data.csv' --codes=-1,0,1 --keep a --keep b --trait=trait --cofactor=D1M4 --cofactor=D2M2 "
        "--cofactor-dominance --method=cim --step=0.0"
    )
