"""The calls of several families, as parental origin within each."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.engine.genetics.crosses import AA, AB, BB, DOUBLED_HAPLOID, F2, MISSING, Cross, cross_named
from qtldesk.engine.genetics.crosses.four_way import WITH_D
from qtldesk.engine.genetics.matings import Mating
from qtldesk.formats.calls.genotypes import Genotypes, refuse_unknown, translate
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remark, Remarks, about
from qtldesk.formats.drafts.codes import FOUR_WAY_CODING, STANDARD_CODING, Coding, stated_coding
from qtldesk.formats.drafts.cross_type import settle_cross, shares_on_autosomes
from qtldesk.formats.drafts.draft import Draft, Findings
from qtldesk.formats.drafts.generation import about_generation
from qtldesk.formats.drafts.genetic_map import Placed, markers_on, neighbours_on
from qtldesk.formats.drafts.parents import EITHER, UNKNOWN, Alleles, alleles_of, looks_like_nucleotides
from qtldesk.formats.evidence.coding import guess_coding
from qtldesk.formats.evidence.no_calls import no_call_words, no_calls_in
from qtldesk.formats.text.table import ALL, Table

#: The largest share of a family's calls that may be homozygous for a foreign allele.
_MOST_FOREIGN = 0.05
#: The largest share of its informative calls that may fit none of its genotypes.
_MOST_UNFITTING = 0.2
_MOST_NOTES = 8


def read_families(
    draft: Draft, assigned: list[Mating | None], placed: list[Placed], options: ReadOptions, warnings: Remarks
) -> tuple[Genotypes, LineFamilies]:
    """`assigned` gives the family of each of the draft's individuals, or None for one that is no offspring."""
    offspring = np.flatnonzero([mating is not None for mating in assigned])
    families = LineFamilies.of([mating for mating in assigned if mating is not None])
    missing = no_call_words(options)
    counts = {word: times for word, times in draft.calls.word_counts().items() if word.upper() not in missing}
    absent = [line for line in families.founders if line not in (draft.individuals or ())]
    if not absent and not options.codes:
        alleles = alleles_of(draft.calls, counts, missing)
        refuse_unknown(draft, alleles, counts, options)
        calls = _all_by_parents(draft, offspring, families, alleles, placed, warnings)
    elif looks_like_nucleotides(counts) and not options.codes:
        raise InputError(f"The genotypes in {draft.name} are nucleotides, but there is no row for {listing(absent)}.")
    else:
        calls = _all_by_codes(draft, offspring, families, placed, options, warnings)
    return Genotypes(calls=calls, offspring=offspring, usable=np.ones(len(calls), bool)), families


def _all_by_parents(
    draft: Draft, offspring: Ints, families: LineFamilies, alleles: Alleles, placed: list[Placed], warnings: Remarks
) -> Calls:
    names = draft.names
    allele_of = {}
    for line in families.founders:
        codes = draft.calls.column_table(names.index(line)).codes
        allele_of[line] = np.where(alleles.first[codes] == alleles.second[codes], alleles.first[codes], UNKNOWN)
    calls = np.zeros((draft.calls.shape[0], len(offspring)), dtype=np.uint8)
    on_x = np.zeros(len(calls), dtype=bool)
    for chromosome in placed:
        on_x[chromosome.markers] = chromosome.is_x
    unfitting = 0
    doubts: Remarks = []
    for mating, rows in families.groups():
        cells = draft.calls.cut(ALL, offspring[rows])
        calls[:, rows], lost = _by_parents(cells, mating, allele_of, alleles, on_x)
        unfitting += lost
        if len(set(mating.parents)) == 2:
            # Read as an F2, no call is lost for being one that the family's cross cannot have.
            as_f2, _ = _by_parents(cells, Mating(F2.name, mating.parents[:2]), allele_of, alleles, on_x)
            found = about_generation(shares_on_autosomes(as_f2, placed), mating.plain_cross, is_stated=True)
            doubts += [_about_family(mating, one) for one in found]
    warnings.append(
        "The calls were compared with the parents' rows. Where a family's parents do not differ, they are missing."
    )
    if unfitting:
        warnings.append(f"{counted(unfitting, 'call')} that the cross cannot have became missing.")
    warnings += doubts[:1]
    if len(doubts) > 1:
        warnings.append(f"The calls of {counted(len(doubts) - 1, 'other family', 'other families')} do not fit either.")
    return calls


def _about_family(mating: Mating, remark: Remark) -> Remark:
    """Another cross for the whole study is no answer to a doubt about one family."""
    if not isinstance(remark, str) and remark.option == "cross":
        remark = replace(remark, alternatives=())
    return about(f"Family {mating.name}", remark)


