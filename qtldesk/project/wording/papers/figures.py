"""The table of a setting's figures, and the notes that go with it."""

from collections.abc import Sequence

from qtldesk.engine.analyses.classroom.paper_methods import Sample
from qtldesk.engine.analyses.classroom.papers import Figure, PaperStudy, Setting, differs_from_print, obtained
from qtldesk.engine.core.prose import listing
from qtldesk.project.blocks import Column, Row, Table
from qtldesk.project.wording.numbers import number, with_error

_PRINTED = Column("Printed", "The paper’s own figure.", numeric=True)
_RERUN = Column(
    "Re-run",
    "What another program, independent of QTL Desk, gave for the same simulation. It is a second opinion where Here "
    "differs from print.",
    numeric=True,
)
_HERE = Column("Here", "From the fresh samples, with its standard error over them.", numeric=True)
_VERDICT = Column("With print", "A figure differs if it is over four standard errors away, counting the paper’s own.")
_COLUMNS = (Column("Figure"), _PRINTED, _RERUN, _HERE, _VERDICT)
_VERDICTS = {None: "", True: "differs", False: "agrees"}


def figure_table(setting: Setting, replicates: Sequence[Sample]) -> Table:
    """Without the columns that the setting has nothing for."""
    empty = []
    if not any(figure.printed for figure in setting.figures):
        empty += [_PRINTED, _VERDICT]
    if not any(figure.rerun for figure in setting.figures):
        empty.append(_RERUN)
    kept = [k for k, column in enumerate(_COLUMNS) if column not in empty]
    rows = [_row(figure, replicates) for figure in setting.figures]
    narrowed = [Row([row.cells[k] for k in kept]) for row in rows]
    return Table("Printed and obtained figures", [_COLUMNS[k] for k in kept], narrowed)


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
