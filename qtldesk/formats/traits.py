"""Columns of text become numeric traits or categories."""

import re

import numpy as np

from qtldesk.engine.prose import counted, listing
from qtldesk.engine.study.study import Trait
from qtldesk.formats.draft import TraitDraft
from qtldesk.formats.numbers import missing_words, parse_numbers
from qtldesk.formats.options import ReadOptions
from qtldesk.formats.table import ALL, Table

_WITH_UNIT = re.compile(r"[+-]?[\d.,]+\s*([%a-zA-Zµ°][a-zA-Z/²³]{0,6})")
_DATE = re.compile(r"\d{1,4}[-/.](\d{1,2}|[A-Za-z]{3})[-/.]\d{1,4}([ T].*)?")


def read_traits(draft: TraitDraft, options: ReadOptions, warnings: list[str]) -> list[Trait]:
    missing = missing_words(options, draft.missing)
    notes: list[str] = []
    traits = []
    for k, name in enumerate(draft.names):
        role, cells = (
            options.roles.get(name, "category" if name in draft.categories else ""),
            draft.values.cut(ALL, [k]),
        )
        if role == "category":
            traits.append(_categories(name, cells.texts(), missing, notes))
        elif role != "ignore":
            traits.append(_read_column(name, cells, options, missing, notes))
    empty = [f"“{trait.name}”" for trait in traits if not trait.known.any()]
    if empty:
        warnings.append(f"There are no values under {listing(empty)}.")
    warnings += notes[:8]
    if len(notes) > 8:
        warnings.append(f"{counted(len(notes) - 8, 'more column')} had text among the numbers, treated alike.")
    return traits


def _read_column(name: str, cells: Table, options: ReadOptions, missing: frozenset[str], notes: list[str]) -> Trait:
    values, is_text = parse_numbers(cells, options, missing)
    if not is_text.any():
        return Trait(name, values)
    texts = cells.texts()
    words = list(dict.fromkeys(texts[k] for k in np.flatnonzero(is_text)))
    units = {match[1] if (match := _WITH_UNIT.fullmatch(word)) else None for word in words}
    unit = units.pop()
    if unit and not units and len(words) > 8:
        values, is_text = parse_numbers(cells, options, missing, unit)
        notes.append(f"The values of “{name}” were read without their unit, “{unit}”.")
        if not is_text.any():
            return Trait(name, values)

    numbers, first = int((~np.isnan(values)).sum()), int(np.argmax(is_text))
    place = f"{cells.where(first, 0)}: “{texts[first]}” under “{name}” is not a number"
    many_numbers = len(np.unique(values[~np.isnan(values)])) > 8 and len(words) <= 3
    if numbers >= 4 * is_text.sum() or many_numbers or name in options.named("trait"):
        others = int(is_text.sum()) - 1
        more = f", like {counted(others, 'more cell')} ({listing(words, most=3)})" if others else ""
        notes.append(f"{place}. It was read as missing{more}.")
        return Trait(name, values)
    if numbers:
        notes.append(f"{place}, nor are many others, so the column was read as categories.")
    elif all(_DATE.fullmatch(word) for word in words):
        notes.append(f"“{name}” holds dates. They were read as categories.")
    return _categories(name, texts, missing, notes)


def _categories(name: str, texts: list[str], missing: frozenset[str], notes: list[str]) -> Trait:
    """Spellings that differ only in case are one category, except short codes such as Aa and AA."""
    spelling: dict[str, str] = {}
    distinct = [text for text in dict.fromkeys(texts) if text.upper() not in missing]
    for text in distinct:
        spelling.setdefault(_fold(name, text), text)
    if len(spelling) < len(distinct):
        notes.append(f"Categories of “{name}” that differ only in capitals were taken as the same.")
    keys = sorted(spelling)
    number = {key: float(k) for k, key in enumerate(keys)}
    values = np.array([number.get(_fold(name, text), np.nan) for text in texts])
    return Trait(name, values, tuple(spelling[key] for key in keys))


def _fold(name: str, text: str) -> str:
    return text.casefold() if len(text) > 2 or name.casefold() == "sex" else text
