"""R/qtl2: a YAML or JSON control file that names CSV files, loose or in a zip.

crosstype: f2              geno.csv      gmap.csv          pheno.csv
geno: geno.csv             id,m1,m2      marker,chr,pos    id,height
gmap: gmap.csv             L1,SS,SB      m1,1,0            L1,12.5
pheno: pheno.csv           L2,BB,BB      m2,1,12.5         L2,14.0
genotypes: {SS: 1, SB: 2, BB: 3}
"""

import posixpath
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.trait import DIRECTION, SEX
from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING, NOT_AA, NOT_BB
from qtldesk.engine.genetics.crosses.scheme import INTERCROSS
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.drafts.codes import Coding
from qtldesk.formats.drafts.cross_type import unmodelled
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.drafts.genetic_map import read_positions
from qtldesk.formats.readers.qtl2_control import Control
from qtldesk.formats.readers.qtl2_intercross import add_intercross_information
from qtldesk.formats.text.table import ALL, Table, table_of

_CROSSES = {"bc": "bc", "f2": "f2", "riself": "riself", "risib": "risib", "dh": "dh", "haploid": "dh", "ail": "ail"}
#: By type of cross: the call that each of R/qtl2's numbers stands for. A backcross has 3 for males on X.
_NUMBERS = {"f2": {"1": AA, "2": AB, "3": BB, "4": NOT_BB, "5": NOT_AA}, "bc": {"1": AA, "2": AB, "3": BB}}
_NUMBERS["ail"] = _NUMBERS["f2"]
_INBRED_NUMBERS = {"1": AA, "2": BB}


@dataclass(frozen=True)
class _ForX:
    """A covariate that the X chromosome's model reads."""

    #: In the control file.
    key: str
    #: The name of the column that it becomes, and that column's value for each spelling in lower case.
    column: str
    values: dict[str, str]


_FOR_X = (
    _ForX("sex", SEX, dict.fromkeys(("female", "f", "0"), "female") | dict.fromkeys(("male", "m", "1"), "male")),
    _ForX("cross_info", DIRECTION, {"0": "0", "1": "1"}),
)


def read_control(control: Control, options: ReadOptions) -> Run[Draft]:
    name = control.source.name
    population = control.text("crosstype")
    if population not in _CROSSES:
        raise unmodelled(name, population, can_be_overruled=False)
    genotypes = yield from control.tables("geno")
    if not genotypes:
        raise InputError(f"{name} names no “geno” file.")
    table = genotypes[0] if len(genotypes) == 1 else _side_by_side(name, genotypes)
    calls = _values(table).turn()
    missing = tuple(control.texts("na.strings"))
    draft = Draft(
        format="R/qtl2",
        name=posixpath.basename(name),
        markers=table.row(0)[1:],
        calls=calls,
        individuals=table.column(0)[1:],
        coding=_coding(control, population, missing),
        cross=_CROSSES[population],
        parents=_parents(control),
        x_chromosome=control.text("x_chr") or "(none)",  # a chromosome is not X merely by its name
        cross_information=tuple(filter(None, (control.mapping(one.key).get("covar") for one in _FOR_X))),
        roles=[("id", table.column_table(0)), ("marker", table.cut([0])), ("call", calls)],
    )
    is_genetic = bool(control.texts("gmap"))
    maps = yield from control.tables("gmap" if is_genetic else "pmap")
    draft.map = _map(maps, "cM" if is_genetic else "Mb", options)
    is_intercross = population == INTERCROSS
    draft.traits = yield from _traits_and_covariates(control, missing, _FOR_X[:1] if is_intercross else _FOR_X)
    if is_intercross:
        yield from add_intercross_information(draft, control, options)
    draft.warnings += [warning for source in control.used for warning in source.warnings]
    return draft


def _values(table: Table) -> Table:
    """Without the row of names and the column of IDs."""
    return table.cut(slice(1, None), slice(1, None))


