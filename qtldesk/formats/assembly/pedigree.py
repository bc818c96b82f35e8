"""A table of people becomes a study, with its pedigree checked and put in order."""

import re
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.populations.outbred import OutbredFamilies
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import SEX, Trait
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.pedigree import FEMALE, MALE, UNKNOWN_SEX, Pedigree, packed, unpacked
from qtldesk.formats.common.names import made_unique
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, with_remarks
from qtldesk.formats.drafts.draft import Draft, Findings, TraitDraft
from qtldesk.formats.drafts.genetic_map import place_markers
from qtldesk.formats.drafts.traits import read_traits
from qtldesk.formats.evidence.no_calls import no_call_words
from qtldesk.formats.readers.pedigree_sheet import GENOTYPE, PedigreeSheet
from qtldesk.formats.text.numbers import MISSING_WORDS
from qtldesk.formats.text.table import Table

Person = tuple[str, str]
_SEXES = dict.fromkeys(("1", "M", "MALE"), MALE) | dict.fromkeys(("2", "F", "FEMALE"), FEMALE)
_NOBODY = MISSING_WORDS | {"0", ".", "X", "?", "UNKNOWN"}
_LARGEST_FAMILY = 2000


def assemble_pedigree(sheet: PedigreeSheet, options: ReadOptions, findings: Findings) -> Study:
    name, warnings = sheet.people.sheet.name, list(sheet.warnings)
    if options.cross is not None:
        raise InputError(f"{name} holds outbred families, not a cross. Do not state a cross.", setting="cross")
    if not sheet.markers or not sheet.people.shape[0]:
        raise InputError(f"{name} has no markers, or no people.")
    pedigree, rows = _pedigree(sheet.people, warnings)
    calls, alleles = _calls(sheet, options, warnings)
    calls = np.where(rows >= 0, calls[:, rows], 0)
    draft = Draft(format=sheet.format, name=name, markers=sheet.markers, calls=sheet.calls, map=sheet.map)
    chromosomes, markers = [], made_unique(sheet.markers, "marker", warnings)
    for placed in place_markers(draft, options, findings, warnings):
        if placed.positions is None:
            raise InputError(f"{sheet.map.name} gives no positions in cM, which outbred families need.")
        if placed.is_x or _is_sex_linked(calls[placed.markers], pedigree.sex):
            warnings.append(
                f"Chromosome {placed.name} is left out: it is the X chromosome, which is not modelled in families."
            )
        else:
            chromosomes.append(
                Chromosome(
                    placed.name, tuple(markers[k] for k in placed.markers), placed.positions, calls[placed.markers]
                )
            )
    if not any(chromosome.calls.any() for chromosome in chromosomes):
        raise InputError(
            f"{name} has no call at an autosomal marker of the map. The X chromosome is not modelled in families."
        )
    found = read_traits(TraitDraft(name=name, names=sheet.traits, values=sheet.values), options, warnings)
    traits = [replace(trait, values=np.where(rows >= 0, trait.values[rows], np.nan)) for trait in found]
    traits.append(Trait(SEX, np.array([np.nan, 1, 0])[pedigree.sex], ("female", "male")))
    titles = made_unique([trait.name for trait in traits], "column", warnings)
    given = {
        m: _frequencies(m, sheet.frequencies[m], alleles, own)
        for m, own in zip(markers, calls, strict=True)
        if m in sheet.frequencies
    }
    if sheet.frequencies and len(given) < len(markers):
        warnings.append(
            f"The allele frequencies of {counted(len(markers) - len(given), 'marker')} were not given, and were "
            "counted."
        )
    study = Study(
        name=name,
        population=OutbredFamilies(replace(pedigree, alleles=alleles, frequencies=given)),
        individuals=tuple(made_unique(list(pedigree.names), "individual", warnings)),
        chromosomes=tuple(chromosomes),
        traits={title: replace(trait, name=title) for title, trait in zip(titles, traits, strict=True)},
        map_function=options.map_function or "haldane",
        format=sheet.format,
    )
    return with_remarks(study, [*warnings, *sheet.map.warnings])


