"""R/qtl2: a YAML or JSON control file that names CSV files, loose or in a zip."""

import json
import posixpath
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run
from qtldesk.engine.data.trait import DIRECTION, SEX
from qtldesk.engine.genetics.crosses import AA, AB, BB, MISSING, NOT_AA, NOT_BB
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.drafts.codes import Coding
from qtldesk.formats.drafts.cross_type import unmodelled
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.drafts.genetic_map import read_positions
from qtldesk.formats.text.delimited import parse_table
from qtldesk.formats.text.margins import require_even_rows, without_margins
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import ALL, Table, table_of

_CROSSES = {"bc": "bc", "f2": "f2", "riself": "riself", "risib": "risib", "dh": "dh", "haploid": "dh"}
_LARGEST_CONTROL = 1_000_000


class Control:
    """Every value is text, so that YAML cannot turn 0, NA or “no” into something else, or build an object."""

    def __init__(self, source: Source, neighbours: Sequence[Source], options: ReadOptions) -> None:
        self.source, self._neighbours, self._options = source, neighbours, options
        #: The files that have been read.
        self.used: list[Source] = []
        if len(source.data) > _LARGEST_CONTROL:
            raise InputError(f"{source.name} is too large for a control file. The limit is 1 MB.")
        import yaml

        try:
            if source.text.lstrip().startswith("{"):
                self._values = json.loads(source.text, parse_int=str, parse_float=str)
            else:
                self._values = yaml.load(source.text, Loader=yaml.BaseLoader)
        except (yaml.YAMLError, ValueError, RecursionError) as error:
            raise InputError(f"{source.name} is not valid YAML or JSON: {' '.join(str(error).split())[:200]}") from None
        if not isinstance(self._values, dict):
            raise InputError(f"{source.name} is not an R/qtl2 control file.")

    def _wrong(self, key: str) -> InputError:
        return InputError(f"{self.source.name}: the value of “{key}” is not of the kind that R/qtl2 expects.")

    def texts(self, key: str) -> list[str]:
        value = self._values.get(key)
        values = [] if value is None else value if isinstance(value, list) else [value]
        if not all(isinstance(item, str | bool) for item in values):
            raise self._wrong(key)
        return [str(item) for item in values]

    def text(self, key: str, default: str = "") -> str:
        return next(iter(self.texts(key)), default)

    def mapping(self, key: str) -> dict[str, str]:
        value: Any = self._values.get(key) or {}
        value = {"file": value} if isinstance(value, str) else value
        if not isinstance(value, dict) or not all(isinstance(item, str) for item in value.values()):
            raise self._wrong(key)
        return dict(value)

    def tables(self, key: str, names: Sequence[str] | None = None) -> Run[list[Table]]:
        tables = []
        separator = self.text("sep", ",").replace("\\t", "\t")
        if len(separator) != 1 or separator in '"\r\n':
            raise self._wrong("sep")
        for name in dict.fromkeys(self.texts(key) if names is None else names):
            source = self._open(name)
            self.used.append(source)
            comment = self.text("comment.char", "#") or "#"
            table = yield from parse_table(source, separator if separator in source.text[: 10**6] else None, (comment,))
            table = without_margins(table, source.warnings)
            require_even_rows(table)
            if min(table.shape) < 2:
                raise InputError(f"{source.name} holds no values.")
            tables.append(table.turn() if self.text(f"{key}_transposed").lower() in ("true", "yes") else table)
        return tables

    def _open(self, name: str) -> Source:
        control = self.source
        if control.path is None:
            wanted = posixpath.normpath(posixpath.join(posixpath.dirname(control.name), name))
            found = next((other for other in self._neighbours if other.path is None and other.name == wanted), None)
            if found is None:
                raise InputError(f"{control.name} names “{name}”, which is not inside its archive.")
            return found
        folder = control.path.parent.resolve()
        try:
            # A network path is judged by its spelling, since even resolving it would contact the host.
            remote = name.replace("\\", "/").startswith("//")
            path = Path(name) if remote else (folder / name).resolve()
        except (OSError, ValueError, RuntimeError):
            raise InputError(f"{control.name} names “{name}”, which is not a possible file.") from None
        for other in self._neighbours:
            if other.path is not None and other.path.resolve() == path:
                return other
        given = [other for other in self._neighbours if other.path is not None and other.name == path.name]
        if given and not remote and not path.exists():
            return given[0]  # the user brought it from another folder
        if not path.is_relative_to(folder) and self._options.outside_files != "allow":
            text = f"{control.name} names “{name}”, which is outside its own folder."
            raise Question(text, "outside_files", [("allow", "read files outside that folder")])
        return Source.open(path, self._options.encoding)


