"""Rows among the individuals that are none: totals, means, units, and notes on the markers such as REF and ALT."""

import re
from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Bools, Ints
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common.ids import odd_names
from qtldesk.formats.common.names import filled_down
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt, quoted
from qtldesk.formats.common.sampling import thinned
from qtldesk.formats.drafts.codes import STANDARD_CODING
from qtldesk.formats.drafts.draft import Draft, Findings
from qtldesk.formats.evidence.no_calls import no_call_words
from qtldesk.formats.evidence.summaries import summary_rows
from qtldesk.formats.tables.cells import written
from qtldesk.formats.text.numbers import is_number
from qtldesk.formats.text.table import Codes, Table

#: Where the calls are nucleotides too, only its name tells such a column from a parent.
_ALLELE_NAMES = re.compile(
    r"(ref(erence)?|alt(ernate|ernative)?|major|minor)([ _.]?allele)?|allele[ _.]?[012ab]?", re.I
)
_SAMPLE_MARKERS = 400
_LEAST_ROWS = 8
#: Traits are tried as totals and the like for so many rows, against so many of the typed rows and columns.
_MOST_CANDIDATES = 30
_SAMPLE_VALUES = 30
_NOT_GENOTYPES = "not genotypes"


def without_non_individuals(draft: Draft, options: ReadOptions, findings: Findings, warnings: Remarks) -> Draft:
    if draft.calls.shape[1] < _LEAST_ROWS:
        return draft
    untyped, foreign = _untyped_and_foreign(draft, options)
    draft = _with_ids_filled_down(draft, untyped, warnings)
    names = draft.names
    findings.row_names = names
    reasons = {row: why for row, why in _reasons(draft, untyped, foreign).items() if names[row] not in options.keep}
    if not reasons or len(reasons) > len(names) / 2:
        return draft
    for reason in dict.fromkeys(reasons.values()):
        rows = sorted(row for row in reasons if reasons[row] == reason)
        set_aside(draft, rows, reason, findings, warnings, can_be_kept=not foreign[rows].any())
    return draft.only(np.setdiff1d(np.arange(len(names)), list(reasons)))


def _with_ids_filled_down(draft: Draft, untyped: Bools, warnings: Remarks) -> Draft:
    """Further measurements of an individual may follow its row with nothing else in theirs."""
    ids = draft.individuals or []
    filled = filled_down(ids)
    if filled is None or not all(untyped[row] for row, name in enumerate(ids) if not name):
        return draft
    warnings.append(doubt("Rows with neither an ID nor genotypes were taken as more of the individual above."))
    return replace(draft, individuals=filled)


