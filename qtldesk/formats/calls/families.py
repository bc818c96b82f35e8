"""The calls of several families, as parental origin within each."""

from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Calls, Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.populations.line_families import LineFamilies
from qtldesk.engine.genetics.crosses import THREE_WAY
from qtldesk.engine.genetics.matings import Mating
from qtldesk.formats.calls.one_cross import Genotypes, refuse_unknown, translate
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks, about
from qtldesk.formats.drafts.codes import FOUR_WAY_CODING, STANDARD_CODING, Coding, guess_coding, stated_coding
from qtldesk.formats.drafts.cross_type import settle_cross
from qtldesk.formats.drafts.draft import Draft, Findings
from qtldesk.formats.drafts.genetic_map import Placed, neighbours_on
from qtldesk.formats.drafts.parents import EITHER, Alleles, alleles_of, looks_like_nucleotides
from qtldesk.formats.evidence.no_calls import no_call_words, no_calls_in
from qtldesk.formats.text.table import ALL, Table

#: The largest share of homozygous calls that may fit neither parent, and of all calls.
_MOST_FOREIGN, _MOST_UNFITTING = 0.05, 0.2


def read_families(
    draft: Draft, assigned: list[Mating | None], placed: list[Placed], options: ReadOptions, warnings: Remarks
) -> tuple[Genotypes, LineFamilies]:
    offspring = np.flatnonzero([mating is not None for mating in assigned])
    matings, names = LineFamilies.of([mating for mating in assigned if mating]), draft.individuals or []
    counts = {w: n for w, n in draft.calls.word_counts().items() if w.upper() not in no_call_words(options)}
    calls = np.zeros((draft.calls.shape[0], len(offspring)), dtype=np.uint8)
    absent = [line for line in matings.founders if line not in names]
    if not absent and not options.codes:
        alleles = alleles_of(draft.calls, counts, no_call_words(options))
        refuse_unknown(draft, alleles, counts, options)
        unfitting = 0
        for mating, rows in matings.groups():
            parents = {line: draft.calls.cut(ALL, [names.index(line)]) for line in mating.parents}
            calls[:, rows], lost = _by_parents(draft.calls.cut(ALL, offspring[rows]), parents, mating, alleles)
            unfitting += lost
        warnings.append(
            "The calls were compared with the parents' rows. Where a family's parents do not differ, they are missing."
        )
        if unfitting:
            warnings.append(f"{counted(unfitting, 'call')} that the cross cannot have became missing.")
    elif looks_like_nucleotides(counts) and not options.codes:
        raise InputError(f"The genotypes in {draft.name} are nucleotides, but there is no row for {listing(absent)}.")
    else:
        notes: Remarks = []
        for mating, rows in matings.groups():
            own = replace(draft, calls=draft.calls.cut(ALL, offspring[rows]))
            calls[:, rows] = _by_codes(own, mating, placed, options, notes)
        warnings += notes[:8]
        if len(notes) > 8:
            warnings.append(f"Other families had {counted(len(notes) - 8, 'note')} like these.")
    return Genotypes(calls, offspring, np.ones(len(calls), bool), None), matings


def _by_parents(cells: Table, parents: dict[str, Table], mating: Mating, alleles: Alleles) -> tuple[Calls, int]:
    """A call allows each genotype whose two lines have its two alleles."""
    first, second = alleles.first[cells.codes], alleles.second[cells.codes]
    own = {
        line: np.where(alleles.first[row.codes] == alleles.second[row.codes], alleles.first[row.codes], -1)
        for line, row in parents.items()
    }
    typed = (first != -1) & np.all([allele >= 0 for allele in own.values()], axis=0)
    calls, bits = np.zeros(first.shape, dtype=np.uint8), mating.cross.bits
    for bit, (i, j) in zip(bits, mating.genotypes, strict=True):
        same = (first == own[i]) & (second == own[j]) | (first == own[j]) & (second == own[i])
        calls[typed & (same | (first == EITHER) & (own[i] != own[j]))] |= bit
    unfitting, total = typed & (calls == 0), max(int(typed.sum()), 1)
    foreign = unfitting & (first == second) & (first >= 0)
    calls[calls == sum(bits)] = 0
    if foreign.sum() > _MOST_FOREIGN * total or unfitting.sum() > _MOST_UNFITTING * (
        np.count_nonzero(calls) + unfitting.sum()
    ):
        raise InputError(
            f"{unfitting.sum() / total:.0%} of the calls of family {mating.name} cannot come from that cross. "
            "Check its type and its parents."
        )
    if not calls.any():
        raise InputError(f"The parents of family {mating.name} differ at no marker.")
    return calls, int(unfitting.sum())


def _by_codes(draft: Draft, mating: Mating, placed: list[Placed], options: ReadOptions, warnings: Remarks) -> Calls:
    used = np.sort(np.concatenate([p.markers for p in placed]))
    autosomal: Ints = np.concatenate([p.markers for p in [p for p in placed if not p.is_x] or placed])
    findings, notes = Findings(code_counts=draft.calls.cut(used).word_counts()), Remarks()
    kind = "dh" if mating.plain_cross is THREE_WAY else mating.kind
    no_calls = no_calls_in(draft, findings.code_counts, neighbours_on(placed), replace(options, cross=kind), notes)
    present = {word: times for word, times in findings.code_counts.items() if word.upper() not in no_calls}
    coding = _coding(draft, kind, present, options, notes)
    calls = translate(draft, used, coding, no_calls, options, findings, notes)
    try:
        cross = settle_cross(calls, autosomal, kind, draft.calls, notes)
    except Question as doubt:
        raise InputError(f"Family {mating.name}: {doubt.text.removesuffix(' Which cross is this?')}") from None
    if cross.bits != mating.cross.bits:
        raise InputError(
            f"The calls of family {mating.name} are those of a backcross to the other parent. One to parent1 has A "
            "and H, and one to parent2 has H and B."
        )
    warnings += [about(f"Family {mating.name}", note) for note in notes]
    return calls


def _coding(draft: Draft, kind: str, present: dict[str, int], options: ReadOptions, warnings: Remarks) -> Coding:
    if kind == "4way":
        return FOUR_WAY_CODING
    if options.codes:
        return stated_coding(replace(options, cross=kind))
    if draft.coding is not None or not present:
        return draft.coding or STANDARD_CODING
    return guess_coding(draft.calls, present, np.empty((0, 2), np.intp), kind, warnings)
