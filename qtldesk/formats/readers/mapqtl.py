"""MapQTL's and JoinMap's .loc, .map and .qua."""

import re
from dataclasses import dataclass, field

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import AA, AB, BB, FOUR_WAY_NUMBERS, MISSING, NOT_AA, NOT_BB
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.codes import FOUR_WAY_CODING, Coding
from qtldesk.formats.drafts.cross_type import unmodelled
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.readers.tokens import Tokens, check_count, content_lines, count, even_table, number
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import ALL, table_of

_CROSSES = {"BC1": "bc", "F2": "f2", "RI2": "f2", "RI3": "f3", "CP": "4way"} | dict.fromkeys(
    ("DH", "DH1", "HAP", "HAP1"), "dh"
)
_CODING = Coding({"A": AA, "H": AB, "B": BB, "C": NOT_AA, "D": NOT_BB, "-": MISSING, ".": MISSING, "U": MISSING})
_FIELD = re.compile(r"<[^>]*>|\{[^}]*\}|\([^)]*\)")
_NUMBER_OF = {call: word for word, call in FOUR_WAY_NUMBERS.items()}


def _split(source: Source) -> tuple[dict[str, tuple[int, str]], list[tuple[int, str]]]:
    """The header's values with their lines, and the lines after it."""
    header, body = {}, list[tuple[int, str]]()
    for line, text in content_lines(source.text, r";.*"):
        if not body and (match := re.fullmatch(r"(\w+)\s*=\s*(.*)", text)):
            header[match[1].lower()] = line, match[2]
        else:
            body.append((line, text))
    return header, body


@dataclass
class _Locus:
    line: int
    name: str
    segregation: str = ""
    phase: str = ""
    codes: list[str] = field(default_factory=list)


def read_loc(source: Source, options: ReadOptions) -> Draft:
    name, (header, body) = source.name, _split(source)
    population = header.get("popt", (0, "CP" if "<" in source.text else ""))[1].upper()
    late_inbred = re.fullmatch(r"RI([5-9]|\d\d)", population)
    cross = options.cross or _CROSSES.get(population) or ("riself" if late_inbred else None)
    if cross is None:
        raise unmodelled(name, population)
    end = next((k for k, (_, text) in enumerate(body) if text.lower().startswith("individual names")), len(body))
    stated = count(name, *header["nind"], "a count") if "nind" in header else None
    loci = _loci(body[:end], 2 if population == "CP" else 1, stated)
    if not loci:
        raise InputError(f"{name} holds no loci.")
    warnings: Remarks = []
    size = len(loci[0].codes) if stated is None or len({len(locus.codes) for locus in loci}) == 1 else stated
    check_count(name, "individuals", stated or size, size, warnings)
    if "nloc" in header:
        check_count(name, "loci", count(name, *header["nloc"], "a count"), len(loci), warnings)
    if population == "CP":
        rows = [(locus.line, _four_way_numbers(name, locus)) for locus in loci]
        if len(loci) > 9 and len({(locus.segregation, locus.phase) for locus in loci}) == len(
            {x.segregation for x in loci}
        ):
            warnings.append(
                f"Every locus of a type in {name} has the same phase. If that is a placeholder, and not the true "
                "phase, the results will be wrong."
            )
    else:
        if population in ("DH", "HAP") and not all(locus.phase for locus in loci):
            warnings.append(f"{name} gives no phase for some loci, so “a” was taken to be the same parent throughout.")
        swap = str.maketrans("abAB", "baBA")
        rows = [(x.line, [code.translate(swap) for code in x.codes] if x.phase == "1" else x.codes) for x in loci]
    markers, individuals = [locus.name for locus in loci], [text for _, text in body[end + 1 :]]
    if individuals and len(individuals) != size:
        raise InputError(f"{name} names {len(individuals):,} individuals, but its loci have {size:,} genotypes.")
    calls = even_table(name, rows, markers, size, "locus")
    return Draft(
        format="MapQTL",
        name=name,
        markers=markers,
        calls=calls,
        individuals=individuals or None,
        coding=FOUR_WAY_CODING if population == "CP" else _CODING,
        cross=cross,
        warnings=warnings,
        roles=[("call", calls)],
    )


