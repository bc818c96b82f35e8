"""MapQTL's and JoinMap's files: a .loc of genotypes, a .map, and a .qua of traits.

    popt = F2            group 1        ntrt = 2
    nloc = 2             m1  0          nind = 3
    nind = 3             m2  12.5       miss = *
    m1  a h b                           nr  height
    m2  a h -                           1   12.5
                                        2   14.0
                                        3   *

A locus of an outbred (CP) population also has its segregation type and its phase, and two letters for each call:
"m1 <abxcd> {01} ac bd ad". A semicolon starts a comment.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.genetics.crosses import AA, AB, BB, FOUR_WAY, FOUR_WAY_NUMBERS, MISSING, NOT_AA, NOT_BB
from qtldesk.engine.genetics.crosses.scheme import MOST_SELFINGS, TO_SECOND
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.codes import FOUR_WAY_CODING, Coding
from qtldesk.formats.drafts.cross_type import modelled
from qtldesk.formats.drafts.draft import Draft, MapDraft, TraitDraft
from qtldesk.formats.readers.reader import Reader
from qtldesk.formats.readers.tokens import Line, Record, Tokens, check_count, content_lines, count, even_table, number
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import table_of

_CROSSES = {
    "BC1": "bc",
    "F2": "f2",
    "DH": "dh",
    "DH1": "dh",
    "HAP": "dh",
    "HAP1": "dh",
    "CP": "4way",
}
#: From this generation on, lines without a heterozygous call count as fully inbred.
_LATE_GENERATION = 5
_CODING = Coding({"A": AA, "H": AB, "B": BB, "C": NOT_AA, "D": NOT_BB, "-": MISSING, ".": MISSING, "U": MISSING})
#: A locus's <segregation type>, {phase} or (classification).
_FIELD = re.compile(r"<[^>]*>|\{[^}]*\}|\([^)]*\)")
_NUMBER_OF = {call: word for word, call in FOUR_WAY_NUMBERS.items()}
_OTHER_PARENT = str.maketrans("abAB", "baBA")
#: So many loci are unlikely to be all in one phase.
_MANY_LOCI = 10


class _File:
    """A header of "key = value" lines, and the lines after it."""

    def __init__(self, source: Source) -> None:
        self.name = source.name
        self.body: list[Line] = []
        self._header: dict[str, Line] = {}
        for line, text in content_lines(source.text, r";.*"):
            if not self.body and (match := re.fullmatch(r"(\w+)\s*=\s*(.*)", text)):
                self._header[match[1].lower()] = (line, match[2])
            else:
                self.body.append((line, text))

    def word(self, key: str, default: str) -> str:
        return self._header[key][1] if key in self._header else default

    def count(self, key: str) -> int | None:
        if key not in self._header:
            return None
        line, word = self._header[key]
        return count(self.name, line, word, "a count")

    def check_count(self, key: str, kind: str, found: int, warnings: Remarks) -> None:
        if (stated := self.count(key)) is not None:
            check_count(self.name, kind, stated, found, warnings)


@dataclass
class _Locus:
    line: int
    name: str
    segregation: str = ""
    phase: str = ""
    codes: list[str] = field(default_factory=list)


def read_loc(source: Source, options: ReadOptions) -> Draft:
    name = source.name
    file = _File(source)
    population = file.word("popt", "CP" if "<" in source.text else "").upper()
    is_outbred = population == "CP"
    names_start = (k for k, (_, text) in enumerate(file.body) if text.lower().startswith("individual names"))
    end = next(names_start, len(file.body))
    stated_size = file.count("nind")
    loci = _loci(file.body[:end], letters=2 if is_outbred else 1, size=stated_size)
    if not loci:
        raise InputError(f"{name} holds no loci.")

    has_heterozygotes = any("h" in locus.codes or "H" in locus.codes for locus in loci)
    cross = options.cross or modelled(_cross_of(population, has_heterozygotes=has_heterozygotes), name, population)
    warnings: Remarks = []
    all_agree = len({len(locus.codes) for locus in loci}) == 1
    size = len(loci[0].codes) if stated_size is None or all_agree else stated_size
    check_count(name, "individuals", stated_size or size, size, warnings)
    file.check_count("nloc", "loci", len(loci), warnings)
    rows = _outbred_rows(name, loci, warnings) if is_outbred else _inbred_rows(name, loci, population, warnings)
    individuals = [text for _, text in file.body[end + 1 :]]
    if individuals and len(individuals) != size:
        raise InputError(f"{name} names {len(individuals):,} individuals, but its loci have {size:,} genotypes.")
    markers = [locus.name for locus in loci]
    calls = even_table(name, rows, markers, size, "locus")
    return Draft(
        format="MapQTL",
        name=name,
        markers=markers,
        calls=calls,
        individuals=individuals or None,
        coding=FOUR_WAY_CODING if is_outbred else _CODING,
        cross=cross,
        warnings=warnings,
        roles=[("call", calls)],
    )


def _cross_of(population: str, *, has_heterozygotes: bool) -> str:
    """Empty if it has no name here. In BCpxFy and IMxFy, y counts selfings, so it is one less than a breeder's F."""
    if found := re.fullmatch(r"RI(\d{1,2})", population):
        generation = int(found[1])
        is_fixed = generation > MOST_SELFINGS + 1 or (generation >= _LATE_GENERATION and not has_heterozygotes)
        return "riself" if is_fixed else f"f{generation}"
    if found := re.fullmatch(r"BC([AB])(\d{1,2})F(\d{1,2})", population):
        selfings = int(found[3])
        ending = "ril" if selfings > MOST_SELFINGS else f"f{selfings + 1}"
        return f"bc{found[2]}{ending}{TO_SECOND if found[1] == 'B' else ''}"
    if found := re.fullmatch(r"IM(\d{1,2})F(\d{1,2})", population):
        # x includes the two crosses that give the F1 and the F2. Selfing after further mating is not modelled.
        generation = int(found[1])
        selfings = int(found[2])
        if generation == 2:
            return _cross_of(f"RI{generation + selfings}", has_heterozygotes=has_heterozygotes)
        return "" if selfings else f"ail{generation}"
    return _CROSSES.get(population, "")


