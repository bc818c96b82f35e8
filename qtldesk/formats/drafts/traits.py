"""Columns of text become numeric traits or categories."""

import re
from dataclasses import replace

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.missing_codes import missing_codes
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt, quoted
from qtldesk.formats.drafts.categories import NOT_DETERMINED, read_categories
from qtldesk.formats.drafts.draft import TraitDraft
from qtldesk.formats.text.numbers import UNCALCULATED, missing_words, number_in, parse_numbers, values_of
from qtldesk.formats.text.table import ALL, Table

_WITH_UNIT = re.compile(r"[+-]?[\d.,]+\s*([%a-zA-Zµμ°][a-zA-Z/²³]{0,6})")
#: After a few numbers, any other letters may be a label, as in 2x or 1b.
_UNITS = re.compile(r"%|[µμumck]?(m[²³]?|g)|[µμum]l|°C|days?|min|ppm|t/ha|kg/ha", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}[-/.](\d{1,2}|[A-Za-z]{3})[-/.]\d{1,4}([ T].*)?")
_TIME = re.compile(r"\d+(:\d\d){1,2}([.,]\d+)?")
_MOST_NOTES = 8


def read_traits(draft: TraitDraft, options: ReadOptions, warnings: Remarks) -> list[Trait]:
    everywhere = missing_words(options, draft.missing)
    notes: Remarks = []
    traits = []
    for k, name in enumerate(draft.names):
        role = options.roles.get(name, "category" if name in draft.categories else "")
        cells, missing = draft.values.cut(ALL, [k]), everywhere
        if own := [word.removeprefix(f"{name}=") for word in options.missing if word.startswith(f"{name}=")]:
            missing = everywhere | {word.upper() for word in own}
            notes.append(f"Under “{name}”, {listing(own)} became missing, as stated.")
        if role == "category":
            traits.append(read_categories(name, cells.texts(), missing, notes))
        elif role != "ignore":
            traits.append(_read_column(name, cells, options, missing, notes))
    _report_empty(draft, traits, warnings)
    _report_stated_codes(draft, options, warnings)
    warnings += notes[:_MOST_NOTES]
    if later := notes[_MOST_NOTES:]:
        text = f"{counted(len(later), 'more column')} had text among the numbers, treated alike."
        doubted = tuple(name for note in later if isinstance(note, Decision) and note.doubtful for name in note.traits)
        warnings.append(doubt(text, "columns", doubted) if doubted else text)
    return _without_missing_codes(traits, options, warnings)


def _report_empty(draft: TraitDraft, traits: list[Trait], warnings: Remarks) -> None:
    empty = tuple(trait.name for trait in traits if not trait.known.any())
    if empty:
        text = f"There are no values under {listing(quoted(empty))}."
        if UNCALCULATED in draft.values.cut(ALL, [draft.names.index(name) for name in empty]).word_counts():
            text += " The formulas there were never calculated. Open and save the file in a spreadsheet program."
        warnings.append(Decision("columns", "", text, traits=empty))


def _report_stated_codes(draft: TraitDraft, options: ReadOptions, warnings: Remarks) -> None:
    """A number that was meant for the genotypes may be a true value of a trait."""
    if stated := values_of(options.missing):
        counts = draft.values.word_counts()
        if found := {word: times for word, times in counts.items() if number_in(word) in stated}:
            cells = counted(sum(found.values()), "trait value")
            warnings.append(f"{cells} ({listing(found)}) became missing, as stated.")


def _without_missing_codes(traits: list[Trait], options: ReadOptions, warnings: Remarks) -> list[Trait]:
    kept = values_of(options.keep)
    cells: dict[float, dict[str, int]] = {}
    cleaned = []
    for trait in traits:
        codes = missing_codes(trait.values[trait.known]).certain if trait.is_numeric else ()
        for code in (code for code in codes if code not in kept):
            is_code = trait.values == code
            cells.setdefault(code, {})[trait.name] = int(is_code.sum())
            trait = replace(trait, values=np.where(is_code, np.nan, trait.values))
        cleaned.append(trait)
    for code, counts in cells.items():
        spelled = f"{code:.10g}"
        text = (
            f"{spelled} was read as a code for a missing value, since it lies apart from all measurements: "
            f"{counted(sum(counts.values()), 'cell')} under {listing(quoted(counts), most=4)}."
        )
        keeping = (((spelled,), f"keep {spelled} as a value"),)
        warnings.append(Decision("keep", f"{spelled} is a missing value", text, keeping, True, tuple(counts)))
    return cleaned


