"""A table of codes becomes calls of a known cross."""

from dataclasses import dataclass

import numpy as np

from qtldesk.engine.arrays import Calls, Ints
from qtldesk.engine.errors import InputError
from qtldesk.engine.genotypes.crosses import AA, AB, BB, F2, MISSING, Cross
from qtldesk.engine.prose import counted
from qtldesk.formats.codes import Coding, guess_coding, stated_coding
from qtldesk.formats.cross_type import (
    INBRED,
    MOST_RESIDUAL_HETEROZYGOTES,
    MOST_STRAY_CALLS,
    ask_cross,
    call_counts,
    choose_cross,
    possible_calls,
)
from qtldesk.formats.draft import Draft, Findings
from qtldesk.formats.genetic_map import Placed
from qtldesk.formats.numbers import missing_words
from qtldesk.formats.options import Question, ReadOptions

# Spellings of a missing call that could not be a trait's.
_NO_CALL = frozenset(["U", "N", "NN", "NC", "./.", "-/-", "N/N", "??", "..", "ND", "N.D."])


@dataclass(frozen=True)
class Genotypes:
    cross: Cross
    coding: Coding
    #: (the draft's markers, individuals).
    calls: Calls


def read_genotypes(
    draft: Draft, placed: list[Placed], options: ReadOptions, warnings: list[str], findings: Findings
) -> Genotypes:
    findings.code_counts = draft.calls.word_counts()
    coding = _find_coding(draft, findings.code_counts, placed, options, warnings)
    calls = _translate(draft, coding, options, findings)
    autosomes = [p for p in placed if not p.is_x] or placed
    autosomal = np.concatenate([p.markers for p in autosomes])
    counts = call_counts(calls)[autosomal]
    if not counts[:, 1:].any():
        raise InputError(f"{draft.calls.sheet.name} holds no genotypes: every call is missing.")
    if options.cross == "bc" and not counts[:, AB].any() and counts[:, AA].any() and counts[:, BB].any():
        warnings.append("This backcross has no heterozygous code, so the second parent's code was taken as that.")
        calls[autosomal] = np.where(calls[autosomal] == BB, AB, calls[autosomal])
        counts = call_counts(calls)[autosomal]
    cross = choose_cross(counts, options.cross, draft.calls.sheet.name)
    _blank_impossible(draft, calls, autosomal, counts.sum(axis=0), cross, warnings)
    return Genotypes(cross, coding, calls)


def _find_coding(
    draft: Draft, counts: dict[str, int], placed: list[Placed], options: ReadOptions, warnings: list[str]
) -> Coding:
    if options.codes:
        return stated_coding(options)
    missing = missing_words(options) | _NO_CALL
    counts = {word: times for word, times in counts.items() if word.upper() not in missing}
    if not counts:
        raise InputError(f"{draft.calls.sheet.name} holds no genotypes: every call is missing.")
    pairs = [np.column_stack([p.markers[:-1], p.markers[1:]]) for p in placed if not p.is_x]
    return guess_coding(draft.calls, counts, np.concatenate([np.empty((0, 2), np.intp), *pairs]), warnings)


def _translate(draft: Draft, coding: Coding, options: ReadOptions, findings: Findings) -> Calls:
    table = draft.calls
    missing = missing_words(options) | _NO_CALL
    counts = findings.code_counts
    meaning = {word: coding.call(word) for word in counts}
    unknown = [word for word, call in meaning.items() if call is None and word.upper() not in missing]
    findings.meanings = {word: call or MISSING for word, call in meaning.items() if word not in unknown}
    if unknown:
        marker, individual = table.find(unknown)
        word = table.text(marker, individual)
        known = ", ".join(sorted(w for w, call in meaning.items() if call)[:8]) or "none of those given"
        raise Question(
            f"{table.where(marker, individual)}: “{word[:40]}” is not a genotype code, at marker "
            f"{draft.markers[marker]} ({counted(counts[word], 'cell')}; the known codes are {known}). "
            "Correct it, state the codes, or treat it as missing.",
            "missing",
            [((*options.missing, word), f"“{word[:40]}” is a missing call")],
        )
    lookup = np.array([meaning.get(word) or MISSING for word in table.sheet.words], dtype=np.uint8)
    calls = np.empty(table.shape, dtype=np.uint8)
    for start in range(0, len(calls), 1000):
        calls[start : start + 1000] = lookup[table.cut(slice(start, start + 1000)).codes]
    return calls


def _blank_impossible(
    draft: Draft, calls: Calls, autosomal: Ints, counts: Ints, cross: Cross, warnings: list[str]
) -> None:
    possible = possible_calls(cross)
    impossible = [value for value in np.flatnonzero(counts) if value and not possible[value]]
    if impossible:
        number = int(counts[impossible].sum())
        share = number / counts[1:].sum()
        marker = next(int(m) for m in autosomal if np.isin(calls[m], impossible).any())
        individual = int(np.argmax(np.isin(calls[marker], impossible)))
        found = (
            f"{counted(number, 'call')} ({share:.1%}) {'is' if number == 1 else 'are'} "
            f"{'heterozygous' if impossible == [AB] else F2.call_name(int(impossible[0]))}, which does not fit "
            f"the cross ({cross.title}); the first is “{draft.calls.text(marker, individual)}” in "
            f"{draft.calls.where(marker, individual)}."
        )
        if share > (MOST_RESIDUAL_HETEROZYGOTES if cross.key in INBRED else MOST_STRAY_CALLS):
            raise ask_cross(
                f"{found} What kind of cross is this?", [k for k in ("f2", "bc", *INBRED) if k != cross.key]
            )
        warnings.append(f"{found} Such calls were read as missing.")
    absent = [name for name, bit in zip(cross.genotypes, cross.bits, strict=True) if not counts[bit]]
    if absent and not any(counts[value] for value in range(1, len(counts)) if value not in cross.bits):
        warnings.append(f"No call is {' or '.join(absent)}, though this cross ({cross.title}) should have such calls.")
    for marker in autosomal:
        calls[marker] = possible[calls[marker]]
