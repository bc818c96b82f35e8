"""An analysis as the command that repeats it."""

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any

from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.marker.linkage import MarkerSettings
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.search.search import SearchSettings
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.formats.common.options import ReadOptions

Settings = ScanSettings | PermutationSettings | FitSettings | SearchSettings | MarkerSettings

_VERBS = {
    ScanSettings: "scan",
    PermutationSettings: "permute",
    FitSettings: "fit",
    SearchSettings: "search",
    MarkerSettings: "marker",
}
_FLAGS = {
    "covariates": "covariate",
    "cofactors": "cofactor",
    "cofactor_count": "cofactors",
    "chromosomes": "chr",
    "count": "n",
    "permutations": "n",
    "most_qtl": "max-qtl",
    "columns": "column",
    "families": "family",
}
_COMMA_LISTS = ("chromosomes", "codes", "missing", "parents")


def command_words(files: Sequence[object], options: ReadOptions, settings: Settings) -> list[str]:
    return ["qtldesk", _VERBS[type(settings)], *map(str, files), *_flags(options), *_flags(settings)]


def _flags(settings: Any) -> Iterator[str]:
    """Those that differ from their defaults. A value is joined to its flag, so that it may start with a dash."""
    for field in fields(settings):
        value, flag = getattr(settings, field.name), "--" + _FLAGS.get(field.name, field.name.replace("_", "-"))
        if field.name in ("model", "scan"):
            yield from _flags(value)
        elif value == field.default:
            continue
        elif isinstance(value, bool):
            yield flag if value else "--additive"
        elif isinstance(value, tuple) and field.name not in _COMMA_LISTS:
            yield from (f"{flag}={item}" for item in value)
        else:
            yield f"{flag}={','.join(value) if isinstance(value, tuple) else value}"


def command_text(words: Sequence[str], *, powershell: bool = os.name == "nt") -> str:
    if not powershell:
        return shlex.join(words)
    # PowerShell takes typographic quotation marks for plain ones.
    quoted = ("'" + re.sub("['\u2018-\u201b]", lambda mark: 2 * mark[0], word) + "'" for word in words[2:])
    return " ".join([*words[:2], *quoted])
