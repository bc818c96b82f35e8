"""A project as blocks, and its methods paragraph."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from qtldesk.engine.core.run import finish
from qtldesk.engine.data.edits import Edit, apply_edit
from qtldesk.project.analyses.scan import SCAN, scan_entry
from qtldesk.project.blocks import CurvesFigure, Heading, Notices, Table, Text
from qtldesk.project.record import Project
from qtldesk.project.report import methods, run_report
from tests.project.examples import EXAMPLES
from tests.support import small_study, with_trait


def project_of(*entries):
    return Project(original=entries[0].study, entries=entries)


def of_kind(kind, project):
    return [block for block in finish(run_report(project)) if isinstance(block, kind)]


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=list(EXAMPLES))
def test_every_analysis_has_a_section_and_a_sentence_of_methods(example):
    entry = example.entry()
    project = project_of(entry)
    blocks = finish(run_report(project))

    start = blocks.index(Heading(example.analysis.heading(entry)))
    assert blocks[start + 1 : blocks.index(Heading("Methods"))]
    for table in (block for block in blocks if isinstance(block, Table)):
        assert {len(cells) for cells in table.cells()} == {len(table.columns)}, table.name
    assert len(methods(project)[0]) > len(methods(Project(original=entry.study))[0])


def test_a_significant_peak_is_fitted_and_judged():
    project = project_of(EXAMPLES["permute"].entry())
    texts = " ".join(block.text for block in of_kind(Text, project))
    assert "Significant (genome-wide p < 0.033)" in texts
    assert "borrowed from interval mapping" in texts
    assert {"Thresholds", "Peaks", "Estimates", "Intervals"} <= {table.name for table in of_kind(Table, project)}


def test_stopped_permutations_are_called_provisional():
    entry = EXAMPLES["permute"].entry()
    stopped = replace(entry.result, test=replace(entry.result.test, peaks=()), wanted_permutations=1000)
    project = project_of(scan_entry(entry.study, stopped))
    assert any("stopped at 30" in text for block in of_kind(Notices, project) for text in block.sentences)


def test_an_outdated_result_is_reported_as_such():
    entry = EXAMPLES["scan"].entry()
    edit = Edit("set values", ("1",), traits=("trait",))
    project = replace(project_of(entry), edits=((edit, finish(apply_edit(entry.study, edit))),))
    assert Heading(f"{SCAN.heading(entry)}, outdated") in of_kind(Heading, project)
    assert of_kind(CurvesFigure, project)[0].is_outdated


def test_only_what_was_used_is_cited():
    _, references = methods(project_of(EXAMPLES["permute"].entry()))
    assert [reference.split()[0] for reference in references] == ["Churchill", "Haley", "Louis"]


def test_a_traits_name_cites_nothing():
    study = small_study()
    study = with_trait(study, "(Zeng 1994)", study.trait("trait").values)
    settings, _ = SCAN.settings_from(study, {"trait": "(Zeng 1994)", "step": 10.0})
    _, references = methods(project_of(SCAN.entry(study, settings, finish(SCAN.run(study, settings)))))
    assert not any(reference.startswith("Zeng") for reference in references)


def test_the_report_needs_no_qt():
    script = "import sys, qtldesk.project.report; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2]).returncode == 0