def _coding(control: Control, population: str, missing: tuple[str, ...]) -> Coding:
    call_of = _NUMBERS.get(population, _INBRED_NUMBERS)
    usual_codes = "AHBDC" if population in _NUMBERS else "AB"
    number_of = control.mapping("genotypes") or {code: str(k) for k, code in enumerate(usual_codes, 1)}
    calls = dict.fromkeys(missing, MISSING)
    calls |= {code: call_of[number] for code, number in number_of.items() if number in call_of}
    in_capitals = {code.upper(): call for code, call in calls.items()}
    case_matters = len(in_capitals) < len(calls)
    return Coding(calls if case_matters else in_capitals, case_matters=case_matters, others_missing=True)


def _parents(control: Control) -> tuple[str, str] | None:
    match control.texts("alleles"):
        case [first, second] if first and second and first != second:
            return first, second
    return None


def _traits_and_covariates(
    control: Control, missing: tuple[str, ...], recoded: tuple[_ForX, ...]
) -> Run[list[TraitDraft]]:
    covariates = yield from control.tables("covar")
    for_x = []
    for wanted in recoded:
        # The entry names a file or a covariate, and all its other keys are codes.
        meanings = control.mapping(wanted.key)
        files = [meanings.pop("file")] if "file" in meanings else []
        title = meanings.pop("covar", None)
        own_tables = yield from control.tables(wanted.key, files)
        if own_tables or title:
            for_x.append(_recoded(control, own_tables or covariates, title, wanted, meanings))
        if title == wanted.column:
            covariates = [_without(table, wanted.column) for table in covariates]
    phenotypes = yield from control.tables("pheno")
    return [*(_traits(table, missing) for table in (*phenotypes, *covariates)), *for_x]


def _traits(table: Table, missing: tuple[str, ...]) -> TraitDraft:
    return TraitDraft(
        name=table.sheet.name,
        names=table.row(0)[1:],
        values=_values(table),
        individuals=table.column(0)[1:],
        missing=missing,
        roles=[("id", table.column_table(0)), ("trait", table)],
    )


def _without(table: Table, title: str) -> Table:
    return table.cut(ALL, [k for k, name in enumerate(table.row(0)) if name != title or k == 0])


def _recoded(
    control: Control, tables: list[Table], title: str | None, wanted: _ForX, meanings: Mapping[str, str]
) -> TraitDraft:
    """The column `title`, or else the first after the IDs, with the file's own codes replaced."""
    table = next((table for table in tables if title is None or title in table.row(0)), None)
    if table is None:
        raise InputError(f"{control.source.name} names the covariate “{title}”, which is in none of its files.")
    words = table.column(1 if title is None else table.row(0).index(title))[1:]
    rows = ([wanted.values.get(meanings.get(word, word).lower(), "")] for word in words)
    return TraitDraft(
        name=table.sheet.name,
        names=[wanted.column],
        values=table_of(table.sheet.name, enumerate(rows, 2)),  # line 1 holds the headings
        individuals=table.column(0)[1:],
        categories=(wanted.column,),
    )


def _map(tables: list[Table], unit: str, options: ReadOptions) -> MapDraft | None:
    if not tables:
        return None
    if any(table.shape[1] < 3 for table in tables):
        raise InputError(f"{tables[0].sheet.name} should have three columns: marker, chromosome and position.")
    bodies = [table.below(1) for table in tables]
    positions = [read_positions(body.column_table(2), body.column(0), options) for body in bodies]
    return MapDraft(
        name=tables[0].sheet.name,
        markers=[marker for body in bodies for marker in body.column(0)],
        chromosomes=[chromosome for body in bodies for chromosome in body.column(1)],
        positions=np.concatenate(positions),
        unit=unit,
        roles=[
            (role, t.column_table(k)) for t in tables for k, role in enumerate(("marker", "chromosome", "position"))
        ],
    )


def _side_by_side(name: str, tables: list[Table]) -> Table:
    """Genotype files with different markers, joined by ID."""
    rows_of = [{individual: row for row, individual in enumerate(table.column(0)[1:], 1)} for table in tables]
    headings = ["id", *(marker for table in tables for marker in table.row(0)[1:])]
    rows = [headings]
    for individual in dict.fromkeys(individual for row_of in rows_of for individual in row_of):
        cells = [individual]
        for table, row_of in zip(tables, rows_of, strict=True):
            cells += table.row(row_of[individual])[1:] if individual in row_of else [""] * (table.shape[1] - 1)
        rows.append(cells)
    return table_of(f"the genotype files of {name}", enumerate(rows, 1))