def _pedigree(table: Table, warnings: Remarks) -> tuple[Pedigree, Ints]:
    """With each member's row of the table, or -1 for one who was added."""
    row: dict[Person, int] = {}
    parents: dict[Person, tuple[Person, ...]] = {}
    sex: dict[Person, int] = {}
    halves = []
    for k, cells in enumerate(zip(*map(table.column, range(table.shape[1])), strict=True)):
        # Some programs write every whole number with a point, and 0.0 must still mean no parent.
        family, person, father, mother, *rest = (re.sub(r"^(\d+)\.0+$", r"\1", cell) for cell in cells)
        who, word = (family, person), rest[0].upper() if rest else ""
        if not family or person.upper() in ("", "0", ".") or who in row:
            problem = (
                f"person {person} of family {family} occurs twice" if who in row else "a family and a person are needed"
            )
            raise InputError(f"{table.where(k, 1)}: {problem}.")
        if word not in _SEXES and word not in _NOBODY:
            raise InputError(
                f"{table.where(k, 4)}: “{rest[0]}” is not a sex. Use 1 or M, 2 or F, or 0 if it is unknown."
            )
        named = [name.upper() not in _NOBODY for name in (father, mother)]
        if named[0] != named[1]:
            halves.append(f"person {person} of family {family}")
        both = (
            (family, father if named[0] else f"father-of-{person}"),
            (family, mother if named[1] else f"mother-of-{person}"),
        )
        row[who], sex[who], parents[who] = k, _SEXES.get(word, UNKNOWN_SEX), both if any(named) else ()
    for who, own in list(parents.items()):
        if own and own[0] == own[1] and own[0] not in row:
            raise InputError(
                f"{table.where(row[who], 2)}: “{own[0][1]}” is both parents and has no row. For no parent, write 0."
            )
        for parent, role, word in zip(own, (MALE, FEMALE), ("father", "mother"), strict=False):
            parents.setdefault(parent, ())
            if parent in row and sex[parent] not in (UNKNOWN_SEX, role):
                raise InputError(
                    f"{table.where(row[who], 1 + role)}: in family {who[0]}, person {parent[1]} is the {word} "
                    f"of {who[1]} but "
                    f"is {'female' if role == MALE else 'male'}. Correct the sex or the parents."
                )
            sex.setdefault(parent, role)
    if halves:
        warnings.append(
            f"Only one parent is named for {listing(halves)}. Each was given an unrelated, unknown second parent."
        )
    if added := [
        f"{person} of family {family}" for family, person in parents.keys() - row.keys() if "-of-" not in person
    ]:
        warnings.append(
            f"{counted(len(added), 'parent')} had no row, and became untyped founders: {listing(sorted(added))}."
        )
    try:
        depth: dict[Person, int] = {}
        for who in TopologicalSorter(parents).static_order():
            depth[who] = 1 + max((depth[parent] for parent in parents[who]), default=0)
    except CycleError as cycle:
        family, person = cycle.args[1][0]
        raise InputError(
            f"{table.where(row[family, person], 1)}: person {person} of family {family} is their own ancestor."
        ) from None
    first = {family: k for k, family in enumerate(dict.fromkeys(family for family, _ in row))}
    order = sorted(parents, key=lambda who: (first[who[0]], depth[who]))
    place = {who: k for k, who in enumerate(order)}
    pedigree = Pedigree(
        tuple(family for family, _ in order),
        tuple(person for _, person in order),
        np.array([[place[parent] for parent in parents[who]] or [-1, -1] for who in order]),
        np.array([sex[who] for who in order]),
        (),
    )
    if large := [family for family, members in pedigree.members.items() if len(members) > _LARGEST_FAMILY]:
        raise InputError(
            f"Family {listing(large)} has over {_LARGEST_FAMILY:,} members, too many. Divide it into smaller ones."
        )
    return pedigree, np.array([row.get(who, -1) for who in order])


def _calls(sheet: PedigreeSheet, options: ReadOptions, warnings: Remarks) -> tuple[Calls, tuple[str, ...]]:
    table, missing, counts = sheet.calls, no_call_words(options) | _NOBODY, sheet.calls.word_counts()
    number: dict[str, int] = {}
    pairs, halves = np.zeros((2, len(table.sheet.words)), dtype=np.intp), 0
    for code, word in enumerate(table.sheet.words):
        if word not in counts or word.upper() in missing:
            continue
        match = GENOTYPE.fullmatch(word.upper()) or re.fullmatch("([ACGT])([ACGT])", word.upper())
        if match is None:
            marker, person = table.find([word])
            raise InputError(
                f"{table.where(marker, person)}: “{word[:40]}” at {sheet.markers[marker]} is not two alleles, "
                "such as 152/156 or A/G."
            )
        absent = [allele in missing for allele in match.groups()]
        halves += counts[word] * (absent[0] != absent[1])
        if not any(absent):
            pairs[:, code] = [number.setdefault(a.lstrip("0") or a, len(number) + 1) for a in match.groups()]
    if len(number) > 60_000:
        raise InputError(f"{table.sheet.name} has too many different alleles.")
    if halves:
        warnings.append(f"{counted(halves, 'call')} with only one allele became missing.")
    return packed(pairs[0], pairs[1])[table.codes], tuple(number)


def _is_sex_linked(calls: Calls, sex: Ints) -> bool:
    """Males are written as homozygotes on X, whatever the chromosome is called."""
    first, second = unpacked(calls)
    males, females = ((first != second)[(calls > 0) & (sex == one)] for one in (MALE, FEMALE))
    return min(len(males), len(females)) >= 50 and bool(males.mean() < 0.01 and females.mean() > 0.2)


def _frequencies(marker: str, given: dict[str, float], alleles: tuple[str, ...], calls: Calls) -> Floats:
    table = np.array([0.0, *(given.get(allele) or given.get(str("ACGT".find(allele) + 1), 0.0) for allele in alleles)])
    for allele in np.unique(unpacked(calls[calls > 0])).tolist():
        if not table[allele]:
            raise InputError(
                f"Allele {alleles[allele - 1]} occurs at {marker}, but the frequency file gives it no frequency."
            )
    return table / max(sum(given.values()), 1e-300)