def read_control(control: Control, options: ReadOptions) -> Run[Draft]:
    name, population = control.source.name, control.text("crosstype")
    if population not in _CROSSES:
        raise unmodelled(name, population, can_be_overruled=False)
    genotypes = yield from control.tables("geno")
    if not genotypes:
        raise InputError(f"{name} names no “geno” file.")
    table = genotypes[0] if len(genotypes) == 1 else _side_by_side(name, genotypes)
    missing = tuple(control.texts("na.strings"))
    numbers = {"1": AA, "2": AB, "3": BB, "4": NOT_BB, "5": NOT_AA} if population == "f2" else {"1": AA, "2": BB}
    if population == "bc":
        numbers = {"1": AA, "2": AB, "3": BB}
    stated = control.mapping("genotypes") or dict(zip("AHBDC" if len(numbers) > 2 else "AB", "12345", strict=False))
    calls = dict.fromkeys(missing, MISSING) | {word: numbers[n] for word, n in stated.items() if n in numbers}
    case_matters = len(set(map(str.upper, calls))) < len(calls)
    alleles = control.texts("alleles")
    cells = table.cut(slice(1, None), slice(1, None)).turn()
    draft = Draft(
        format="R/qtl2",
        name=posixpath.basename(name),
        markers=table.row(0)[1:],
        calls=cells,
        individuals=table.column(0)[1:],
        coding=Coding(
            {w if case_matters else w.upper(): c for w, c in calls.items()}, None, case_matters, others_missing=True
        ),
        cross=_CROSSES[population],
        parents=(alleles[0], alleles[1]) if len(set(alleles) - {""}) == len(alleles) == 2 else None,
        x_chromosome=control.text("x_chr") or "(none)",
        roles=[("id", table.cut(ALL, [0])), ("marker", table.cut([0])), ("call", cells)],
    )
    key = "gmap" if control.texts("gmap") else "pmap"
    draft.map = _map((yield from control.tables(key)), "cM" if key == "gmap" else "Mb", options)
    covariates = yield from control.tables("covar")
    for key, column, values in (("sex", SEX, {"female", "male"}), ("cross_info", DIRECTION, {"0", "1"})):
        stated = control.mapping(key)
        own = yield from control.tables(key, [stated.pop("file")] if "file" in stated else [])
        title = stated.pop("covar", None)
        if own or title:
            draft.traits.append(_recoded(control, own or covariates, title, column, stated, values))
            covariates = [_without(table, title) if title == column else table for table in covariates]
    for table in reversed([*(yield from control.tables("pheno")), *covariates]):
        draft.traits.insert(0, _traits(table, missing))
    draft.warnings += [warning for source in control.used for warning in source.warnings]
    return draft


def _traits(table: Table, missing: tuple[str, ...]) -> TraitDraft:
    return TraitDraft(
        name=table.sheet.name,
        names=table.row(0)[1:],
        values=table.cut(slice(1, None), slice(1, None)),
        individuals=table.column(0)[1:],
        missing=missing,
        roles=[("id", table.cut(ALL, [0])), ("trait", table)],
    )


def _without(table: Table, title: str | None) -> Table:
    return table.cut(ALL, [k for k, name in enumerate(table.row(0)) if name != title or k == 0])


def _recoded(
    control: Control,
    tables: list[Table],
    title: str | None,
    column: str,
    meanings: Mapping[str, str],
    allowed: set[str],
) -> TraitDraft:
    """The sex or the direction as a column with the name and values that the X chromosome's model reads."""
    table = next((table for table in tables if title is None or title in table.row(0)), None)
    if table is None:
        raise InputError(f"{control.source.name} names the covariate “{title}”, which is in none of its files.")
    words = table.column(1 if title is None else table.row(0).index(title))[1:]
    values = [meanings.get(word, word).lower() for word in words]
    if column == SEX:
        values = [{"f": "female", "m": "male", "0": "female", "1": "male"}.get(value, value) for value in values]
    recoded = table_of(
        table.sheet.name, ((k + 2, [value if value in allowed else ""]) for k, value in enumerate(values))
    )
    return TraitDraft(
        name=table.sheet.name, names=[column], values=recoded, individuals=table.column(0)[1:], categories=(column,)
    )


def _map(tables: list[Table], unit: str, options: ReadOptions) -> MapDraft | None:
    if not tables:
        return None
    if any(table.shape[1] < 3 for table in tables):
        raise InputError(f"{tables[0].sheet.name} should have three columns: marker, chromosome and position.")
    bodies = [table.cut(slice(1, None)) for table in tables]

    return MapDraft(
        name=tables[0].sheet.name,
        markers=[marker for body in bodies for marker in body.column(0)],
        chromosomes=[chromosome for body in bodies for chromosome in body.column(1)],
        positions=np.concatenate([read_positions(body.cut(ALL, [2]), body.column(0), options) for body in bodies]),
        unit=unit,
        roles=[(role, t.cut(ALL, [k])) for t in tables for k, role in enumerate(("marker", "chromosome", "position"))],
    )


def _side_by_side(name: str, tables: list[Table]) -> Table:
    """Genotype files with different markers, joined by ID."""
    places = [{individual: k for k, individual in enumerate(table.column(0)) if k} for table in tables]
    individuals = list(dict.fromkeys(individual for place in places for individual in place))

    def row(individual: str) -> list[str]:
        parts = (
            t.row(p[individual])[1:] if individual in p else [""] * (t.shape[1] - 1)
            for t, p in zip(tables, places, strict=True)
        )
        return [individual, *(cell for part in parts for cell in part)]

    head = ["id", *(marker for table in tables for marker in table.row(0)[1:])]
    return table_of(f"the genotype files of {name}", enumerate([head, *map(row, individuals)], 1))
