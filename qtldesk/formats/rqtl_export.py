"""A study in R/qtl's csv layout."""

from collections.abc import Iterator, Sequence

import numpy as np

from qtldesk.engine.genotypes.crosses import AA, AB, BB, CALL_VALUES, NOT_AA, NOT_BB
from qtldesk.engine.study.study import Study, Trait
from qtldesk.formats.export import csv_text

_LETTERS = {AA: "A", AB: "H", BB: "B", NOT_BB: "D", NOT_AA: "C"}


def rqtl_csv(study: Study) -> str:
    return csv_text(_rows(study))


def _rows(study: Study) -> Iterator[Sequence[object]]:
    traits = list(study.traits.values())
    blank = [""] * (len(traits) + 1)
    yield ["id", *study.traits, *study.marker_index]
    yield [*blank, *(c.name for c in study.chromosomes for _ in c.markers)]
    yield [*blank, *(f"{position:.15g}" for c in study.chromosomes for position in c.positions)]
    words = np.array([_LETTERS.get(call, "-") for call in range(CALL_VALUES)])
    calls = np.concatenate([chromosome.calls for chromosome in study.chromosomes])
    for k, name in enumerate(study.individuals):
        yield [name, *(_cell(trait, k) for trait in traits), *words[calls[:, k]].tolist()]


def _cell(trait: Trait, individual: int) -> str:
    if np.isnan(trait.values[individual]):
        return "-"
    return repr(float(trait.values[individual])).removesuffix(".0") if trait.is_numeric else trait.text(individual)
