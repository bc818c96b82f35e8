"""A project as blocks, and its methods paragraph."""

import subprocess
import sys
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import pytest

from qtldesk.engine.analyses.estimates.settings import Locus
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.edits import Edit, apply_edit
from qtldesk.project.analyses.find import FIND
from qtldesk.project.analyses.fit import FIT
from qtldesk.project.analyses.scan import PERMUTE, SCAN, scan_entry
from qtldesk.project.blocks import Caption, Heading, Notices, Table, Text
from qtldesk.project.figures import CurvesFigure, Figure, QtlMapFigure
from qtldesk.project.record import Project
from qtldesk.project.report import run_report
from qtldesk.project.wording import captions
from qtldesk.project.wording.references import Citations
from tests.engine.test_find import three_traits
from tests.project.examples import EXAMPLES
from tests.support import small_study, with_trait


def project_of(*entries):
    return Project(original=entries[0].study, entries=entries)


def of_kind(kind, project):
    return [block for block in finish(run_report(project)) if isinstance(block, kind)]


def methods(project):
    """The paragraphs, and the references."""
    blocks = finish(run_report(project))
    after = blocks[blocks.index(Heading("Methods")) + 1 :]
    runs = [list(run) for is_text, run in groupby(after, lambda block: isinstance(block, Text)) if is_text]
    paragraphs, references, *_ = *runs, []
    return [block.text for block in paragraphs], [block.text for block in references]


def with_threshold(study, trait, **stated):
    settings, _ = PERMUTE.settings_from(study, {"trait": trait, "step": 10.0, "count": 39, **stated})
    return PERMUTE.entry(study, settings, finish(PERMUTE.run(study, settings)))


def test_each_threshold_stands_in_the_paragraph_of_its_method():
    study = small_study()
    settings, _ = FIND.settings_from(study, {"step": 10.0, "count": 39, "kinship": "loco"})
    found = FIND.entry(study, settings, finish(FIND.run(study, settings)))
    scans = (with_threshold(study, "trait", method="hk"), with_threshold(study, "trait", kinship="loco"))
    paragraphs, _ = methods(project_of(found, *scans))
    with_thresholds = [one for one in paragraphs if "the threshold was LOD" in one]
    assert len(with_thresholds) == 2
    assert all("was scanned by" in one for one in with_thresholds)


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=list(EXAMPLES))
def test_every_analysis_has_a_section_and_a_sentence_of_methods(example):
    entry = example.entry()
    project = project_of(entry)
    blocks = finish(run_report(project))

    start = blocks.index(Heading(example.analysis.heading(entry)))
    assert blocks[start + 1 : blocks.index(Heading("Methods"))]
    for table in (block for block in blocks if isinstance(block, Table)):
        assert {len(cells) for cells in table.cells()} == {len(table.columns)}, table.name
    assert sum(isinstance(block, Caption) for block in blocks) == sum(isinstance(b, Table | Figure) for b in blocks)
    assert len(example.analysis.methods(entry, Citations())) > 0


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
    assert [reference.split()[0] for reference in references] == ["Churchill", "Haley", "Kao", "Louis"]


def test_a_traits_name_cites_nothing():
    study = small_study()
    study = with_trait(study, "(Zeng 1994)", study.trait("trait").values)
    settings, _ = SCAN.settings_from(study, {"trait": "(Zeng 1994)", "step": 10.0})
    _, references = methods(project_of(SCAN.entry(study, settings, finish(SCAN.run(study, settings)))))
    assert not any(reference.startswith("Zeng") for reference in references)


def test_every_kind_of_figure_has_a_caption():
    kinds = Figure.__subclasses__()
    assert set(captions._CAPTIONS) == {*kinds, *(special for kind in kinds for special in kind.__subclasses__())}


@pytest.fixture(scope="module")
def three_scans():
    study = three_traits()
    return project_of(
        *(with_threshold(study, trait) for trait in study.traits), with_threshold(study, "noise", method="np")
    )


def test_a_report_of_scans_leads_with_their_qtl_and_leaves_flat_chromosomes_to_the_end(three_scans):
    blocks = finish(run_report(three_scans))
    table, figure = [block for block in blocks if isinstance(block, Table | Figure)][:2]
    assert [row.cells[0] for row in table.rows] == ["qHEIGHT-1.1", "qWEIGHT-1.1"]
    assert isinstance(figure, QtlMapFigure)
    appendix = blocks.index(Heading("Appendix"))
    for part, are_flat in ((blocks[:appendix], {False}), (blocks[appendix:], {True})):
        peaks = [block for block in part if isinstance(block, Table) and block.name == "Peaks"]
        assert {row.faint for table in peaks for row in table.rows} == are_flat


def test_a_table_of_all_qtl_leads_wherever_it_lies_in_the_project():
    blocks = finish(run_report(project_of(EXAMPLES["permute"].entry(), EXAMPLES["find"].entry())))
    assert blocks[0] == Heading("QTL of trait")
    assert sum(isinstance(block, QtlMapFigure) for block in blocks) == 1


def test_the_methods_have_a_paragraph_for_each_method_and_say_nothing_twice(three_scans):
    paragraphs, _ = methods(three_scans)
    assert paragraphs[1].startswith("The traits height, weight and noise were scanned by interval mapping")
    assert paragraphs[2].startswith("The trait noise was scanned by a rank-based test")
    for words in ("hidden Markov", "39 permutations", "Louis 1982"):
        assert " ".join(paragraphs).count(words) == 1


def test_a_peak_that_has_its_own_fit_is_printed_once():
    study = three_traits()
    scan = with_threshold(study, "weight")
    settings, _ = FIT.settings_from(study, {"trait": "weight", "qtl": [Locus("1", 30.0)], "step": 10.0})
    project = project_of(scan, FIT.entry(study, settings, finish(FIT.run(study, settings))))
    assert [table.name for table in of_kind(Table, project)].count("Estimates") == 1


def test_the_methods_give_no_advice():
    paragraphs, _ = methods(project_of(EXAMPLES["search"].entry()))
    assert "tends to" not in " ".join(paragraphs)


def test_the_report_needs_no_qt():
    script = "import sys, qtldesk.project.report; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2]).returncode == 0
