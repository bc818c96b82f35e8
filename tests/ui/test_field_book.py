import numpy as np
from PySide6.QtCore import Qt

import qtldesk
from qtldesk.engine.data.plots import EntryKind
from tests.formats.books import LINES, genotype_file, plot_rows, trial, wide_rows, written


def test_a_field_book_alone_shows_its_data_and_its_trial(user, tmp_path):
    user.drop(written(tmp_path, plot_rows()))
    results = user.bench.results
    assert [page.title for page in results.pages if results.offers(page)] == ["Trial", "Project"]
    assert results.page is results.trial
    assert user.bench.no_genotypes.isVisible()
    assert user.bench.data.isVisible()
    assert not user.bench.map.isVisible()
    assert not user.window.toolbar.scan_button.isVisible()
    for view in ("Table", "Plots", "Histogram", "Summary", "Checks"):
        user.menu(user.window.menus.data, view)
        user.wait()
    assert not user.window.banner.isVisible()
    saved = user.save("Save the project as", "book.qtldesk")
    assert len(qtldesk.read(saved).individuals) == LINES

    user.simulate(trial())
    assert user.bench.map.isVisible()
    assert user.window.toolbar.scan_button.isVisible()
    assert not user.bench.no_genotypes.isVisible()


def test_an_unknown_factor_is_asked_about_and_the_layout_can_be_changed(user, tmp_path):
    rows = plot_rows().rename(columns={"env": "Lugar"}).drop(columns=["row", "col", "block"])
    rows["Lugar"] = rows["Lugar"].map({"E1": "Ames", "E2": "Boone", "E3": "Clay", "E4": "Dows"})
    user.drop(genotype_file(tmp_path), written(tmp_path, rows))
    user.press("Doubled haploids", user.dialog)
    user.wait()
    dialog = user.dialog
    assert "“Lugar”" in dialog.question.text.text()
    user.click(dialog.question.answers[0])
    user.wait()
    book = dialog.form.book
    assert book.parts["environment"].currentText() == "Lugar"
    user.choose(book.parts["replicate"], "None")
    user.wait()
    user.choose(book.kinds["Amber"], "Line")
    user.wait()
    user.click(dialog.open_button)
    plots = user.window.workspace.study.plots
    assert plots.layout.named == {"environment": "Lugar"}
    assert not plots.entries_of(EntryKind.CHECK)


def test_columns_that_may_be_environments_are_asked_about(user, tmp_path):
    places = ("Ames", "Boone", "Clay", "Dows")
    user.drop(written(tmp_path, wide_rows(lambda k: f"yield_{places[k - 1]}")))
    user.press("Open it as a trial in several environments", user.dialog)
    user.wait()
    user.click(user.dialog.open_button)
    assert user.window.toolbar.trait.currentText() == "yield"
    assert user.window.workspace.study.plots.column("environment").levels == places


def test_a_plot_is_corrected_in_the_table_and_that_is_undone(user):
    user.simulate(trial())
    workspace = user.window.workspace
    user.click(user.bench.data.plots_link)
    table = user.bench.data.views.plots.widget.table
    plots = trial().plots
    plot = int(np.argmax(plots.entry == 0))
    table.setCurrentIndex(table.source.index(plot, table.source.columnCount() - 1))
    table.edit(table.currentIndex())
    editor = table.indexWidget(table.currentIndex())
    editor.setText(str(plots.column("yield").values[plot] + 8))
    user.key(editor, Qt.Key.Key_Return)
    user.wait_until(lambda: workspace.study is not trial())
    assert np.isclose(workspace.study.trait("yield").values[0], trial().trait("yield").values[0] + 1)

    exported = user.next_target = user.folder / "plots.csv"
    user.press("Export", user.bench.data.views.plots)
    user.wait()
    again = qtldesk.read(exported).plots
    assert again.kinds.count(EntryKind.PARENT) == 2
    assert np.allclose(again.column("yield").values, workspace.study.plots.column("yield").values)
    workspace.history.undo()
    assert table.source.plots is plots
