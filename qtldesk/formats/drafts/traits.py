"""Columns of text become numeric traits or categories."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.missing_codes import missing_codes
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.names import made_unique
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.common.remarks import Remark, Remarks, doubt, quoted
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
#: A column with text is still numeric with so many numbers for each text, or with many values and few words.
_NUMBERS_PER_TEXT = 4
_MANY_VALUES = 8
_FEW_WORDS = 3


@dataclass(frozen=True)
class _Column:
    name: str
    cells: Table
    #: In capitals.
    missing: frozenset[str]
    #: NaN where a cell is missing or is text.
    values: Floats
    is_text: Bools

    @cached_property
    def words(self) -> list[str]:
        """The different texts that are neither a number nor missing."""
        return list(dict.fromkeys(self.cells.cut(np.flatnonzero(self.is_text)).texts()))

    @property
    def numbers(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    def first_text(self) -> str:
        """The start of a sentence about it."""
        row = int(np.argmax(self.is_text))
        return f"{self.cells.where(row, 0)}: “{self.cells.text(row, 0)}” under “{self.name}” is not a number"


def read_traits(draft: TraitDraft, options: ReadOptions, warnings: Remarks) -> list[Trait]:
    """With a value for each row of the draft."""
    missing_everywhere = missing_words(options, draft.missing)
    notes: Remarks = []
    traits = []
    for k, name in enumerate(draft.names):
        role = options.roles.get(name, "category" if name in draft.categories else "")
        cells = draft.values.column_table(k)
        missing = missing_everywhere
        if own := [word.removeprefix(f"{name}=") for word in options.missing if word.startswith(f"{name}=")]:
            missing = missing | {word.upper() for word in own}
            notes.append(f"Under “{name}”, {listing(own)} became missing, as stated.")
        if role == "category":
            traits.append(read_categories(name, cells.texts(), missing, notes))
        elif role != "ignore":
            traits.append(_read_column(name, cells, options, missing, notes))
    _report_empty(draft, traits, warnings)
    _report_stated_codes(draft, options, warnings)
    warnings += _shortened(notes)
    return _without_missing_codes(traits, options, warnings)


def by_unique_name(traits: list[Trait], warnings: Remarks) -> dict[str, Trait]:
    names = made_unique([trait.name for trait in traits], "column", warnings)
    return {name: replace(trait, name=name) for name, trait in zip(names, traits, strict=True)}


def _shortened(notes: Remarks) -> Remarks:
    """The first few, and one for all the rest that keeps their doubts."""
    later = notes[_MOST_NOTES:]
    if not later:
        return notes
    text = f"{counted(len(later), 'more column')} had text among the numbers, treated alike."
    doubts = [note for note in later if isinstance(note, Decision) and note.doubtful]
    doubted = tuple(name for note in doubts for name in note.traits)
    return [*notes[:_MOST_NOTES], doubt(text, "columns", doubted) if doubted else text]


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
    """Values such as -999 become missing, unless the user keeps them."""
    kept = values_of(options.keep)
    cells: dict[float, dict[str, int]] = {}  # by code and trait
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
        summary = f"{spelled} is a missing value"
        warnings.append(Decision("keep", summary, text, keeping, doubtful=True, traits=tuple(counts)))
    return cleaned


def _read_column(name: str, cells: Table, options: ReadOptions, missing: frozenset[str], notes: Remarks) -> Trait:
    values, is_text = parse_numbers(cells, options, missing)
    column = _Column(name, cells, missing, values, is_text)
    if column.is_text.any():
        column = _without_unit(column, options, notes)
    if not column.is_text.any():
        return Trait(name, column.values)
    if name in options.named("trait") or _is_mostly_numbers(column):
        notes.append(_on_text_among_numbers(column))
        return Trait(name, column.values)
    if note := _on_categories(column):
        notes.append(note)
    return read_categories(name, cells.texts(), missing, notes)


def _is_mostly_numbers(column: _Column) -> bool:
    if len(column.numbers) >= _NUMBERS_PER_TEXT * column.is_text.sum():
        return True
    if len(np.unique(column.numbers)) > _MANY_VALUES and len(column.words) <= _FEW_WORDS:
        return True
    return len(column.numbers) > 0 and _text_means_missing(column)


def _text_means_missing(column: _Column) -> bool:
    return all(word.upper() in NOT_DETERMINED for word in column.words)


def _on_text_among_numbers(column: _Column) -> Remark:
    text = f"{column.first_text()}. It was read as missing"
    if others := int(column.is_text.sum()) - 1:
        text += f", like {counted(others, 'more cell')} ({listing(column.words, most=3)})"
    if _text_means_missing(column):
        return f"{text}."
    # "<0.05" or "dead" is a result, and leaving it out can bias the rest.
    return doubt(f"{text}.", "columns", (column.name,))


def _on_categories(column: _Column) -> Remark | None:
    """Why a column that may have been meant as numbers was read as categories."""
    name = column.name
    units = sorted(unit for unit in set(_units_in(column.words)) if _UNITS.fullmatch(unit))
    if len(units) > 1:
        cause = f"“{name}” mixes the units {listing(units)}, so it was read as categories. Convert it to one unit."
    elif all(map(_TIME.fullmatch, column.words)):
        example = column.words[0]
        cause = f"“{name}” holds times such as {example}, which were read as categories. Convert them to one unit."
    elif len(column.numbers):
        cause = f"{column.first_text()}, nor are many others, so the column was read as categories."
    elif all(map(_DATE.fullmatch, column.words)):
        return f"“{name}” holds dates. They were read as categories."
    else:
        return None
    return Decision("columns", "", cause, traits=(name,))


def _units_in(words: list[str]) -> list[str]:
    """The letters after the number, for each word that has both."""
    return [match[1] for word in words if (match := _WITH_UNIT.fullmatch(word))]


def _without_unit(column: _Column, options: ReadOptions, notes: Remarks) -> _Column:
    """The column read again, if its numbers carry one unit."""
    units = _units_in(column.words)
    if len(set(units)) != 1:
        return column
    unit = units[0]
    if not (_UNITS.fullmatch(unit) or len(units) == len(column.words) > _MANY_VALUES):
        return column
    values, is_text = parse_numbers(column.cells, options, column.missing, unit)
    had_unit = column.is_text & ~is_text
    if not had_unit.any():
        return column

    text = f"The values of “{column.name}” were read without their unit, “{unit}”."
    plain = column.numbers
    if unit == "%" and plain.any() and plain.max() <= 1 < values[had_unit].max():
        # A spreadsheet stores 35% as 0.35, unless it was typed as text.
        values = np.where(np.isnan(column.values), values, 100 * column.values)
        text += " Its plain numbers were taken as fractions, and multiplied by 100."
    elif len(plain):
        text += " Its plain numbers were taken to be in that unit too."
    notes.append(doubt(text, "columns", (column.name,)) if len(plain) else text)
    return replace(column, values=values, is_text=is_text)