def _loci(lines: list[Line], letters: int, size: int | None) -> list[_Locus]:
    """Each call has so many `letters`, and each locus `size` calls if that is known.

    A line goes on with the last locus if it starts with genotypes, and that locus is not yet full.
    """
    calls = re.compile(r"[abcdhu.\-]+" if letters == 1 else r"([a-hk-npu.\-]{2})+", re.IGNORECASE)
    loci: list[_Locus] = []
    for line, text in lines:
        first, _, rest = text.replace("\t", " ").partition(" ")
        has_room = bool(loci) and len(loci[-1].codes) != size
        if not (has_room and (calls.fullmatch(first) or _FIELD.match(first))):
            loci.append(_Locus(line, first))
            text = rest
        locus = loci[-1]
        for bracketed in _FIELD.findall(text):
            content = bracketed[1:-1].strip().lower()
            if bracketed.startswith("<"):
                locus.segregation = content
            elif bracketed.startswith("{"):
                locus.phase = content
        for word in _FIELD.sub(" ", text).split():
            locus.codes += [word[k : k + letters] for k in range(0, len(word), letters)]
    return loci


def _inbred_rows(name: str, loci: list[_Locus], population: str, warnings: Remarks) -> list[Record]:
    """In phase 1, a is the second parent's allele."""
    if population in ("DH", "HAP") and not all(locus.phase for locus in loci):
        warnings.append(f"{name} gives no phase for some loci, so “a” was taken to be the same parent throughout.")
    rows: list[Record] = []
    for locus in loci:
        codes = [code.translate(_OTHER_PARENT) for code in locus.codes] if locus.phase == "1" else locus.codes
        rows.append((locus.line, codes))
    return rows


def _outbred_rows(name: str, loci: list[_Locus], warnings: Remarks) -> list[Record]:
    types = {locus.segregation for locus in loci}
    types_with_phases = {(locus.segregation, locus.phase) for locus in loci}
    if len(loci) >= _MANY_LOCI and len(types_with_phases) == len(types):
        warnings.append(
            f"Every locus of a type in {name} has the same phase. If that is a placeholder, and not the true "
            "phase, the results will be wrong."
        )
    return [(locus.line, _four_way_numbers(name, locus)) for locus in loci]


