"""Outbred families as the one table that `readers.pedigree_sheet` reads."""

from collections.abc import Iterator, Sequence

import numpy as np

from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import SEX, Trait
from qtldesk.engine.genetics.pedigree import Pedigree
from qtldesk.formats.readers.pedigree_sheet import PERSON_COLUMNS
from qtldesk.formats.text.writing import as_text_cell


def pedigree_rows(study: Study, pedigree: Pedigree) -> Iterator[Sequence[str]]:
    """The names, the map's two rows, and then a row for each person."""
    traits = [trait for name, trait in study.traits.items() if name != SEX]
    names = [*(trait.name for trait in traits), *study.marker_index]
    yield [*PERSON_COLUMNS, *map(as_text_cell, names)]
    blank = [""] * (len(PERSON_COLUMNS) + len(traits))
    yield [*blank, *(as_text_cell(c.name) for c in study.chromosomes for _ in c.markers)]
    yield [*blank, *(f"{position:.15g}" for c in study.chromosomes for position in c.positions)]
    calls = np.concatenate([chromosome.calls for chromosome in study.chromosomes]).T.tolist()
    for k, parents in enumerate(pedigree.parents.tolist()):
        father, mother = (pedigree.people[parent] if parent >= 0 else "0" for parent in parents)
        cells = [pedigree.families[k], pedigree.people[k], father, mother, str(pedigree.sex[k])]
        cells += [_cell(trait, k) for trait in traits]
        yield [*map(as_text_cell, cells), *map(pedigree.call_text, calls[k])]


def _cell(trait: Trait, person: int) -> str:
    """A number keeps all its digits."""
    if trait.is_numeric and not np.isnan(trait.values[person]):
        return repr(float(trait.values[person]))
    return trait.text(person)
