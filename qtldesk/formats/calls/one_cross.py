"""The calls of one cross: by stated or guessed codes, or by comparison with the parents' rows."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.errors import InputError, unknown_name
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.genetics.crosses import MISSING
from qtldesk.formats.calls.genotypes import Genotypes, refuse_unknown, translate
from qtldesk.formats.common.ids import odd_names
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks, quoted
from qtldesk.formats.drafts.codes import CODE_ORDER, FOUR_WAY_CODING, LETTERS, Coding, stated_coding
from qtldesk.formats.drafts.draft import Draft, Findings
from qtldesk.formats.drafts.genetic_map import Placed, markers_on, neighbours_on
from qtldesk.formats.drafts.joins import match_names, report_unmatched
from qtldesk.formats.drafts.parents import (
    Alleles,
    Origin,
    alleles_of,
    find_parents,
    is_borne_out,
    looks_like_nucleotides,
    parental_origin,
)
from qtldesk.formats.evidence.coding import guess_coding, looks_four_way
from qtldesk.formats.evidence.no_calls import no_calls_in
from qtldesk.formats.evidence.non_individuals import set_aside


@dataclass(frozen=True)
class _Words:
    """What the draft's table of genotypes holds."""

    #: How often each word occurs that is no missing call.
    counts: dict[str, int]
    #: In capitals.
    missing: frozenset[str]

    @property
    def are_nucleotides(self) -> bool:
        return looks_like_nucleotides(self.counts)

    @property
    def are_raw(self) -> bool:
        """Whether they could be alleles, which mean nothing without the parents."""
        return self.are_nucleotides or all(word[-1].isdigit() for word in self.counts)

    @property
    def have_dominant_letters(self) -> bool:
        letters = {word.upper() for word in self.counts}
        return letters <= set(LETTERS) and not letters.isdisjoint("CD")


def read_genotypes(
    draft: Draft, placed: list[Placed], options: ReadOptions, findings: Findings, warnings: Remarks
) -> Genotypes:
    used = markers_on(placed)
    neighbours = neighbours_on(placed)
    counts = draft.calls.cut(used).word_counts()
    findings.code_counts = counts
    missing = no_calls_in(draft, counts, neighbours, options, warnings)
    words = _Words({word: times for word, times in counts.items() if word.upper() not in missing}, missing)
    findings.meanings = {word: MISSING for word in counts if word not in words.counts}

    coding = _known_coding(draft, words, options)
    if coding is None:
        if by_parents := _by_parents(draft, words, neighbours, options, findings, warnings):
            return by_parents
        # Males pass from one homozygote straight to the other on X, which would mislead the guess.
        autosomal = neighbours[:0] if all(p.is_x for p in placed) else neighbours
        try:
            coding = guess_coding(draft.calls, words.counts, autosomal, options.stated_cross, warnings)
        except Question as question:
            findings.meanings |= _proposal(question, words.counts, options)
            raise
    calls = translate(draft, used, coding, missing, options, findings, warnings)
    if not coding.four_way:
        warnings.insert(0, Decision("codes", _in_brief(findings)))

    parents = [k for k, name in enumerate(draft.individuals or ()) if name in options.parents]
    offspring = np.setdiff1d(np.arange(calls.shape[1]), parents)
    if parents:
        set_aside(draft, parents, "the parents", findings, warnings, can_be_kept=False)
        calls = calls[:, offspring]
    return Genotypes(
        calls=calls,
        offspring=offspring,
        usable=np.ones(len(calls), bool),
        parents=draft.parents or coding.parents,
        four_way=coding.four_way,
    )


def _known_coding(draft: Draft, words: _Words, options: ReadOptions) -> Coding | None:
    """The user's, the format's, or that of a four-way cross."""
    if options.codes:
        return stated_coding(options.codes, options.stated_cross)
    if draft.coding is not None:
        return draft.coding
    if not words.counts:
        raise InputError(f"{draft.name} holds no genotypes: every call is missing.")
    cross = draft.known_cross(options)
    is_four_way = looks_four_way(words.counts) if cross is None else not cross.is_biallelic
    return FOUR_WAY_CODING if is_four_way else None