def _by_parents(
    cells: Table, mating: Mating, allele_of: dict[str, Ints], alleles: Alleles, on_x: Bools
) -> tuple[Calls, int]:
    """A call allows each genotype whose two lines have its two alleles. Also the number of calls that allow none.

    `allele_of` is (markers, 1) for each line, and negative where that line is not plainly homozygous.
    """
    first = alleles.first[cells.codes]
    second = alleles.second[cells.codes]
    typed = (first != UNKNOWN) & np.all([allele_of[line] >= 0 for line in mating.parents], axis=0)
    calls = np.zeros(first.shape, dtype=np.uint8)
    for bit, lines, markers in _genotypes(mating, on_x):
        one, other = (allele_of[line] for line in lines)
        has_both = ((first == one) & (second == other)) | ((first == other) & (second == one))
        is_heterozygous_too = (first == EITHER) & (one != other)
        calls[markers[:, None] & typed & (has_both | is_heterozygous_too)] |= bit
    unfitting = typed & (calls == MISSING)
    every_genotype = sum(mating.cross.bits)
    calls[calls & every_genotype == every_genotype] = MISSING

    lost = int(unfitting.sum())
    total = max(int(typed.sum()), 1)
    foreign = (unfitting & (first == second) & (first >= 0)).sum()
    if foreign > _MOST_FOREIGN * total or lost > _MOST_UNFITTING * (np.count_nonzero(calls) + lost):
        raise InputError(
            f"{lost / total:.0%} of the calls of family {mating.name} cannot come from that cross. "
            "Check its type and its parents."
        )
    if not calls.any():
        raise InputError(f"The parents of family {mating.name} differ at no marker.")
    return calls, lost


def _genotypes(mating: Mating, on_x: Bools) -> list[tuple[int, tuple[str, str], Bools]]:
    """Each one's call, its two lines, and the markers at which it can occur. A son's X is typed as a homozygote."""
    cross = mating.cross
    everywhere = np.ones_like(on_x)
    autosomal = list(zip(cross.bits, mating.genotypes, strict=True))
    if not cross.has_hemizygous_males:
        return [(bit, lines, everywhere) for bit, lines in autosomal]
    # In a four-way cross the Y takes the place of the father's D.
    of_sons = (AA, BB) if cross.is_biallelic else tuple(bit for bit in cross.bits if bit & WITH_D)
    replaced = () if cross.is_biallelic else of_sons
    sons = [(bit, (line, line), on_x) for bit, line in zip(of_sons, mating.parents, strict=False)]
    return [(bit, lines, ~on_x if bit in replaced else everywhere) for bit, lines in autosomal] + sons


def _all_by_codes(
    draft: Draft, offspring: Ints, families: LineFamilies, placed: list[Placed], options: ReadOptions, warnings: Remarks
) -> Calls:
    calls = np.zeros((draft.calls.shape[0], len(offspring)), dtype=np.uint8)
    notes: Remarks = []
    for mating, rows in families.groups():
        own = replace(draft, calls=draft.calls.cut(ALL, offspring[rows]))
        own_notes: Remarks = []
        calls[:, rows] = _by_codes(own, mating, placed, options, own_notes)
        notes += [_about_family(mating, note) for note in own_notes]
    notes.sort(key=lambda note: isinstance(note, str) or not note.doubtful)  # doubts must not be among those cut off
    warnings += notes[:_MOST_NOTES]
    if len(notes) > _MOST_NOTES:
        warnings.append(f"Other families had {counted(len(notes) - _MOST_NOTES, 'note')} like these.")
    return calls


def _by_codes(draft: Draft, mating: Mating, placed: list[Placed], options: ReadOptions, warnings: Remarks) -> Calls:
    """`draft` has the calls of this family alone."""
    # A three-way cross gives the F1's gamete as A or B, just as doubled haploids do.
    is_three_way = mating.cross.is_backcross and AB not in mating.cross.bits
    coded_as = DOUBLED_HAPLOID if is_three_way else cross_named(mating.kind)
    options = replace(options, cross=coded_as.name, generations=None)
    used = markers_on(placed)
    findings = Findings(code_counts=draft.calls.cut(used).word_counts())
    missing = no_calls_in(draft, findings.code_counts, neighbours_on(placed), options, warnings)
    present = {word: times for word, times in findings.code_counts.items() if word.upper() not in missing}
    coding = _coding(draft, coded_as, present, options, warnings)
    calls = translate(draft, used, coding, missing, options, findings, warnings)
    try:
        cross = settle_cross(calls, placed, coded_as, draft.calls, findings, warnings)
    except Question as question:  # its answer would be for all families
        raise InputError(f"Family {mating.name}: {question.finding}") from None
    if not cross.is_backcross and cross.is_to_second_parent != mating.cross.is_to_second_parent:
        warnings.append("Most of its calls are the donor's. Check that parent3 is the recurrent parent.")
    if cross.bits != mating.cross.bits:
        raise InputError(
            f"The calls of family {mating.name} are those of a backcross to the other parent. One to parent1 has A "
            "and H, and one to parent2 has H and B."
        )
    return calls


def _coding(draft: Draft, cross: Cross, present: dict[str, int], options: ReadOptions, warnings: Remarks) -> Coding:
    if not cross.is_biallelic:
        return FOUR_WAY_CODING
    if options.codes:
        return stated_coding(options.codes, cross)
    if draft.coding is not None or not present:
        return draft.coding or STANDARD_CODING
    no_neighbours = np.empty((0, 2), np.intp)
    return guess_coding(draft.calls, present, no_neighbours, cross, warnings)
