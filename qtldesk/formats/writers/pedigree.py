"""Outbred families as the one table that `readers.pedigree_sheet` reads."""

from collections.abc import Iterator, Sequence

import numpy as np

from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import SEX
from qtldesk.formats.readers.pedigree_sheet import PERSON_COLUMNS
from qtldesk.formats.text.writing import as_text_cell


def pedigree_rows(study: Study) -> Iterator[Sequence[object]]:
    """The table that `pedigree_sheet` reads, with its map."""
    pedigree, traits = study.pedigree, [trait for name, trait in study.traits.items() if name != SEX]
    assert pedigree is not None
    yield [*PERSON_COLUMNS, *(as_text_cell(name) for name in (*(trait.name for trait in traits), *study.marker_index))]
    blank = [""] * (len(PERSON_COLUMNS) + len(traits))
    yield [*blank, *(as_text_cell(c.name) for c in study.chromosomes for _ in c.markers)]
    yield [*blank, *(f"{position:.15g}" for c in study.chromosomes for position in c.positions)]
    calls = np.concatenate([chromosome.calls for chromosome in study.chromosomes]).T.tolist()
    for k, parents in enumerate(pedigree.parents.tolist()):
        names = pedigree.families[k], pedigree.people[k], *(pedigree.people[p] if p >= 0 else "0" for p in parents)
        values = (repr(float(t.values[k])) if t.is_numeric and t.known[k] else t.text(k) for t in traits)
        yield [*map(as_text_cell, (*names, str(pedigree.sex[k]), *values)), *map(pedigree.call_text, calls[k])]
