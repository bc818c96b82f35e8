"""R/qtl2's control file: its values, and the files that it names. `qtl2` makes a draft of them."""

import json
import posixpath
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Run
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.readers.reader import has_signature
from qtldesk.formats.text import archives
from qtldesk.formats.text.delimited import parse_table
from qtldesk.formats.text.margins import require_even_rows, without_margins
from qtldesk.formats.text.source import Source
from qtldesk.formats.text.table import Table

LARGEST_CONTROL = 1_000_000  # bytes


def is_control_file(source: Source) -> bool:
    return not archives.is_binary(source) and has_signature(source, r"""(^ *|[{,]\s*)["']?crosstype["']? *:""")


def _parse(source: Source) -> dict[str, Any]:
    """Every value is text, so that YAML cannot turn 0, NA or “no” into something else, or build an object."""
    if len(source.data) > LARGEST_CONTROL:
        raise InputError(f"{source.name} is too large for a control file. The limit is 1 MB.")
    import yaml

    try:
        if source.text.lstrip().startswith("{"):
            values = json.loads(source.text, parse_int=str, parse_float=str)
        else:
            values = yaml.load(source.text, Loader=yaml.BaseLoader)
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"{source.name} is not valid YAML or JSON: {cause[:200]}") from None
    if not isinstance(values, dict):
        raise InputError(f"{source.name} is not an R/qtl2 control file.")
    return values


class Control:
    """`neighbours` are the other files that were given, or the other members of its archive."""

    def __init__(self, source: Source, neighbours: Sequence[Source], options: ReadOptions) -> None:
        self.source = source
        #: The files that have been read.
        self.used: list[Source] = []
        self._neighbours = neighbours
        self._options = options
        self._values = _parse(source)

    def _wrong(self, key: str) -> InputError:
        return InputError(f"{self.source.name}: the value of “{key}” is not of the kind that R/qtl2 expects.")

    def texts(self, key: str) -> list[str]:
        """A list, or a single value as a list of one."""
        value = self._values.get(key)
        if value is None:
            return []
        values = value if isinstance(value, list) else [value]
        if not all(isinstance(item, str | bool) for item in values):
            raise self._wrong(key)
        return [str(item) for item in values]

    def text(self, key: str, default: str = "") -> str:
        return next(iter(self.texts(key)), default)

    def mapping(self, key: str) -> dict[str, str]:
        """A single value stands for the name of a file."""
        value = self._values.get(key) or {}
        if isinstance(value, str):
            return {"file": value}
        if not isinstance(value, dict) or not all(isinstance(item, str) for item in value.values()):
            raise self._wrong(key)
        return dict(value)

    def tables(self, key: str, names: Sequence[str] | None = None) -> Run[list[Table]]:
        """The files that are listed under `key`, or else `names`; turned back if the key is marked as transposed."""
        separator = self.text("sep", ",").replace("\\t", "\t")
        if len(separator) != 1 or separator in '"\r\n':
            raise self._wrong("sep")
        tables = []
        for name in dict.fromkeys(self.texts(key) if names is None else names):
            table = yield from self._table(name, separator)
            is_transposed = self.text(f"{key}_transposed").lower() in ("true", "yes")
            tables.append(table.turn() if is_transposed else table)
        return tables

    def _table(self, name: str, separator: str) -> Run[Table]:
        path = self.source.path
        source = self._in_archive(name) if path is None else self._on_disk(name, path.parent.resolve())
        self.used.append(source)
        comment = self.text("comment.char") or "#"
        has_separator = separator in source.text[:1_000_000]  # a spreadsheet may have saved it with another
        table = yield from parse_table(source, separator if has_separator else None, (comment,))
        table = without_margins(table, source.warnings)
        require_even_rows(table)
        if min(table.shape) < 2:
            raise InputError(f"{source.name} holds no values.")
        return table

    def _in_archive(self, name: str) -> Source:
        wanted = posixpath.normpath(posixpath.join(posixpath.dirname(self.source.name), name))
        for other in self._neighbours:
            if other.path is None and other.name == wanted:
                return other
        raise InputError(f"{self.source.name} names “{name}”, which is not inside its archive.")

    def _on_disk(self, name: str, folder: Path) -> Source:
        """A control file may come from anyone, so it gets no file outside its `folder` without the user's consent."""
        control = self.source
        try:
            # A network path is judged by its spelling, since even resolving it would contact the host.
            remote = name.replace("\\", "/").startswith("//")
            path = Path(name) if remote else (folder / name).resolve()
        except (OSError, ValueError, RuntimeError):
            raise InputError(f"{control.name} names “{name}”, which is not a possible file.") from None
        for other in self._neighbours:
            if other.path is not None and other.path.resolve() == path:
                return other
        given = [other for other in self._neighbours if other.path is not None and other.name == path.name]
        if given and not remote and not path.exists():
            return given[0]  # the user brought it from another folder
        if not path.is_relative_to(folder) and self._options.outside_files != "allow":
            text = f"{control.name} names “{name}”, which is outside its own folder."
            raise Question(text, "outside_files", [("allow", "read files outside that folder")])
        return Source.open(path, self._options.encoding)
