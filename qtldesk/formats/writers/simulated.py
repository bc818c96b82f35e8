"""Simulated or exported data as a file that opens without a question, though DH and RIL, say, look alike."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.data.populations.one_cross import OneCross
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import CROSSES, cross_named
from qtldesk.formats.drafts.cross_type import is_evident
from qtldesk.formats.text.cross_note import write_cross_note
from qtldesk.formats.text.writing import write_file
from qtldesk.formats.writers.rqtl import rqtl_csv, with_cross_column


def write_to_hand_out(study: Study, path: Path) -> None:
    """One file that can travel alone. Where needed, a column names the cross; R/qtl takes it for one more trait."""
    if cross := _cross_to_state(study):
        study = with_cross_column(study, cross)
    write_file(path, rqtl_csv(study).encode())


def write_for_scripts(study: Study, path: Path) -> None:
    """Scripts count on the table's columns, so where needed a note beside it names the cross."""
    data = rqtl_csv(study).encode()
    write_file(path, data)
    _note(path, data, _cross_to_state(study))


def write_export(study: Study, path: Path, keep: Iterable[Path]) -> None:
    """A later generation has its column. A first one that the calls do not show gets a note, as for scripts."""
    data = rqtl_csv(study, recurrent_first=True).encode()
    write_file(path, data, keep)
    cross = _cross_to_state(study)
    if cross is not None and (key := cross_named(cross).key) in CROSSES:
        _note(path, data, key)


def _note(path: Path, data: bytes, cross: str | None) -> None:
    # The path may stand for a pipe, or like /dev/stdout be a link to a file in some other folder.
    if cross and path.is_file() and not path.is_symlink():
        write_cross_note(path, data, cross)


def _cross_to_state(study: Study) -> str | None:
    """None if the file says enough as it is."""
    if not study.can(Capability.ONE_CROSS):
        return None
    cross = study.population_as(OneCross).cross
    calls = np.concatenate([chromosome.calls for chromosome in study.chromosomes])
    return None if is_evident(cross, calls) else cross.name
