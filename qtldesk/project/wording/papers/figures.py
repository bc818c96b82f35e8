"""The table of a setting's figures, and the notes that go with it."""

from collections.abc import Sequence

from qtldesk.engine.analyses.classroom.paper_methods import Sample
from qtldesk.engine.analyses.classroom.papers import Figure, PaperStudy, Setting, differs_from_print, obtained
from qtldesk.engine.core.prose import listing
from qtldesk.project.blocks import Column, Row, Table
from qtldesk.project.wording.numbers import number, with_error

_COLUMNS = (
    Column("Figure"),
    Column("Printed", numeric=True),
    Column("Re-run", "From an independent implementation, where there is one.", numeric=True),
    Column("Here", "With its standard error over the replicates.", numeric=True),
    Column("With print", "A figure differs if it is over four standard errors away, counting the paper’s own."),
)
_VERDICTS = {None: "", True: "differs", False: "agrees"}


def figure_table(setting: Setting, replicates: Sequence[Sample]) -> Table:
    return Table("Printed and obtained figures", _COLUMNS, [_row(figure, replicates) for figure in setting.figures])


def _row(figure: Figure, replicates: Sequence[Sample]) -> Row:
    printed = number(figure.printed[0], "g") if figure.printed else ""
    rerun = number(figure.rerun[0], "g") if figure.rerun else ""
    found = obtained(figure, replicates)
    here = "" if found is None else with_error(*found)
    return Row((figure.name, printed, rerun, here, _VERDICTS[differs_from_print(figure, replicates)]))


def description(study: PaperStudy, setting: Setting) -> str:
    return " ".join(note.text for note in study.notes if note.is_about(setting) and not note.figures)


def about_differences(study: PaperStudy, setting: Setting, replicates: Sequence[Sample]) -> str:
    """Why the figures that differ from print do so. Empty if none does."""
    differing = [figure.name for figure in setting.figures if differs_from_print(figure, replicates)]
    notes = [note for note in study.notes if note.is_about(setting) and set(note.figures) & set(differing)]
    sentences = [note.text for note in notes]
    unexplained = [name for name in differing if not any(name in note.figures for note in notes)]
    if unexplained:
        sentences.append(f"No reason is known for the difference in {listing(unexplained)}.")
    return " ".join(sentences)