def _read_column(name: str, cells: Table, options: ReadOptions, missing: frozenset[str], notes: Remarks) -> Trait:
    values, is_text = parse_numbers(cells, options, missing)
    if is_text.any():
        values, is_text = _without_unit(name, cells, values, is_text, options, missing, notes)
    if not is_text.any():
        return Trait(name, values)

    texts = cells.texts()
    words = list(dict.fromkeys(texts[k] for k in np.flatnonzero(is_text)))
    numbers, first = int((~np.isnan(values)).sum()), int(np.argmax(is_text))
    place = f"{cells.where(first, 0)}: “{texts[first]}” under “{name}” is not a number"
    means_missing = all(word.upper() in NOT_DETERMINED for word in words)
    many_numbers = len(np.unique(values[~np.isnan(values)])) > 8 and len(words) <= 3
    if numbers >= 4 * is_text.sum() or many_numbers or (numbers and means_missing) or name in options.named("trait"):
        others = int(is_text.sum()) - 1
        more = f", like {counted(others, 'more cell')} ({listing(words, most=3)})" if others else ""
        text = f"{place}. It was read as missing{more}."
        # "<0.05" or "dead" is a result, and leaving it out can bias the rest.
        notes.append(text if means_missing else doubt(text, "columns", (name,)))
        return Trait(name, values)
    units = sorted({match[1] for word in words if (match := _WITH_UNIT.fullmatch(word)) and _UNITS.fullmatch(match[1])})
    if len(units) > 1:
        cause = f"“{name}” mixes the units {listing(units)}, so it was read as categories. Convert it to one unit."
        notes.append(Decision("columns", "", cause, traits=(name,)))
    elif all(_TIME.fullmatch(word) for word in words):
        cause = f"“{name}” holds times such as {words[0]}, which were read as categories. Convert them to one unit."
        notes.append(Decision("columns", "", cause, traits=(name,)))
    elif numbers:
        cause = f"{place}, nor are many others, so the column was read as categories."
        notes.append(Decision("columns", "", cause, traits=(name,)))
    elif all(_DATE.fullmatch(word) for word in words):
        notes.append(f"“{name}” holds dates. They were read as categories.")
    return read_categories(name, texts, missing, notes)


def _without_unit(
    name: str,
    cells: Table,
    values: Floats,
    is_text: Bools,
    options: ReadOptions,
    missing: frozenset[str],
    notes: Remarks,
) -> tuple[Floats, Bools]:
    """The column read again, if its numbers carry one unit."""
    texts = cells.texts()
    words = {texts[k] for k in np.flatnonzero(is_text)}
    units = [match[1] for word in words if (match := _WITH_UNIT.fullmatch(word))]
    if len(set(units)) != 1 or not (_UNITS.fullmatch(units[0]) or len(units) == len(words) > 8):
        return values, is_text
    read, still_text = parse_numbers(cells, options, missing, units[0])
    with_unit, plain = is_text & ~still_text, ~np.isnan(values)
    if not with_unit.any():
        return values, is_text
    text = f"The values of “{name}” were read without their unit, “{units[0]}”."
    if units[0] == "%" and plain.any() and values[plain].max() <= 1 < read[with_unit].max() and values[plain].any():
        # A spreadsheet stores 35% as 0.35, unless it was typed as text.
        read = np.where(plain, 100 * values, read)
        notes.append(
            doubt(f"{text} Its plain numbers were taken as fractions, and multiplied by 100.", "columns", (name,))
        )
    elif plain.any():
        notes.append(doubt(f"{text} Its plain numbers were taken to be in that unit too.", "columns", (name,)))
    else:
        notes.append(text)
    return read, still_text
