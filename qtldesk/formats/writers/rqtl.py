"""A study as one table that opens here again: in R/qtl's csv layout, as far as its population allows."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.engine.data.populations.one_cross import UNNAMED, OneCross
from qtldesk.engine.data.populations.outbred import OutbredFamilies
from qtldesk.engine.data.populations.population import Population
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import SEX, Trait
from qtldesk.engine.genetics.crosses import (
    AA,
    AB,
    BB,
    CALL_VALUES,
    CROSSES,
    FOUR_WAY_NUMBERS,
    NOT_AA,
    NOT_BB,
    Cross,
    Ending,
)
from qtldesk.engine.genetics.crosses.naming import directed_name
from qtldesk.engine.genetics.matings import COLUMNS
from qtldesk.formats.drafts.codes import SWAPPED_LETTERS
from qtldesk.formats.drafts.cross_type import CROSS_COLUMN
from qtldesk.formats.text.writing import as_text_cell, csv_text
from qtldesk.formats.writers.pedigree import pedigree_rows

_LETTERS = {AA: "A", AB: "H", BB: "B", NOT_BB: "D", NOT_AA: "C"}
_PARENTS_SWAPPED = {call: letter for letter, call in SWAPPED_LETTERS.items()}
_NUMBERS = {call: word for word, call in FOUR_WAY_NUMBERS.items()}
_NEEDS_QUOTES = re.compile("[,\"'\n\r]")
#: What R's read.cross has to be told about each type of cross. It finds a backcross and an F2 by itself.
_R_ARGUMENTS = {
    "bc": "",
    "f2": "",
    "dh": ', crosstype = "dh", genotypes = c("A", "B")',
    "riself": ', crosstype = "riself", genotypes = c("A", "B")',
    "risib": ', crosstype = "risib", genotypes = c("A", "B")',
    "4way": ', crosstype = "4way", genotypes = NULL',
}


def rqtl_csv(study: Study, *, for_export: bool = False) -> str:
    """An export adds a column that names a later generation, and may swap the letters: see `is_exported_swapped`."""
    return _writer_for(study).csv(for_export=for_export)


def is_exported_swapped(cross: Cross) -> bool:
    """R/qtl finds a first backcross by itself only if it is written as A and H, and scripts count on that."""
    return cross.is_to_second_parent and cross.key in CROSSES


def with_cross_column(study: Study, cross: str) -> Study:
    """R/qtl takes the column that names the cross for one more trait."""
    column = Trait(CROSS_COLUMN, np.zeros(len(study.individuals)), (cross,))
    return replace(study, traits={**study.traits, CROSS_COLUMN: column})


def how_to_read_in_r(study: Study, name: str) -> str:
    """The layout does not record the cross or the map function, so the user has to pass them on."""
    advice = _writer_for(study).advice(name)
    if declared := [trait.name for trait in study.traits.values() if trait.progeny_selfings is not None]:
        advice += (
            f" The file does not say whether {listing(declared, last='or')} is a mean of progeny, as declared here."
        )
    return advice


@dataclass(frozen=True)
class _Writer(ABC):
    study: Study

    @abstractmethod
    def csv(self, *, for_export: bool) -> str: ...

    @abstractmethod
    def advice(self, name: str) -> str: ...


class _OneCrossWriter(_Writer):
    def csv(self, *, for_export: bool) -> str:
        cross = self.study.population_as(OneCross).cross
        letters = _PARENTS_SWAPPED if for_export and is_exported_swapped(cross) else _LETTERS
        study = self.study
        # The calls do not show a later generation, and the file must not open again as an F2 or a first backcross.
        if for_export and cross.key not in CROSSES:
            study = with_cross_column(study, directed_name(cross))
        return _in_rqtl_layout(study, letters, families=[()] * len(study.individuals))

    def advice(self, name: str) -> str:
        population = self.study.population_as(OneCross)
        cross = population.cross
        arguments, remark = _for_r(cross)
        # R/qtl knows backcrosses to its first parent only. Its inbred lines have no recurrent parent.
        if cross.is_to_second_parent and cross.has_heterozygotes and not is_exported_swapped(cross):
            arguments += ', genotypes = c("B", "H", "A", "C", "D"), alleles = c("B", "A")'
            remark += f" That order of the codes makes the recurrent parent, {population.parents[1]}, R/qtl's first."
        escaped = name.replace("\\", "\\\\").replace('"', '\\"')
        text = f'In R/qtl: read.cross("csv", file = "{escaped}"{arguments}).{remark}'
        if self.study.map_function != "haldane":
            text += f' Give calc.genoprob map.function = "{self.study.map_function}".'
        if is_exported_swapped(cross):
            text += (
                f" The recurrent parent, {population.parents[1]}, is written as A. Opened here without the note that "
                "goes beside a saved table, the parents change places and the effects change sign."
            )
        elif cross.is_biallelic and population.parents != UNNAMED:
            text += f" {population.parents[0]} is written as A, and {population.parents[1]} as B."
        return text


class _LineFamiliesWriter(_Writer):
    def csv(self, *, for_export: bool) -> str:
        population = self.study.population_as(LineFamilies)
        described = [(mating.kind, *mating.parents) for mating in population.families]
        return _in_rqtl_layout(self.study, _LETTERS, families=[described[k] for k in population.member])

    def advice(self, name: str) -> str:
        return "All families are in one table, with each individual's cross type and parents."


class _PedigreeWriter(_Writer):
    def csv(self, *, for_export: bool) -> str:
        return csv_text(pedigree_rows(self.study, self.study.population_as(OutbredFamilies).pedigree))

    def advice(self, name: str) -> str:
        return "R/qtl does not analyse outbred families. The table has the pedigree and the map, and opens here again."


_WRITERS: dict[type[Population], Callable[[Study], _Writer]] = {
    OneCross: _OneCrossWriter,
    LineFamilies: _LineFamiliesWriter,
    OutbredFamilies: _PedigreeWriter,
}


def _writer_for(study: Study) -> _Writer:
    return _WRITERS[type(study.population)](study)


def _for_r(cross: Cross) -> tuple[str, str]:
    """The further arguments of read.cross, and any sentence that must go with them."""
    scheme = cross.scheme
    if scheme is None or cross.key in _R_ARGUMENTS:
        return _R_ARGUMENTS[cross.key], ""
    if scheme.intercrosses:
        return "", f' R/qtl takes it for an F2. In R/qtl2 it is crosstype "ail", with {scheme.generation} generations.'
    if scheme.ending:
        nearest = "dh" if scheme.ending is Ending.DOUBLED else "riself"
        return _R_ARGUMENTS[nearest], f" R/qtl has no {scheme.label}, and this is the nearest type that it has."
    remark = ""
    if scheme.progeny_selfings and not cross.is_backcross:
        remark = f" R/qtl does not know of the progeny, so multiply its dominance by {1 / cross.dominance_seen:g}."
    if scheme.backcrosses + scheme.selfings == 1:
        return "", remark
    if not scheme.backcrosses:
        return f", F.gen = {scheme.generation}", remark
    if scheme.selfings:
        remark = f" After a backcross, its F.gen counts the selfings, one fewer than in {scheme.label}.{remark}"
    return f", BC.gen = {scheme.backcrosses}, F.gen = {scheme.selfings}", remark


def _in_rqtl_layout(study: Study, letters: dict[int, str], families: Sequence[tuple[str, ...]]) -> str:
    """`families` gives each individual's cells under the first few of `COLUMNS`."""
    return "".join(",".join(map(_quoted, row)) + "\n" for row in _rows(study, letters, families))