def _loci(lines: list[tuple[int, str]], width: int, size: int | None) -> list[_Locus]:
    """A line goes on with the last locus if it starts with genotypes, and that locus is not yet full."""
    codes = re.compile(r"[abcdhu.\-]+" if width == 1 else r"([a-hk-npu.\-]{2})+", re.IGNORECASE)
    loci: list[_Locus] = []
    for line, text in lines:
        first, _, rest = text.replace("\t", " ").partition(" ")
        full = bool(loci) and len(loci[-1].codes) == size
        if not loci or full or not (codes.fullmatch(first) or _FIELD.match(first)):
            loci.append(_Locus(line, first))
            text = rest
        for found in _FIELD.findall(text):
            if found[0] != "(":
                setattr(loci[-1], "segregation" if found[0] == "<" else "phase", found[1:-1].strip().lower())
        for word in _FIELD.sub(" ", text).split():
            loci[-1].codes += [word[k : k + width] for k in range(0, len(word), width)]
    return loci


def _four_way_numbers(name: str, locus: _Locus) -> list[str]:
    """An outbred locus's genotypes as R/qtl's numbers, by each parent's alleles in the order of their phase."""
    parents = re.fullmatch(r"(\w\w)x(\w\w)", locus.segregation)
    if parents is None or not re.fullmatch(r"[01-][01-]", locus.phase):
        raise InputError(
            f"{name}, line {locus.line}: locus {locus.name} lacks its segregation type or its phase. An outbred (CP) "
            "population is modelled only with known phases, so export it from JoinMap after mapping."
        )
    mother, father = (
        pair[::-1] if phase == "1" else pair for pair, phase in zip(parents.groups(), locus.phase, strict=True)
    )
    number_of = {}
    for code in set(locus.codes):
        seen = sorted(letter for letter in code.lower() if letter not in "-.u")
        genotypes = [sorted(m + f) for m in mother for f in father]
        call = sum(1 << k for k, g in enumerate(genotypes) if (g == seen if len(seen) == 2 else set(seen) <= set(g)))
        if not call:
            raise InputError(
                f"{name}, line {locus.line}: “{code}” is impossible at locus {locus.name} <{locus.segregation}>."
            )
        number_of[code] = _NUMBER_OF.get(call, "-")
    return [number_of[code] for code in locus.codes]


def read_map(source: Source, options: ReadOptions) -> MapDraft:
    found, positions, group = MapDraft(name=source.name, markers=[], chromosomes=[], positions=None), [], ""
    for line, text in _split(source)[1]:
        first, second, *_ = (*text.split(), "")
        if first.lower() in ("group", "chrom"):
            group = second
        else:
            found.markers.append(first)
            found.chromosomes.append(group)
            positions.append(number(source.name, line, second, f"the position of marker {first}"))
    found.positions = np.array(positions)
    return found


def read_qua(source: Source, options: ReadOptions) -> TraitDraft:
    name, (header, body) = source.name, _split(source)
    tokens, width = Tokens(name, body), count(name, *header["ntrt"], "a count")
    names, rows = tokens.take(width, "the traits' names"), list[tuple[int, list[str]]]()
    one_per_line = all(len(text.split()) in (1, width) for _, text in body[:2])
    while tokens and width:
        line = tokens.line
        rows.append((line, tokens.take(width, f"individual {len(rows) + 1}")))
        if one_per_line and tokens and tokens.line == tokens.lines[tokens.at - 1]:
            raise InputError(f"{name}, line {line} does not have {width} values.")
    if not rows:
        raise InputError(f"{name} holds no values.")
    values = table_of(name, rows)
    part = TraitDraft(
        name=name, names=names, values=values, missing=(header.get("miss", (0, "*"))[1],), roles=[("trait", values)]
    )
    if "nind" in header:
        check_count(name, "individuals", count(name, *header["nind"], "a count"), len(rows), part.warnings)
    return part


def _numbers_rows(cells: list[str]) -> bool:
    """A trait may be called NO too, but its values are not distinct labels or whole numbers."""
    return len(set(cells)) == len(cells) and not any(re.fullmatch(r"-?\d*[.,]\d+", cell) for cell in cells)


def attach_qua(part: TraitDraft, draft: Draft) -> TraitDraft:
    """Rows are matched by name where a column holds the .loc's names, and otherwise, as in MapQTL, by their order."""
    known, size = set(draft.individuals or ()), draft.calls.shape[1]
    columns = range(len(part.names))
    named = next((k for k in columns[:2] if len(known & set(part.values.column(k))) > len(known) / 2), None)
    serial = [
        k for k in columns if part.names[k].lower() in ("nr", "no", "id") and _numbers_rows(part.values.column(k))
    ]
    if named is not None:
        part.individuals = part.values.column(named)
    elif part.values.shape[0] > size:
        part.warnings.append(
            f"Left out the last {part.values.shape[0] - size} rows of {part.name}, which have no genotypes."
        )
        part.values = part.values.cut(slice(size))
    keep = [k for k in columns if k != named and k not in serial]
    part.names, part.values = [part.names[k] for k in keep], part.values.cut(ALL, keep)
    return part