def _proposal(question: Question, words: Collection[str], options: ReadOptions) -> dict[str, int]:
    """What the words would mean under the first of the choices."""
    if not question.choices:
        return {}
    codes, _ = question.choices[0]
    cross = options.stated_cross
    # Only a backcross changes what two codes stand for. That they are too few for an F2 is for the trial to say.
    coding = stated_coding(codes, cross if cross is not None and cross.is_backcross else None)
    return {word: call for word in words if (call := coding.call(word)) is not None}


def _in_brief(findings: Findings) -> str:
    """Such as "codes A, H and B, with - missing"."""
    by_count = sorted(findings.meanings, key=lambda word: -findings.code_counts[word])
    codes = [next((word for word in by_count if findings.meanings[word] == call), "") for call in CODE_ORDER]
    text = f"codes {listing(filter(None, codes))}"
    if missing := [word for word in by_count if word and findings.meanings[word] == MISSING]:
        text += f", with {listing(quoted(missing), most=3)} missing"
    return text


def _by_parents(
    draft: Draft, words: _Words, neighbours: Ints, options: ReadOptions, findings: Findings, warnings: Remarks
) -> Genotypes | None:
    """None if there are no parents' rows, or if the calls make more sense as they are."""
    names = draft.individuals or []
    table = draft.calls
    alleles = alleles_of(table, words.counts, words.missing)
    rows = _stated_parents(names, words, options) or _found_parents(draft, words, alleles, options)
    if rows is None and words.are_nucleotides:
        text = f"The genotypes in {draft.name} are nucleotides, so the parents' own rows are needed. Which are they?"
        raise Question(text, "parents", hint="with the IDs of the parents' rows, first parent first")
    if rows is None or words.have_dominant_letters:
        return None
    refuse_unknown(draft, alleles, words.counts, options)
    offspring = np.setdiff1d(np.arange(len(names)), rows)
    origin = parental_origin(table, alleles, rows, offspring)
    is_odd = odd_names(names, names)
    named = bool(options.parents) or is_odd is None or all(is_odd[row] for row in rows)
    if not words.are_nucleotides and not is_borne_out(origin, table.cut(columns=offspring), neighbours, named=named):
        return None

    parents = (names[rows[0]], names[rows[1]])
    if not origin.informative.any():
        text = f"{parents[0]} and {parents[1]} differ at no marker."
        raise Question(text, "parents", hint="with the true parents' IDs")
    findings.set_aside |= {names[row]: table.column_table(row) for row in rows}
    findings.code_counts = {}  # no word has one meaning at all markers
    _report_comparison(draft, parents, origin, findings, warnings)
    return Genotypes(calls=origin.calls, offspring=offspring, usable=origin.informative, parents=parents)


def _stated_parents(names: list[str], words: _Words, options: ReadOptions) -> tuple[int, int] | None:
    """Their rows. With codes of origin, the user may name the parents although they have none."""
    if not options.parents or not (words.are_nucleotides or set(options.parents) & set(names)):
        return None
    for name in options.parents:
        if name not in names:
            text = str(unknown_name("individual", name, names))
            raise Question(text, "parents", hint="with the IDs of the parents' rows")
    first, second = options.parents
    return names.index(first), names.index(second)


def _found_parents(draft: Draft, words: _Words, alleles: Alleles, options: ReadOptions) -> tuple[int, int] | None:
    """Rows without traits are likely candidates."""
    names = draft.individuals
    if not names:
        return None
    measured = {name for part in draft.traits for name in part.individuals or names}
    places = match_names(names, list(measured), options, [])
    unmeasured = {name for name, place in zip(names, places, strict=True) if place < 0} if measured else set()
    rows = find_parents(draft.calls, alleles, names, unmeasured, anyone=words.are_raw)
    if rows is not None and not words.are_nucleotides and any(names[row] in options.keep for row in rows):
        return None
    return rows


def _report_comparison(
    draft: Draft, parents: tuple[str, str], origin: Origin, findings: Findings, warnings: Remarks
) -> None:
    text = f"The calls were compared with those of the first and second parent, rows {listing(parents)}."
    warnings.insert(0, Decision("parents", f"calls compared with the parents {listing(quoted(parents))}", text))
    silent = [draft.markers[k] for k in np.flatnonzero(~origin.informative)]
    report_unmatched(silent, "marker", "at which the parents do not clearly differ, left out", findings, warnings)
    if origin.foreign:
        warnings.append(f"{counted(origin.foreign, 'call')} had an allele of neither parent, and became missing.")