def _reasons(draft: Draft, untyped: Bools, foreign: Bools) -> dict[int, str]:
    """By row that is no individual: what it is instead."""
    ids = draft.individuals or []
    without_calls = untyped | foreign
    is_odd = odd_names(ids, [name for row, name in enumerate(ids) if not without_calls[row]])
    at_an_end = _at_either_end(without_calls)

    # An individual whose calls are unreadable is an error to report, so the name or the place must be odd too.
    odd_rows = np.flatnonzero(is_odd).tolist() if is_odd else at_an_end
    reasons = {row: _NOT_GENOTYPES for row in odd_rows if foreign[row]}
    reasons |= {row: _NOT_GENOTYPES for row, name in enumerate(ids) if _ALLELE_NAMES.fullmatch(name)}
    strangers = [row for row in odd_rows if untyped[row]] if is_odd else []
    if len(strangers) <= max(12, len(untyped) // 10):  # more are another batch of individuals
        reasons |= dict.fromkeys(strangers, "no genotypes, and not named like the individuals")
    candidates = [row for row in sorted({*at_an_end, *reasons}) if without_calls[row]]
    if 0 < len(candidates) <= _MOST_CANDIDATES:
        for part in filter(draft.is_beside, draft.traits):
            reasons |= _by_their_values(part.values, candidates, np.flatnonzero(~without_calls))
    return reasons


def set_aside(
    draft: Draft, rows: list[int], reason: str, findings: Findings, warnings: Remarks, *, can_be_kept: bool = True
) -> None:
    """Record that some of the draft's individuals are none. `reason` says what they are."""
    everyone = draft.names
    names = [everyone[row] for row in rows]
    findings.set_aside |= {name: draft.calls.cut(columns=[row]) for name, row in zip(names, rows, strict=True)}
    kind = "row" if draft.calls.turned or not draft.calls.sheet.has_columns else "column"
    if len(rows) > 1:
        kind += "s"
    subject = f"{kind} {listing(quoted(dict.fromkeys(names)), most=4)}"
    keeping = tuple(((name,), f"keep “{name}” as an individual") for name in dict.fromkeys(names) if can_be_kept)
    text = f"Set aside the {subject} of {draft.calls.sheet.name}: {reason}."
    warnings.append(Decision("keep" if keeping else "preview", f"{subject} set aside", text, keeping))


def _untyped_and_foreign(draft: Draft, options: ReadOptions) -> tuple[Bools, Bools]:
    """By individual: whether it has no call at all, and whether many of its cells hold words that few others have."""
    words = draft.calls.sheet.words
    missing = no_call_words(options)
    cells = draft.calls.cut(thinned(draft.calls.shape[0], _SAMPLE_MARKERS)).codes
    holders = _holders(cells, len(words))
    is_missing = np.zeros(len(words), bool)
    is_code = holders > max(4, 0.03 * cells.shape[1])
    for k in np.flatnonzero(holders).tolist():
        word = words[k].upper()
        # N or U may turn out to be a parent's initial, so a row of them is not yet untyped.
        may_be_an_initial = word.isalpha() and word != "NA" and is_code[k]
        is_missing[k] = word in missing and not may_be_an_initial
        is_code[k] |= word in missing or (word in STANDARD_CODING.calls and word not in ("C", "D"))
    filled = (~is_missing[cells]).sum(axis=0)
    unusual = (~is_code[cells]).sum(axis=0)
    untyped = filled == 0
    if len(cells) < draft.calls.shape[0] and untyped.any():  # they may have calls outside the sample
        is_missing = np.array([word.upper() in missing for word in words])
        untyped[untyped] = is_missing[draft.calls.cut(columns=np.flatnonzero(untyped)).codes].all(axis=0)
    return untyped, unusual >= np.maximum(filled / 3, 1)


def _holders(cells: Codes, word_count: int) -> Ints:
    """By word: how many individuals have it. `cells` is (markers, individuals)."""
    ordered = np.sort(cells, axis=0)
    is_first_of_its_word = np.ones(cells.shape, bool)
    is_first_of_its_word[1:] = ordered[1:] != ordered[:-1]
    return np.bincount(ordered[is_first_of_its_word], minlength=word_count)


def _at_either_end(marked: Bools) -> list[int]:
    """The marked rows before the first unmarked one, and after the last."""
    from_the_top = np.logical_and.accumulate(marked)
    from_the_bottom = np.logical_and.accumulate(marked[::-1])[::-1]
    return np.flatnonzero(from_the_top | from_the_bottom).tolist()


def _by_their_values(values: Table, candidates: list[int], typed: Ints) -> dict[int, str]:
    """The candidates whose traits are a statistic of the others', or words where the `typed` rows have numbers."""
    sample = values.cut(typed[:_SAMPLE_VALUES], slice(_SAMPLE_VALUES))
    rows, columns = sample.shape
    numeric = [k for k in range(columns) if sum(map(is_number, sample.column(k))) > rows / 2]
    reasons = {}
    for row in candidates:
        if not all(re.match(r"[<>]?[-+]?[\d.,]", cell) for cell in written(values.cut([row], numeric).texts())):
            reasons[row] = "labels or units, and no genotypes"
    # Untyped individuals may stand next to a total, and count towards it, so each run is tried from its inner end.
    for start in range(len(candidates)):
        if found := summary_rows(values, candidates[start:]):
            return reasons | {row: f"the {statistic} of the other rows" for row, statistic in found.items()}
    return reasons
