"""What the user can state about a file, and how a reader asks for it."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from qtldesk.engine.analysis import require_choice
from qtldesk.engine.errors import InputError
from qtldesk.engine.genotypes.crosses import CROSSES
from qtldesk.engine.prose import listing
from qtldesk.engine.study.maps import MAP_FUNCTIONS

DECIMAL_MARKS = ("point", "comma")
POSITION_UNITS = ("cM", "morgan", "order")
ROWS = ("individuals", "markers")
ROLES = ("id", "trait", "category", "marker", "chromosome", "position", "ignore")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """None, or empty, leaves the matter to the file."""

    cross: str | None = None
    #: The codes of AA, AB, BB, not BB and not AA; or of the cross's two genotypes. “|” separates spellings.
    codes: tuple[str, ...] = ()
    #: Further spellings of a missing value.
    missing: tuple[str, ...] = ()
    parents: tuple[str, ...] = ()
    encoding: str | None = None
    decimal: str | None = None
    positions: str | None = None
    map_function: str | None = None
    #: What each row of the genotypes' table is.
    rows: str | None = None
    #: NAME=ROLE, for columns that were taken for something else.
    columns: tuple[str, ...] = ()
    #: "allow" lets a control file name files outside its own folder.
    outside_files: str | None = None
    #: With several lines: what tells the families apart (file, prefix or a column), and KEY=CROSS,PARENT,... for each.
    family_by: str | None = None
    families: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for what, value, choices in (
            ("cross", self.cross, CROSSES),
            ("decimal mark", self.decimal, DECIMAL_MARKS),
            ("unit of positions", self.positions, POSITION_UNITS),
            ("map function", self.map_function, MAP_FUNCTIONS),
            ("meaning of a row", self.rows, ROWS),
            ("answer about outside files", self.outside_files, ("allow",)),
            *(("role of a column", role, ROLES) for role in self.roles.values()),
        ):
            if value is not None:
                require_choice(what, value, choices)
        if self.codes and not 2 <= len(self.codes) <= 5:
            raise InputError("Give two to five genotype codes, in the order AA, AB, BB, not BB, not AA.")
        if self.parents and (len(set(self.parents)) != 2 or len(self.parents) != 2 or "" in self.parents):
            raise InputError("Give the names of two different parents.")
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                b"a".decode(self.encoding, "ignore")
            except (LookupError, UnicodeError):
                raise InputError(f"“{self.encoding}” is not a text encoding. Try cp1252 or utf-8.") from None

    @cached_property
    def roles(self) -> dict[str, str]:
        return {name: role for name, _, role in (entry.rpartition("=") for entry in self.columns)}

    def named(self, role: str) -> set[str]:
        return {name for name, stated in self.roles.items() if stated == role}


Answer = str | tuple[str, ...]


class Question(InputError):
    """The file leaves something open that the `ReadOptions` field `option` settles.

    `choices` pairs each likely answer with its label. The message ends with the command line's way to answer.
    """

    def __init__(self, text: str, option: str, choices: Sequence[tuple[Answer, str]] = (), hint: str = "") -> None:
        self.text, self.option, self.choices = text, option, tuple(choices)
        flag = "--" + option.replace("_", "-")
        answers = [f"{flag} {a if isinstance(a, str) else ','.join(a)} ({label})" for a, label in choices]
        how = "that file too" if option == "files" else listing(answers, most=8, last="or") or f"{flag} {hint}"
        super().__init__(f"{text} Give {how}.")
