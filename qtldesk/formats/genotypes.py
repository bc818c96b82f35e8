"""A table of codes becomes calls."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.arrays import Bools, Calls, Ints
from qtldesk.engine.errors import InputError, unknown_name
from qtldesk.engine.genotypes.crosses import MISSING
from qtldesk.engine.prose import counted, listing
from qtldesk.formats.codes import Coding, four_way_coding, guess_coding, stated_coding
from qtldesk.formats.draft import Draft, Findings
from qtldesk.formats.genetic_map import Placed
from qtldesk.formats.joins import report
from qtldesk.formats.numbers import missing_words
from qtldesk.formats.options import Question, ReadOptions
from qtldesk.formats.parents import Alleles, alleles_of, find_parents, looks_like_nucleotides, parental_origin

# Spellings of a missing call that could not be a trait's.
_NO_CALL = frozenset(["U", "N", "NN", "NC", "./.", "-/-", "N/N", "??", "..", "ND", "N.D.", "-9", "-99"])


@dataclass(frozen=True)
class Genotypes:
    #: (the draft's markers, `offspring`).
    calls: Calls
    #: The draft's individuals without the parents, and its markers that can be used.
    offspring: Ints
    usable: Bools
    parents: tuple[str, str] | None
    four_way: bool = False


def no_call_words(options: ReadOptions) -> frozenset[str]:
    return missing_words(options) | _NO_CALL


def read_genotypes(
    draft: Draft, placed: list[Placed], options: ReadOptions, findings: Findings, warnings: list[str]
) -> Genotypes:
    used = np.sort(np.concatenate([p.markers for p in placed]))
    counts = findings.code_counts = draft.calls.cut(used).word_counts()
    missing = no_call_words(options)
    present = {word: times for word, times in counts.items() if word.upper() not in missing}
    if not present and draft.coding is None:
        raise InputError(f"{draft.name} holds no genotypes: every call is missing.")
    if options.codes:
        coding = stated_coding(options)
    elif draft.coding is not None:
        coding = draft.coding
    elif four_way := four_way_coding(present, options.cross or draft.cross):
        coding = four_way
    elif by_parents := _by_parents(draft, present, options, findings, warnings):
        return by_parents
    else:
        pairs = [np.column_stack([p.markers[:-1], p.markers[1:]]) for p in placed if not p.is_x]
        coding = guess_coding(draft.calls, present, np.concatenate([np.empty((0, 2), np.intp), *pairs]), warnings)
    calls = translate(draft, used, coding, options, findings, warnings)
    names = draft.individuals or []
    offspring = np.array([k for k in range(calls.shape[1]) if not names or names[k] not in options.parents])
    if len(offspring) < calls.shape[1]:
        warnings.append(f"The rows of the parents, {listing(options.parents)}, were left out.")
        calls = calls[:, offspring]
    return Genotypes(calls, offspring, np.ones(len(calls), bool), draft.parents or coding.parents, coding.four_way)


def _by_parents(
    draft: Draft, counts: dict[str, int], options: ReadOptions, findings: Findings, warnings: list[str]
) -> Genotypes | None:
    names, table = draft.individuals or [], draft.calls
    alleles = alleles_of(table, counts, no_call_words(options))
    nucleotides = looks_like_nucleotides(counts)
    raw = nucleotides or all(word[-1].isdigit() for word in counts)
    if options.parents and (nucleotides or set(options.parents) & set(names)):
        for name in (name for name in options.parents if name not in names):
            raise Question(
                f"{unknown_name('individual', name, names)}", "parents", hint="with the IDs of the parents' rows"
            )
        rows: tuple[int, int] | None = names.index(options.parents[0]), names.index(options.parents[1])
    else:
        measured = {name for part in draft.traits for name in part.individuals or names}
        rows = (
            find_parents(table, alleles, names, set(names) - measured if measured else (), anyone=raw)
            if names
            else None
        )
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
    if not origin.informative.any():
        raise Question(
            f"{parents[0]} and {parents[1]} differ at no marker.", "parents", hint="with the true parents' IDs"
        )
    warnings.append(f"The calls were compared with those of the first and second parent, rows {listing(parents)}.")
    silent = [draft.markers[k] for k in np.flatnonzero(~origin.informative)]
    report(silent, "marker", "at which the parents do not clearly differ, left out", findings, warnings)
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
    return Question(
        f"{table.where(marker, individual)}: “{word[:40]}” is not a genotype code, at marker "
        f"{draft.markers[used[marker]]} ({counted(counts[word], 'cell')}{known}). "
        "Correct it, state the codes (--codes), or treat it as missing.",
        "missing",
        [((*options.missing, word), f"“{word[:40]}” is a missing call")],
    )


def translate(
    draft: Draft, used: Ints, coding: Coding, options: ReadOptions, findings: Findings, warnings: list[str]
) -> Calls:
    table, counts, missing = draft.calls, findings.code_counts, no_call_words(options)
    stated = {word.upper() for word in options.missing}
    meaning = {word: MISSING if word.upper() in stated else coding.call(word) for word in counts}
    unknown = [word for word, call in meaning.items() if call is None and word.upper() not in missing]
    findings.meanings = {word: call or MISSING for word, call in meaning.items() if word not in unknown}
    if unknown and not coding.others_missing:
        raise _unknown_code(draft, used, unknown, counts, options)
    if unknown:
        cells = counted(sum(counts[word] for word in unknown), "call")
        warnings.append(f"{cells} with codes that the file does not declare ({listing(unknown)}) became missing.")
    lookup = np.array([meaning.get(word) or MISSING for word in table.sheet.words], dtype=np.uint8)
    calls = np.empty(table.shape, dtype=np.uint8)
    for start in range(0, len(calls), 1000):
        calls[start : start + 1000] = lookup[table.cut(slice(start, start + 1000)).codes]
    return calls
