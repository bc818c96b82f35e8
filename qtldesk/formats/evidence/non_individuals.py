"""Rows among the individuals that are none: totals, means, units, and notes on the markers such as REF and ALT."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from qtldesk.engine.core.arrays import Bools, Ints
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common.ids import odd_names
from qtldesk.formats.common.names import filled_down
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt, quoted
from qtldesk.formats.drafts.codes import STANDARD_CODING
from qtldesk.formats.drafts.draft import Draft, Findings
from qtldesk.formats.evidence.no_calls import no_call_words
from qtldesk.formats.evidence.summaries import summary_rows
from qtldesk.formats.text.numbers import MISSING_WORDS, is_number

#: Where the calls are nucleotides too, only its name tells such a column from a parent.
_ALLELE_NAMES = re.compile(
    r"(ref(erence)?|alt(ernate|ernative)?|major|minor)([ _.]?allele)?|allele[ _.]?[012ab]?", re.I
)
_SAMPLE_MARKERS = 400
_LEAST_ROWS = 8
_NOT_GENOTYPES = "not genotypes"


def without_non_individuals(draft: Draft, options: ReadOptions, findings: Findings, warnings: Remarks) -> Draft:
    if draft.calls.shape[1] < _LEAST_ROWS:
        return draft
    untyped, foreign = _untyped_and_foreign(draft, options)
    ids = draft.individuals
    filled = filled_down(ids) if ids else None
    if ids and filled and all(untyped[k] for k, name in enumerate(ids) if not name):
        warnings.append(doubt("Rows with neither an ID nor genotypes were taken as more of the individual above."))
        draft, ids = replace(draft, individuals=filled), filled
    odd = ids and odd_names(ids, [name for k, name in enumerate(ids) if not untyped[k] and not foreign[k]])
    at_an_end = _at_either_end(untyped | foreign)

    # An individual whose calls are unreadable is an error to report, so the name or the place must be odd too.
    reasons = {int(k): _NOT_GENOTYPES for k in np.flatnonzero(foreign) if (odd[k] if odd else k in at_an_end)}
    reasons |= {k: _NOT_GENOTYPES for k, name in enumerate(ids or ()) if _ALLELE_NAMES.fullmatch(name)}
    strangers = [int(k) for k in np.flatnonzero(untyped) if odd and odd[k]]
    if len(strangers) <= max(12, len(untyped) // 10):  # more are another batch of individuals
        reasons |= dict.fromkeys(strangers, "no genotypes, and not named like the individuals")
    reasons |= _by_their_values(draft, sorted({*at_an_end, *reasons}), untyped | foreign)

    names = draft.names
    reasons = {row: reason for row, reason in reasons.items() if names[row] not in options.keep}
    if not reasons or len(reasons) > len(names) / 2:
        return draft
    for reason in dict.fromkeys(reasons.values()):
        rows = sorted(row for row in reasons if reasons[row] == reason)
        set_aside(draft, rows, reason, findings, warnings, can_be_kept=not foreign[rows].any())
    return draft.only(np.setdiff1d(np.arange(len(names)), list(reasons)))


def set_aside(
    draft: Draft, rows: list[int], reason: str, findings: Findings, warnings: Remarks, *, can_be_kept: bool = True
) -> None:
    """Record that some of the draft's individuals are none. `reason` says what they are."""
    everyone = draft.names
    names = [everyone[row] for row in rows]
    findings.set_aside |= {name: draft.calls.cut(columns=[row]) for name, row in zip(names, rows, strict=True)}
    kind = "row" if draft.calls.turned or not draft.calls.sheet.has_columns else "column"
    subject = f"{kind if len(rows) == 1 else kind + 's'} {listing(quoted(dict.fromkeys(names)), most=4)}"
    keeping = tuple(((name,), f"keep “{name}” as an individual") for name in dict.fromkeys(names) if can_be_kept)
    text = f"Set aside the {subject} of {draft.calls.sheet.name}: {reason}."
    warnings.append(Decision("keep" if keeping else "preview", f"{subject} set aside", text, keeping))


def _untyped_and_foreign(draft: Draft, options: ReadOptions) -> tuple[Bools, Bools]:
    """By individual: whether it has no call at all, and whether many of its cells hold words that few others have."""
    words, missing = draft.calls.sheet.words, no_call_words(options)
    cells = draft.calls.cut(slice(None, None, 1 + draft.calls.shape[0] // _SAMPLE_MARKERS)).codes
    count = cells.shape[1]
    ordered = np.sort(cells, axis=0)
    first_in_its_row = np.vstack([np.ones((1, count), bool), ordered[1:] != ordered[:-1]])
    holders = np.bincount(ordered[first_in_its_row], minlength=len(words))
    is_missing, is_code = np.zeros(len(words), bool), holders > max(4, 0.03 * count)
    for k in np.flatnonzero(holders).tolist():
        word = words[k].upper()
        # N or U may turn out to be a parent's initial, so a row of them is not yet untyped.
        is_missing[k] = word in missing and not (word.isalpha() and word != "NA" and is_code[k])
        is_code[k] |= word in missing or (word in STANDARD_CODING.calls and word not in "CD")
    filled = (~is_missing[cells]).sum(axis=0)
    unusual = (~is_code[cells]).sum(axis=0)
    untyped = filled == 0
    if len(cells) < draft.calls.shape[0] and untyped.any():
        is_missing = np.array([word.upper() in missing for word in words])
        untyped[untyped] = is_missing[draft.calls.cut(columns=np.flatnonzero(untyped)).codes].all(axis=0)
    return untyped, unusual >= np.maximum(filled / 3, 1)


def _at_either_end(marked: Bools) -> list[int]:
    rows: Ints = np.arange(len(marked))
    return sorted({int(row) for way in (rows, rows[::-1]) for row in takewhile(marked.__getitem__, way)})


def _by_their_values(draft: Draft, candidates: list[int], without_calls: Bools) -> dict[int, str]:
    """The candidates whose traits are a statistic of the others', or words where the others have numbers."""
    candidates = [row for row in candidates if without_calls[row]]
    reasons = {}
    for part in draft.traits if 0 < len(candidates) <= 30 else ():
        if not draft.is_beside(part):
            continue
        typed = part.values.cut(np.flatnonzero(~without_calls)[:30], slice(30))
        numeric = [
            k for k in range(typed.shape[1]) if np.mean([is_number(cell) for cell in typed.column(k)] or [False]) > 0.5
        ]
        for row in candidates:
            cells = part.values.cut([row], numeric).texts()
            if any(cell.upper() not in MISSING_WORDS and not re.match(r"[<>]?[-+]?[\d.,]", cell) for cell in cells):
                reasons[row] = "labels or units, and no genotypes"
        # Untyped individuals may stand next to a total, and count towards it, so each run is tried from its inner end.
        for start in range(len(candidates)):
            if found := summary_rows(part.values, candidates[start:]):
                reasons |= {row: f"the {name} of the other rows" for row, name in found.items()}
                break
    return reasons
