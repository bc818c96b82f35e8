"""A table of codes becomes calls."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls, Ints
from qtldesk.engine.core.errors import InputError, unknown_name
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.genetics.crosses import MISSING
from qtldesk.formats.common.ids import odd_names
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks, quoted
from qtldesk.formats.drafts.codes import CODE_ORDER, CODES_HINT, Coding, four_way_coding, guess_coding, stated_coding
from qtldesk.formats.drafts.draft import Draft, Findings
from qtldesk.formats.drafts.genetic_map import Placed, neighbours_on
from qtldesk.formats.drafts.joins import match_names, report_unmatched
from qtldesk.formats.drafts.parents import (
    Alleles,
    alleles_of,
    find_parents,
    is_borne_out,
    looks_like_nucleotides,
    parental_origin,
)
from qtldesk.formats.evidence.no_calls import no_calls_in, stated_no_calls
from qtldesk.formats.evidence.non_individuals import set_aside
from qtldesk.formats.text.numbers import is_number

#: Unknown codes in a larger share of the calls are genotypes, and it would be wrong to offer to blank them.
_MOST_TO_BLANK = 0.15


@dataclass(frozen=True)
class Genotypes:
    #: (the draft's markers, `offspring`).
    calls: Calls
    #: The draft's individuals without the parents, and its markers that can be used.
    offspring: Ints
    usable: Bools
    parents: tuple[str, str] | None
    four_way: bool = False


def read_genotypes(
    draft: Draft, placed: list[Placed], options: ReadOptions, findings: Findings, warnings: Remarks
) -> Genotypes:
    used = np.sort(np.concatenate([p.markers for p in placed]))
    counts = findings.code_counts = draft.calls.cut(used).word_counts()
    neighbours = neighbours_on(placed)
    missing = no_calls_in(draft, counts, neighbours, options, warnings)
    present = {word: times for word, times in counts.items() if word.upper() not in missing}
    findings.meanings = {word: MISSING for word in counts if word not in present}
    if not present and draft.coding is None and not options.codes:
        raise InputError(f"{draft.name} holds no genotypes: every call is missing.")
    if options.codes:
        coding = stated_coding(options)
    elif draft.coding is not None:
        coding = draft.coding
    elif four_way := four_way_coding(present, options.cross or draft.cross):
        coding = four_way
    elif by_parents := _by_parents(draft, present, missing, neighbours, options, findings, warnings):
        return by_parents
    else:
        try:
            # Males pass from one homozygote straight to the other on X, which would mislead the guess.
            autosomal = neighbours[:0] if all(p.is_x for p in placed) else neighbours
            coding = guess_coding(draft.calls, present, autosomal, options.cross, warnings)
        except Question as question:
            findings.meanings |= _proposal(question, present, options)
            raise
    calls = translate(draft, used, coding, missing, options, findings, warnings)
    if not coding.four_way:
        warnings.insert(0, Decision("codes", _in_brief(findings)))
    names = draft.individuals or []
    parents = [k for k, name in enumerate(names) if name in options.parents]
    offspring = np.setdiff1d(np.arange(calls.shape[1]), parents)
    if parents:
        set_aside(draft, parents, "the parents", findings, warnings, can_be_kept=False)
        calls = calls[:, offspring]
    return Genotypes(calls, offspring, np.ones(len(calls), bool), draft.parents or coding.parents, coding.four_way)


def _proposal(question: Question, words: Collection[str], options: ReadOptions) -> dict[str, int]:
    """What the words would mean under the first of the choices."""
    if not question.choices:
        return {}
    coding = stated_coding(
        ReadOptions(cross="bc" if options.cross == "bc" else None, codes=tuple(question.choices[0][0]))
    )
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
    draft: Draft,
    counts: dict[str, int],
    missing: Collection[str],
    neighbours: Ints,
    options: ReadOptions,
    findings: Findings,
    warnings: Remarks,
) -> Genotypes | None:
    names, table = draft.individuals or [], draft.calls
    alleles = alleles_of(table, counts, missing)
    nucleotides = looks_like_nucleotides(counts)
    raw = nucleotides or all(word[-1].isdigit() for word in counts)
    rows: tuple[int, int] | None = None
    if options.parents and (nucleotides or set(options.parents) & set(names)):
        for name in (name for name in options.parents if name not in names):
            raise Question(
                f"{unknown_name('individual', name, names)}", "parents", hint="with the IDs of the parents' rows"
            )
        rows = names.index(options.parents[0]), names.index(options.parents[1])
    elif names:
        measured = {name for part in draft.traits for name in part.individuals or names}
        unmeasured = [
            name
            for name, place in zip(names, match_names(names, list(measured), options, []), strict=True)
            if place < 0
        ]
        rows = find_parents(table, alleles, names, set(unmeasured) if measured else (), anyone=raw)
        if rows is not None and not nucleotides and {names[row] for row in rows} & set(options.keep):
            rows = None
    if rows is None and nucleotides:
        raise Question(
            f"The genotypes in {draft.name} are nucleotides, so the parents' own rows are needed. Which are they?",
            "parents",
            hint="with the IDs of the parents' rows, first parent first",
        )
    if rows is None or (not raw and {"C", "D"} & {word.upper() for word in counts} and _is_lettered(counts)):
        return None
    refuse_unknown(draft, alleles, counts, options)
    parents = names[rows[0]], names[rows[1]]
    offspring = np.setdiff1d(np.arange(len(names)), rows)
    origin = parental_origin(table, alleles, rows, offspring)
    odd = odd_names(names, names)
    named = bool(options.parents) or odd is None or all(odd[row] for row in rows)
    if not nucleotides and not is_borne_out(origin, table.cut(columns=offspring), neighbours, named=named):
        return None
    if not origin.informative.any():
        raise Question(
            f"{parents[0]} and {parents[1]} differ at no marker.", "parents", hint="with the true parents' IDs"
        )
    text = f"The calls were compared with those of the first and second parent, rows {listing(parents)}."
    warnings.insert(0, Decision("parents", f"calls compared with the parents {listing(quoted(parents))}", text))
    findings.set_aside |= {names[row]: table.cut(columns=[row]) for row in rows}
    silent = [draft.markers[k] for k in np.flatnonzero(~origin.informative)]
    report_unmatched(silent, "marker", "at which the parents do not clearly differ, left out", findings, warnings)
    if origin.foreign:
        warnings.append(f"{counted(origin.foreign, 'call')} had an allele of neither parent, and became missing.")
    findings.code_counts = {}
    return Genotypes(origin.calls, offspring, origin.informative, parents)


def _is_lettered(counts: Collection[str]) -> bool:
    return {word.upper() for word in counts} <= set("AHBCD")


def refuse_unknown(draft: Draft, alleles: Alleles, counts: dict[str, int], options: ReadOptions) -> None:
    if alleles.unknown:
        raise _unknown_code(draft, np.arange(len(draft.markers)), alleles.unknown, counts, options)


def _unknown_code(
    draft: Draft, used: Ints, unknown: Collection[str], counts: dict[str, int], options: ReadOptions
) -> Question:
    table = draft.calls.cut(used)
    marker, individual = table.find(unknown)
    word = table.text(marker, individual)
    known = listing((w for w in sorted(counts, key=lambda w: -counts[w]) if w and w not in unknown), most=8)
    known = f"; the others hold {known}" if known else ""
    text = (
        f"{table.where(marker, individual)}: “{word[:40]}” is not a genotype code, at marker "
        f"{draft.markers[used[marker]]} ({counted(counts[word], 'cell')}{known})."
    )
    if len(unknown) > 12 or sum(counts[other] for other in unknown) > _MOST_TO_BLANK * sum(counts.values()):
        return Question(f"{text} Correct it, or state what the codes mean.", "codes", hint=CODES_HINT)
    label = f"{listing(quoted(unknown), most=3)} {'is a missing call' if len(unknown) == 1 else 'are missing calls'}"
    text += " Correct it, state the codes, or treat it as missing."
    if any(is_number(other) or "," in other for other in unknown):  # a trait may have that value
        return Question(text, "no_call", [(tuple(unknown), label)])
    return Question(text, "missing", [((*options.missing, *unknown), label)])


def translate(
    draft: Draft,
    used: Ints,
    coding: Coding,
    missing: Collection[str],
    options: ReadOptions,
    findings: Findings,
    warnings: Remarks,
) -> Calls:
    """`missing` are words in capitals. One that the coding lists is a genotype, unless the user says otherwise."""
    table, counts = draft.calls, findings.code_counts
    stated = stated_no_calls(list(counts), options)
    meaning = {word: MISSING if word.upper() in stated else coding.call(word) for word in counts}
    unknown = [word for word, call in meaning.items() if call is None and word.upper() not in missing]
    findings.meanings = {word: call or MISSING for word, call in meaning.items() if word not in unknown}
    if unknown and not coding.others_missing:
        raise _unknown_code(draft, used, unknown, counts, options)
    if unknown:
        number = sum(counts[word] for word in unknown)
        text = (
            f"{counted(number, 'call')} with codes that the file does not declare ({listing(unknown)}) became missing."
        )
        warnings.append(Decision("codes", "", text, doubtful=number > _MOST_TO_BLANK * sum(counts.values())))
    lookup = np.array([meaning.get(word) or MISSING for word in table.sheet.words], dtype=np.uint8)
    calls = np.empty(table.shape, dtype=np.uint8)
    for start in range(0, len(calls), 1000):
        calls[start : start + 1000] = lookup[table.cut(slice(start, start + 1000)).codes]
    return calls
