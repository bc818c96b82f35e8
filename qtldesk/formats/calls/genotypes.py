"""Turning a table of codes into calls, once it is known what the codes mean."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Calls, Ints
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.genetics.crosses import MISSING
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks, quoted
from qtldesk.formats.drafts.codes import CODES_HINT, Coding
from qtldesk.formats.drafts.draft import Draft, Findings
from qtldesk.formats.drafts.parents import (
    Alleles,
)
from qtldesk.formats.evidence.no_calls import stated_no_calls
from qtldesk.formats.text.numbers import is_number

#: Unknown codes in a larger share of the calls, or more of them, are genotypes. It would be wrong to blank them.
_MOST_TO_BLANK = 0.15
_MOST_WORDS_TO_BLANK = 12
#: Markers that are translated at a time, which bounds the memory that it takes.
_BLOCK = 1000


@dataclass(frozen=True, kw_only=True)
class Genotypes:
    #: (the draft's markers, `offspring`).
    calls: Calls
    #: The draft's individuals without the parents.
    offspring: Ints
    #: By marker of the draft.
    usable: Bools
    parents: tuple[str, str] | None = None
    four_way: bool = False


def translate(
    draft: Draft,
    used: Ints,
    coding: Coding,
    missing: Collection[str],
    options: ReadOptions,
    findings: Findings,
    warnings: Remarks,
) -> Calls:
    """(markers, individuals). `findings.code_counts` has counted the words at the markers that are `used`.

    `missing` are words in capitals. One that the coding lists is a genotype, unless the user says otherwise.
    """
    counts = findings.code_counts
    stated = stated_no_calls(list(counts), options)
    meaning = {word: MISSING if word.upper() in stated else coding.call(word) for word in counts}
    unknown = [word for word, call in meaning.items() if call is None and word.upper() not in missing]
    findings.meanings = {word: call or MISSING for word, call in meaning.items() if word not in unknown}
    if unknown and not coding.others_missing:
        raise _unknown_code(draft, used, unknown, counts, options)
    if unknown:
        number = sum(counts[word] for word in unknown)
        cells = counted(number, "call")
        text = f"{cells} with codes that the file does not declare ({listing(unknown)}) became missing."
        warnings.append(Decision("codes", "", text, doubtful=number > _MOST_TO_BLANK * sum(counts.values())))

    table = draft.calls
    lookup = np.array([meaning.get(word) or MISSING for word in table.sheet.words], dtype=np.uint8)
    calls = np.empty(table.shape, dtype=np.uint8)
    for start in range(0, len(calls), _BLOCK):
        block = slice(start, start + _BLOCK)
        calls[block] = lookup[table.cut(block).codes]
    return calls


def refuse_unknown(draft: Draft, alleles: Alleles, counts: dict[str, int], options: ReadOptions) -> None:
    if alleles.unknown:
        raise _unknown_code(draft, np.arange(len(draft.markers)), alleles.unknown, counts, options)


def _unknown_code(
    draft: Draft, used: Ints, unknown: Collection[str], counts: dict[str, int], options: ReadOptions
) -> Question:
    table = draft.calls.cut(used)
    marker, individual = table.find(unknown)
    word = table.text(marker, individual)
    details = counted(counts[word], "cell")
    by_count = sorted(counts, key=lambda other: -counts[other])
    if known := [other for other in by_count if other and other not in unknown]:
        details += f"; the others hold {listing(known, most=8)}"
    text = (
        f"{table.where(marker, individual)}: “{word[:40]}” is not a genotype code, at marker "
        f"{draft.markers[used[marker]]} ({details})."
    )
    share = sum(counts[other] for other in unknown) / sum(counts.values())
    if len(unknown) > _MOST_WORDS_TO_BLANK or share > _MOST_TO_BLANK:
        return Question(f"{text} Correct it, or state what the codes mean.", "codes", hint=CODES_HINT)
    label = f"{listing(quoted(unknown), most=3)} {'is a missing call' if len(unknown) == 1 else 'are missing calls'}"
    text += " Correct it, state the codes, or treat it as missing."
    if any(is_number(other) or "," in other for other in unknown):  # a trait may have that value
        return Question(text, "no_call", [(tuple(unknown), label)])
    return Question(text, "missing", [((*options.missing, *unknown), label)])