def _four_way_numbers(name: str, locus: _Locus) -> list[str]:
    """An outbred locus's genotypes as R/qtl's numbers, by each parent's alleles in the order of their phase."""
    parents = re.fullmatch(r"(\w\w)x(\w\w)", locus.segregation)
    if parents is None or not re.fullmatch(r"[01-][01-]", locus.phase):
        raise InputError(
            f"{name}, line {locus.line}: locus {locus.name} lacks its segregation type or its phase. An outbred (CP) "
            "population is modelled only with known phases, so export it from JoinMap after mapping."
        )
    mother = parents[1][::-1] if locus.phase[0] == "1" else parents[1]
    father = parents[2][::-1] if locus.phase[1] == "1" else parents[2]
    genotypes = [sorted(egg + sperm) for egg in mother for sperm in father]  # AC, AD, BC, BD
    number_of = {}
    for code in dict.fromkeys(locus.codes):
        call = sum(bit for bit, genotype in zip(FOUR_WAY.bits, genotypes, strict=True) if _allows(code, genotype))
        if not call:
            raise InputError(
                f"{name}, line {locus.line}: “{code}” is impossible at locus {locus.name} <{locus.segregation}>."
            )
        number_of[code] = _NUMBER_OF.get(call, "-")
    return [number_of[code] for code in locus.codes]


def _allows(code: str, genotype: list[str]) -> bool:
    """A dominant call, such as h-, shows one of the genotype's two alleles."""
    seen = sorted(letter for letter in code.lower() if letter not in "-.u")
    return seen == genotype if len(seen) == 2 else set(seen) <= set(genotype)


def read_map(source: Source, options: ReadOptions) -> MapDraft:
    markers = []
    chromosomes = []
    positions = []
    group = ""
    for line, text in _File(source).body:
        first, *rest = text.split()
        second = rest[0] if rest else ""
        if first.lower() in ("group", "chrom"):
            group = second
        else:
            markers.append(first)
            chromosomes.append(group)
            positions.append(number(source.name, line, second, f"the position of marker {first}"))
    return MapDraft(name=source.name, markers=markers, chromosomes=chromosomes, positions=np.array(positions))


def read_qua(source: Source, options: ReadOptions) -> TraitDraft:
    name = source.name
    file = _File(source)
    width = file.count("ntrt")
    if width is None:
        raise InputError(f"{name} should start with its header, such as “ntrt = 2”, but has another line before it.")
    tokens = Tokens(name, file.body)
    names = tokens.take(width, "the traits' names")
    # Rows may be wrapped at will. Where the first lines are not, a row that ends within a line has slipped.
    is_unwrapped = all(len(text.split()) in (1, width) for _, text in file.body[:2])
    rows: list[Record] = []
    while tokens and width:
        line, words = tokens.record(width, f"individual {len(rows) + 1}")
        if is_unwrapped and tokens.is_mid_line:
            raise InputError(f"{name}, line {line} does not have {width} values.")
        rows.append((line, words))
    if not rows:
        raise InputError(f"{name} holds no values.")
    values = table_of(name, rows)
    part = TraitDraft(
        name=name, names=names, values=values, missing=(file.word("miss", "*"),), roles=[("trait", values)]
    )
    file.check_count("nind", "individuals", len(rows), part.warnings)
    return part


_SPACE = r"[ \t]*"
_HEADER_LINES = rf"(?:{_SPACE}(?:;.*|\w+ *=.*)?\n)*"
_BLANK_LINES = rf"(?:{_SPACE}(?:;.*)?\n)*"
_GROUP_LINE = rf"{_SPACE}(?:group|chrom)[ \t]+\S+.*\n"
_MARKER_LINE = rf"{_SPACE}\S+[ \t]+[\d.,]+{_SPACE}(?:;.*)?$"

LOC = Reader(r"^ *popt *=|^\S+[ \t]+<\w\wx\w\w>", read_loc)
MAP = Reader(rf"\A{_HEADER_LINES}{_GROUP_LINE}{_BLANK_LINES}{_MARKER_LINE}", read_map)
QUA = Reader(r"^ *ntrt *=", read_qua)
