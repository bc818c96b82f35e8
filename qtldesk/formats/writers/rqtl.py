"""A study in R/qtl's csv layout."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import SEX, Trait
from qtldesk.engine.genetics.crosses import AA, AB, BACKCROSS_TO_B, BB, CALL_VALUES, FOUR_WAY_NUMBERS, NOT_AA, NOT_BB
from qtldesk.engine.genetics.matings import COLUMNS
from qtldesk.formats.text.writing import as_text_cell, csv_text
from qtldesk.formats.writers.pedigree import pedigree_rows

_LETTERS = {AA: "A", AB: "H", BB: "B", NOT_BB: "D", NOT_AA: "C"}
_NEEDS_QUOTES = re.compile("[,\"'\n\r]")
_R_CROSSES = {"f3": "F.gen = 3", "bc": "", "f2": ""}


def rqtl_csv(study: Study, *, recurrent_first: bool = False) -> str:
    """R/qtl knows backcrosses to the first parent only; `recurrent_first` swaps the parents of one to the second."""
    if study.pedigree is not None:
        return csv_text(pedigree_rows(study))
    letters = _LETTERS | ({AA: "B", BB: "A"} if recurrent_first and study.cross is BACKCROSS_TO_B else {})
    return "".join(",".join(map(_quoted, row)) + "\n" for row in _rows(study, letters))


def _quoted(cell: str) -> str:
    """R also takes an apostrophe for a quotation mark, and would read on to the next one."""
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def how_to_read_in_r(study: Study, name: str) -> str:
    """The layout does not record the cross or the map function, so the user has to pass them on."""
    if study.pedigree is not None:
        return "R/qtl does not analyse outbred families. The table has the pedigree and the map, and opens here again."
    if study.matings is not None:
        return "All families are in one table, with each individual's cross type and parents."
    extra = _R_CROSSES.get(study.cross.key, f'crosstype = "{study.cross.key}"')
    if study.cross.key in ("riself", "risib", "dh"):
        extra += ', genotypes = c("A", "B")'
    elif study.cross.key == "4way":
        extra += ", genotypes = NULL"
    in_r = name.replace("\\", "\\\\").replace('"', '\\"')
    text = f'In R/qtl: read.cross("csv", file = "{in_r}"{", " + extra if extra else ""}).'
    if study.map_function != "haldane":
        text += f' Give calc.genoprob map.function = "{study.map_function}".'
    if study.cross is BACKCROSS_TO_B:
        text += f" The recurrent parent, {study.parents[1]}, is written as A."
    return text


def _rows(study: Study, letters: dict[int, str]) -> Iterator[Sequence[str]]:
    traits = _columns_for_r(study)
    families = [(m.kind, *m.parents) for m in study.matings.families] if study.matings else [()]
    titles = COLUMNS[: max(map(len, families))]
    blank = [""] * (len(titles) + len(traits) + 1)
    yield [
        "individual" if "id" in map(str.casefold, study.traits) else "id",
        *map(as_text_cell, (*titles, *(trait.name for trait in traits), *study.marker_index)),
    ]
    yield [*blank, *("X" if c.is_x else as_text_cell(c.name) for c in study.chromosomes for _ in c.markers)]
    if study.mapped:
        yield [*blank, *(f"{position:.15g}" for c in study.chromosomes for position in c.positions)]
    numbers = {call: word for word, call in FOUR_WAY_NUMBERS.items()}
    spellings = [np.array([table.get(call, "-") for call in range(CALL_VALUES)]) for table in (letters, numbers)]
    calls = np.concatenate([chromosome.calls for chromosome in study.chromosomes])
    for k, name in enumerate(study.individuals):
        family, words = (
            families[study.matings.member[k] if study.matings else 0],
            spellings[study.cross_of(k).key == "4way"],
        )
        yield [
            *map(as_text_cell, (name, *family)),
            *[""] * (len(titles) - len(family)),
            *(_cell(trait, k) for trait in traits),
            *words[calls[:, k]].tolist(),
        ]


def _columns_for_r(study: Study) -> list[Trait]:
    """R/qtl knows the sex and the direction by their names alone, and only in its own codes."""
    columns = dict(study.traits)
    for trait in study.traits.values():
        if trait.stands_for is not None and trait.coded_as is not None:
            name = next((other for other in columns if other.casefold() == trait.stands_for), trait.stands_for)
            values = np.select([trait.values == code for code in trait.coded_as], [0.0, 1.0], np.nan)
            columns[name] = Trait(name, values, ("female", "male") if trait.stands_for == SEX else None)
    return list(columns.values())


def _cell(trait: Trait, individual: int) -> str:
    if np.isnan(trait.values[individual]):
        return "-"
    if trait.is_numeric:
        return repr(float(trait.values[individual])).removesuffix(".0")
    return as_text_cell(trait.text(individual))
