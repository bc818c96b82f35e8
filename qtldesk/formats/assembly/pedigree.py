"""A table of people becomes a study of outbred families."""

import re
from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Calls, Floats, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.populations.outbred import OutbredFamilies
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import SEX, Trait
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.pedigree import FEMALE, MALE, Pedigree, packed, unpacked
from qtldesk.formats.common.names import made_unique
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, with_remarks
from qtldesk.formats.drafts.draft import Draft, Findings, TraitDraft
from qtldesk.formats.drafts.genetic_map import Placed, place_markers
from qtldesk.formats.drafts.people import NOBODY, read_pedigree
from qtldesk.formats.drafts.traits import by_unique_name, read_traits
from qtldesk.formats.evidence.no_calls import no_call_words
from qtldesk.formats.readers.pedigree_sheet import GENOTYPE, PedigreeSheet

#: Each allele's number has to fit in half of a call.
_MOST_ALLELES = 60_000
#: The calls of each sex that it takes to tell an unnamed X chromosome.
_LEAST_CALLS = 50


def assemble_pedigree(sheet: PedigreeSheet, options: ReadOptions, findings: Findings) -> Study:
    name = sheet.people.sheet.name
    if options.cross is not None:
        raise InputError(f"{name} holds outbred families, not a cross. Do not state a cross.", setting="cross")
    if not sheet.markers or not sheet.people.shape[0]:
        raise InputError(f"{name} has no markers, or no people.")
    warnings = list(sheet.warnings)
    pedigree, rows = read_pedigree(sheet.people, warnings)
    calls_by_row, alleles = _calls(sheet, options, warnings)
    calls = np.where(rows >= 0, calls_by_row[:, rows], 0)
    markers = made_unique(sheet.markers, "marker", warnings)
    draft = Draft(format=sheet.format, name=name, markers=sheet.markers, calls=sheet.calls, map=sheet.map)
    chromosomes = _autosomes(
        sheet, place_markers(draft, options, findings, warnings), markers, calls, pedigree, warnings
    )

    columns = read_traits(TraitDraft(name=name, names=sheet.traits, values=sheet.values), options, warnings)
    columns = [replace(trait, values=np.where(rows >= 0, trait.values[rows], np.nan)) for trait in columns]
    sex = np.select([pedigree.sex == FEMALE, pedigree.sex == MALE], [0.0, 1.0], np.nan)
    traits = by_unique_name([*columns, Trait(SEX, sex, ("female", "male"))], warnings)

    frequencies = {
        marker: _frequencies(marker, sheet.frequencies[marker], alleles, own)
        for marker, own in zip(markers, calls, strict=True)
        if marker in sheet.frequencies
    }
    if sheet.frequencies and (lacking := len(markers) - len(frequencies)):
        warnings.append(f"The allele frequencies of {counted(lacking, 'marker')} were not given, and were counted.")
    study = Study(
        name=name,
        population=OutbredFamilies(replace(pedigree, alleles=alleles, frequencies=frequencies)),
        individuals=tuple(made_unique(list(pedigree.names), "individual", warnings)),
        chromosomes=chromosomes,
        traits=traits,
        map_function=options.map_function or "haldane",
        format=sheet.format,
    )
    return with_remarks(study, [*warnings, *sheet.map.warnings])


def _autosomes(
    sheet: PedigreeSheet, placed: list[Placed], markers: list[str], calls: Calls, pedigree: Pedigree, warnings: Remarks
) -> tuple[Chromosome, ...]:
    autosomes = []
    for p in placed:
        if p.positions is None:
            raise InputError(f"{sheet.map.name} gives no positions in cM, which outbred families need.")
        if p.is_x or _is_sex_linked(calls[p.markers], pedigree.sex):
            warnings.append(
                f"Chromosome {p.name} is left out: it is the X chromosome, which is not modelled in families."
            )
        else:
            autosomes.append(Chromosome(p.name, tuple(markers[k] for k in p.markers), p.positions, calls[p.markers]))
    if not any(chromosome.calls.any() for chromosome in autosomes):
        raise InputError(
            f"{sheet.people.sheet.name} has no call at an autosomal marker of the map. The X chromosome is not "
            "modelled in families."
        )
    return tuple(autosomes)


def _calls(sheet: PedigreeSheet, options: ReadOptions, warnings: Remarks) -> tuple[Calls, tuple[str, ...]]:
    """(markers, rows of the sheet), and the names of the alleles, which are numbered from 1."""
    table = sheet.calls
    missing = no_call_words(options) | NOBODY
    counts = table.word_counts()
    number: dict[str, int] = {}
    pairs = np.zeros((2, len(table.sheet.words)), dtype=np.intp)  # by word
    half_calls = 0
    for code, word in enumerate(table.sheet.words):
        if word not in counts or word.upper() in missing:
            continue
        alleles = [allele for allele in _two_alleles(sheet, word) if allele not in missing]
        if len(alleles) == 2:
            pairs[:, code] = [number.setdefault(allele.lstrip("0") or allele, len(number) + 1) for allele in alleles]
        elif len(alleles) == 1:
            half_calls += counts[word]
    if len(number) > _MOST_ALLELES:
        raise InputError(f"{table.sheet.name} has too many different alleles.")
    if half_calls:
        warnings.append(f"{counted(half_calls, 'call')} with only one allele became missing.")
    return packed(pairs[0], pairs[1])[table.codes], tuple(number)


def _two_alleles(sheet: PedigreeSheet, word: str) -> tuple[str, ...]:
    match = GENOTYPE.fullmatch(word.upper()) or re.fullmatch("([ACGT])([ACGT])", word.upper())
    if match is None:
        marker, person = sheet.calls.find([word])
        raise InputError(
            f"{sheet.calls.where(marker, person)}: “{word[:40]}” at {sheet.markers[marker]} is not two alleles, "
            "such as 152/156 or A/G."
        )
    return match.groups()


def _is_sex_linked(calls: Calls, sex: Ints) -> bool:
    """Males are written as homozygotes on X, whatever the chromosome is called."""
    first, second = unpacked(calls)
    is_heterozygous = first != second
    in_males = is_heterozygous[(calls > 0) & (sex == MALE)]
    in_females = is_heterozygous[(calls > 0) & (sex == FEMALE)]
    if min(len(in_males), len(in_females)) < _LEAST_CALLS:
        return False
    return bool(in_males.mean() < 0.01 and in_females.mean() > 0.2)


def _frequencies(marker: str, given: dict[str, float], alleles: tuple[str, ...], calls: Calls) -> Floats:
    """By the allele's number. MERLIN also numbers the nucleotides A, C, G and T from 1 to 4."""
    table = np.zeros(len(alleles) + 1)
    for number, allele in enumerate(alleles, 1):
        table[number] = given.get(allele) or given.get(str("ACGT".find(allele) + 1), 0.0)
    for number in np.unique(unpacked(calls[calls > 0])).tolist():
        if not table[number]:
            raise InputError(
                f"Allele {alleles[number - 1]} occurs at {marker}, but the frequency file gives it no frequency."
            )
    return table / (sum(given.values()) or 1.0)
