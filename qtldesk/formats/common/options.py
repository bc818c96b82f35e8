"""What the user can state about a file, and how a reader asks for it."""

import codecs
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from qtldesk.engine.core.errors import InputError, require_choice
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.decisions import Answer
from qtldesk.engine.data.plots import EntryKind
from qtldesk.engine.genetics.crosses import Cross, cross_named
from qtldesk.engine.genetics.crosses.naming import is_bare_intercross
from qtldesk.engine.genetics.crosses.scheme import INTERCROSS, Scheme
from qtldesk.engine.genetics.maps import MAP_FUNCTIONS

DECIMAL_MARKS = ("point", "comma")
POSITION_UNITS = ("cM", "morgan", "order")
ROWS = ("individuals", "markers")
ROLES = ("id", "trait", "category", "marker", "chromosome", "position", "sex", "direction", "ignore")
ID_MATCHES = ("exact", "number")
DISTANCES = ("positions", "previous", "next")
REPEATS = ("mean", "separate")
WIDE = ("environments", "traits")
#: By the word that a user gives: the field of `Layout`.
LAYOUT_PARTS = {
    "environment": "environment",
    "replicate": "replicate",
    "block": "block",
    "row": "field_row",
    "column": "field_column",
}

#: The options whose flag is given once for each value. An answer adds to these, and replaces any other.
_REPEATED_FLAGS = {
    "columns": "--column",
    "families": "--family",
    "keep": "--keep",
    "no_call": "--no-call",
    "layout": "--layout",
    "entries": "--entry",
    "progeny_selfings": "--progeny-selfings",
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None, or empty, leaves the matter to the file."""

    #: Any name that `cross_named` takes.
    cross: str | None = None
    #: Of an advanced intercross.
    generations: int | None = None
    #: The codes of AA, AB, BB, not BB and not AA; or of the cross's two genotypes. “|” separates spellings.
    codes: tuple[str, ...] = ()
    #: Further spellings of a missing value. TRAIT=VALUE is for that trait alone.
    missing: tuple[str, ...] = ()
    #: Further spellings of a missing call, which leave the traits alone.
    no_call: tuple[str, ...] = ()
    parents: tuple[str, ...] = ()
    encoding: str | None = None
    decimal: str | None = None
    positions: str | None = None
    #: Whether the map's numbers are positions, or distances from the previous marker or to the next.
    distances: str | None = None
    map_function: str | None = None
    #: What each row of the genotypes' table is.
    rows: str | None = None
    #: NAME=ROLE, for columns that were taken for something else.
    columns: tuple[str, ...] = ()
    #: Rows (by ID), hidden sheets (by title), values such as -999 and a chromosome that looks like X, as they are.
    keep: tuple[str, ...] = ()
    #: "exact" joins only identical IDs, and "number" even those with different prefixes.
    ids: str | None = None
    #: "separate" keeps rows with the same genotypes as individuals of their own.
    repeats: str | None = None
    #: "allow" lets a control file name files outside its own folder.
    outside_files: str | None = None
    #: With several lines: what tells the families apart (file, prefix or a column), and KEY=CROSS,PARENT,... for each.
    family_by: str | None = None
    families: tuple[str, ...] = ()
    #: PART=COLUMN, for a field book. Several columns can make the environment, and PART= says that there is none.
    layout: tuple[str, ...] = ()
    #: NAME=KIND, for an entry of a field book that is a line, a parent or a check.
    entries: tuple[str, ...] = ()
    #: Whether columns such as yield_A and yield_B are one trait in several "environments", or separate "traits".
    wide: str | None = None
    #: TRAIT=N, for a trait that is the mean of each plant's progeny after N selfings; 0 for the plant's own.
    progeny_selfings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self._check_cross()
        self._check_choices()
        if self.codes and not 2 <= len(self.codes) <= 5:
            raise InputError("Give two to five genotype codes, in the order AA, AB, BB, not BB, not AA.")
        if self.parents and (len(set(self.parents)) != 2 or len(self.parents) != 2 or "" in self.parents):
            raise InputError("Give the names of two different parents.")
        for entry in self.progeny_selfings:
            if not re.fullmatch(r".+=[0-9]{1,3}", entry):
                raise InputError(f"“{entry}” must give a trait and the selfings of its progeny, as in yield=1.")
        if self.encoding is not None:
            _require_encoding(self.encoding)

    def _check_cross(self) -> None:
        if self.generations is not None:
            Scheme.intercross(self.generations)
        if self.cross is not None and not is_bare_intercross(self.cross):
            cross_named(self.cross, self.generations)

    def _check_choices(self) -> None:
        for what, value, choices in (
            ("decimal mark", self.decimal, DECIMAL_MARKS),
            ("unit of positions", self.positions, POSITION_UNITS),
            ("map function", self.map_function, MAP_FUNCTIONS),
            ("kind of distances", self.distances, DISTANCES),
            ("way to match IDs", self.ids, ID_MATCHES),
            ("treatment of repeated rows", self.repeats, REPEATS),
            ("meaning of a row", self.rows, ROWS),
            ("answer about outside files", self.outside_files, ("allow",)),
            ("meaning of similar columns", self.wide, WIDE),
            *(("part of a layout", entry.partition("=")[0], LAYOUT_PARTS) for entry in self.layout),
            *(("kind of entry", kind, list(EntryKind)) for kind in self.stated_entries.values()),
            *(("role of a column", role, ROLES) for role in self.roles.values()),
        ):
            if value is not None:
                require_choice(what, value, choices)

    @property
    def stated_cross(self) -> Cross | None:
        """None too for an advanced intercross whose generation is left to the file."""
        if self.cross is None or (is_bare_intercross(self.cross) and self.generations is None):
            return None
        return cross_named(self.cross, self.generations)

    def cross_given(self, declared: str | None) -> Cross | None:
        """The stated cross, or else the one that a file has `declared`. Either may give an intercross's generations."""
        is_file_an_intercross = declared is not None and declared.casefold().startswith(INTERCROSS)
        name = self.cross or declared
        if is_file_an_intercross and (self.cross is None or is_bare_intercross(self.cross)):
            name = declared if self.generations is None else INTERCROSS
        if name is None:
            if self.generations is not None:
                text = "A number of generations was given, but the data does not say that it is an advanced intercross."
                raise Question(text, "cross", [(INTERCROSS, "an advanced intercross")])
            return None
        if is_bare_intercross(name) and self.generations is None:
            text = "Which generation of the advanced intercross is this?"
            raise Question(text, "generations", hint="with its number, such as 8 for an F8")
        return cross_named(name, self.generations)

    @cached_property
    def roles(self) -> dict[str, str]:
        """By the name of a column: the role that the user gave it."""
        return {name: role for name, _, role in (entry.rpartition("=") for entry in self.columns)}

    @cached_property
    def stated_layout(self) -> dict[str, list[str]]:
        """By each field of `Layout` that the user has spoken of: its columns. Only the environment has several."""
        stated: dict[str, list[str]] = {}
        for word, _, name in (entry.partition("=") for entry in self.layout):
            earlier = stated.get("environment", []) if word == "environment" else []
            stated[LAYOUT_PARTS[word]] = list(dict.fromkeys([*earlier, name])) if name else []
        return stated

    @cached_property
    def stated_entries(self) -> dict[str, str]:
        return {name: kind for name, _, kind in (entry.rpartition("=") for entry in self.entries)}

    def named(self, role: str) -> set[str]:
        """The columns to which the user gave this role."""
        return {name for name, stated in self.roles.items() if stated == role}

    def answered(self, option: str, answer: Answer) -> "ReadOptions":
        """These options, with an answer to a `Question`."""
        if option in _REPEATED_FLAGS:
            answer = (*getattr(self, option), *answer)
        changes: dict[str, Any] = {option: answer}
        if option == "cross" and answer != INTERCROSS:  # any other name holds its own generation
            changes["generations"] = None
        return replace(self, **changes)


def _require_encoding(name: str) -> None:
    try:
        codecs.lookup(name)
        b"a".decode(name, "ignore")  # some codecs, such as base64, give no text
    except (LookupError, UnicodeError):
        raise InputError(f"“{name}” is not a text encoding. Try cp1252 or utf-8.") from None


def flag_of(option: str) -> str:
    return _REPEATED_FLAGS.get(option, "--" + option.replace("_", "-"))


def as_flags(option: str, answer: Answer | int) -> str:
    """An answer as it is typed on the command line."""
    values = (str(answer),) if isinstance(answer, str | int) else answer
    if option not in _REPEATED_FLAGS:
        values = (",".join(values),)
    flags = []
    for value in values:
        joiner = "=" if value.startswith("-") else " "  # or the value would pass for a flag
        flags.append(flag_of(option) + joiner + shlex.quote(value))
    return " ".join(flags)


class Question(InputError):
    """The file leaves something open that the `ReadOptions` field `option` settles.

    `choices` pairs each likely answer with its label. `text` is the question alone, and the whole message goes on
    to the command line's ways to answer: `routes` of flags with their labels, which by default are the choices.
    `finding` is what is left of the text where nothing can be asked; by default, all of it.
    """

    def __init__(
        self,
        text: str,
        option: str,
        choices: Sequence[tuple[Answer, str]] = (),
        hint: str = "",
        routes: Sequence[tuple[str, str]] = (),
        finding: str = "",
    ) -> None:
        routes = routes or [(as_flags(option, answer), label) for answer, label in choices]
        if option == "files":
            how = "that file too"
        elif routes:
            how = listing((f"{flags} ({label})" for flags, label in routes), most=12, last="or")
        else:
            how = f"{flag_of(option)} {hint}"
        super().__init__(f"{text} Give {how}.")
        self.text = text
        self.finding = finding or text
        self.option = option
        self.choices = tuple(choices)
