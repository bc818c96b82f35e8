"""Simulated or exported data as a file that opens without a question, though DH and RIL, say, look alike."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.data.populations.one_cross import UNNAMED, OneCross
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import CROSS_INFORMATION
from qtldesk.engine.genetics.crosses import CROSSES
from qtldesk.engine.genetics.crosses.naming import directed_name
from qtldesk.formats.drafts.cross_type import is_evident
from qtldesk.formats.text.cross_note import CrossNote, note_beside, write_cross_note
from qtldesk.formats.text.writing import write_file
from qtldesk.formats.writers.rqtl import is_exported_swapped, rqtl_csv, with_cross_column


def write_to_hand_out(study: Study, path: Path) -> None:
    """One file that can travel alone. Where needed, a column names the cross; R/qtl takes it for one more trait."""
    if cross := _cross_to_state(study):
        study = with_cross_column(study, cross)
    write_file(path, rqtl_csv(study).encode())


def write_for_scripts(study: Study, path: Path) -> None:
    """Scripts count on the table's columns, so where needed a note beside it names the cross."""
    data = rqtl_csv(study).encode()
    write_file(path, data)
    if cross := _cross_to_state(study):
        _note(path, data, CrossNote(cross))


def write_export(study: Study, path: Path, keep: Iterable[Path]) -> None:
    """A later generation has its column. What else the table cannot say of one cross goes into a note."""
    data = rqtl_csv(study, for_export=True).encode()
    write_file(path, data, keep)
    if not study.can(Capability.ONE_CROSS):
        return
    population = study.population_as(OneCross)
    cross = population.cross
    note = CrossNote(
        cross=cross.name if cross.key in CROSSES else directed_name(cross),
        parents=None if population.parents == UNNAMED else population.parents,
        is_swapped=is_exported_swapped(cross),
        cross_information=tuple(name for name, trait in study.traits.items() if trait.stands_for == CROSS_INFORMATION),
    )
    is_cross_unclear = cross.key in CROSSES and _cross_to_state(study) is not None
    # An earlier export's note must not be left to speak for this one.
    if is_cross_unclear or note != CrossNote(note.cross) or note_beside(path).is_file():
        _note(path, data, note)


def _note(path: Path, data: bytes, note: CrossNote) -> None:
    # The path may stand for a pipe, or like /dev/stdout be a link to a file in some other folder.
    if path.is_file() and not path.is_symlink():
        write_cross_note(path, data, note)


def _cross_to_state(study: Study) -> str | None:
    """None if the file says enough as it is."""
    if not study.can(Capability.ONE_CROSS):
        return None
    cross = study.population_as(OneCross).cross
    calls = np.concatenate([chromosome.calls for chromosome in study.chromosomes])
    return None if is_evident(cross, calls) else cross.name