def _quoted(cell: str) -> str:
    """R also takes an apostrophe for a quotation mark, and would read on to the next one."""
    if not _NEEDS_QUOTES.search(cell):
        return cell
    doubled = cell.replace('"', '""')
    return f'"{doubled}"'


def _rows(study: Study, letters: dict[int, str], families: Sequence[tuple[str, ...]]) -> Iterator[Sequence[str]]:
    traits = _columns_for_r(study)
    family_columns = COLUMNS[: max(map(len, families))]
    id_heading = "individual" if "id" in map(str.casefold, study.traits) else "id"
    names = [*family_columns, *(trait.name for trait in traits)]
    yield [id_heading, *map(as_text_cell, (*names, *study.marker_index))]
    blank = [""] * (1 + len(names))
    yield [*blank, *("X" if c.is_x else as_text_cell(c.name) for c in study.chromosomes for _ in c.markers)]
    if study.mapped:
        yield [*blank, *(f"{position:.15g}" for c in study.chromosomes for position in c.positions)]

    as_letters = np.array([letters.get(call, "-") for call in range(CALL_VALUES)])
    as_numbers = np.array([_NUMBERS.get(call, "-") for call in range(CALL_VALUES)])
    calls = np.concatenate([chromosome.calls for chromosome in study.chromosomes])
    for k, (name, family) in enumerate(zip(study.individuals, families, strict=True)):
        words = as_letters if study.population.cross_of(k).is_biallelic else as_numbers
        padding = [""] * (len(family_columns) - len(family))
        values = [_cell(trait, k) for trait in traits]
        yield [*map(as_text_cell, (name, *family)), *padding, *values, *words[calls[:, k]].tolist()]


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
