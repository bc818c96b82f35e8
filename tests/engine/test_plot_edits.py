import numpy as np
import pytest

import qtldesk
from qtldesk import InputError
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.edits import EXCLUDE_INDIVIDUALS, EXCLUDE_PLOTS, SET_VALUES, Edit, apply_edit
from qtldesk.engine.simulation.field_trial import FieldPlan, VaryingQtl, simulate_trial
from qtldesk.engine.simulation.plan import Plan, PlannedQtl, PlannedTrait
from qtldesk.project.file.document import document_of, project_of
from qtldesk.project.record import Project, holds_for
from tests.formats.books import genotype_file, trial, wide_rows, written


def edited(study, kind, **what):
    return finish(apply_edit(study, Edit(kind, **what)))


def plots_of(study, entry):
    return np.flatnonzero(study.plots.entry == study.plots.entries.index(entry)).tolist()


def test_leaving_out_a_plot_renews_the_mean_and_what_was_made_from_it():
    study = edited(trial(), "log", traits=("yield",))
    first, *others = plots_of(study, "L001")
    after = edited(study, EXCLUDE_PLOTS, traits=("yield",), plots=(first,))
    values = study.plots.column("yield").values
    assert np.isclose(after.trait("yield").values[0], values[others].mean())
    assert after.trait("yield").counts[0] == len(others)
    assert np.isclose(after.trait("log(yield)").values[0], np.log(values[others].mean()))
    assert np.isnan(after.plots.column("log(yield)").values[first])
    assert np.allclose(after.plots.column("log(yield)").values[others], np.log(values[others]))


def test_a_plot_that_is_in_no_mean_outdates_results_too():
    after = edited(trial(), EXCLUDE_PLOTS, traits=("yield",), plots=tuple(plots_of(trial(), "Amber")))
    assert not holds_for(after, used=trial(), columns=["Yield"])
    assert holds_for(after, used=trial(), columns=[])


def test_a_mean_is_blanked_with_its_plots_and_cannot_be_overwritten():
    cell = {"individuals": ("L002",), "traits": ("yield",)}
    after = edited(trial(), SET_VALUES, **cell)
    assert np.flatnonzero(~after.plots.column("yield").known).tolist() == plots_of(trial(), "L002")
    with pytest.raises(InputError, match="mean of 8 rows"):
        edited(trial(), SET_VALUES, **cell, value=3.0)


def test_a_column_of_a_wide_sheet_is_corrected_with_its_plot(tmp_path):
    book = written(tmp_path, wide_rows(lambda k: f"yield_E{k}"))
    study = qtldesk.read(genotype_file(tmp_path), book, cross="dh")
    higher = study.trait("yield_E2").values[0] + 4
    after = edited(study, SET_VALUES, individuals=("L001",), traits=("yield_E2",), value=higher)
    assert after.plots.column("yield").values[plots_of(study, "L001")[1]] == higher
    assert np.isclose(after.trait("yield").values[0], study.trait("yield").values[0] + 1)
    assert after.trait("yield_E1") is study.trait("yield_E1")


def test_an_excluded_line_loses_its_plots():
    after = edited(trial(), EXCLUDE_INDIVIDUALS, individuals=("L003",))
    after.check_consistency()
    assert set(trial().plots.entries) - set(after.plots.entries) == {"L003"}
    kept = trial().plots.column("yield").values[plots_of(trial(), "L004")]
    assert np.array_equal(after.plots.column("yield").values[plots_of(after, "L004")], kept)


def test_a_project_keeps_the_plots_and_what_an_edit_left_alone():
    edit = Edit(EXCLUDE_PLOTS, traits=("yield",), plots=(5,))
    project = Project(original=trial(), edits=((edit, finish(apply_edit(trial(), edit))),))
    again = project_of(document_of(project))
    assert again.edits[0][0] == edit
    assert again.study.plots.kinds == trial().plots.kinds
    assert again.study.plots.layout == trial().plots.layout
    assert again.study.plots.column("row") is again.original.plots.column("row")
    assert np.flatnonzero(~again.study.plots.column("yield").known).tolist() == [5]


def test_a_simulated_qtl_has_its_planned_effect_in_each_environment():
    trait = PlannedTrait(qtl=(PlannedQtl("1", 0),), residual_sd=1e-9)
    field = FieldPlan(environments=("wet", "dry"), parents=("A", "B"), varying=(VaryingQtl("1", (2.0, -1.0)),))
    study = simulate_trial(Plan(cross="dh", individuals=10, traits=(trait,)), field)
    assert np.allclose(study.plots.column("trait").values[plots_of(study, "A")], [2, 2, -1, -1])
    is_first = study.chromosomes[0].calls[0] == study.population.cross.bits[0]
    assert np.allclose(study.trait("trait").values, np.where(is_first, 0.5, -0.5))
