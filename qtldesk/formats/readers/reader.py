"""What a format has to provide in order to be recognised and read."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from qtldesk.engine.core.run import Run
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.drafts.draft import Part
from qtldesk.formats.text.source import Source

_HEAD_CHARACTERS = 20_000


def has_signature(source: Source, pattern: str) -> bool:
    """Whether the pattern occurs near the start of the text. Case is ignored, and ^ is the start of any line."""
    return bool(re.search(pattern, source.text[:_HEAD_CHARACTERS], re.IGNORECASE | re.MULTILINE))


@dataclass(frozen=True)
class Reader:
    """One kind of text file."""

    #: For `has_signature`. Endings are no guide, since four programs write a .map.
    signature: str
    #: Gives a `Draft`, `MapDraft` or `TraitDraft`. A slow one is a generator, which reports its progress first.
    read: Callable[[Source, ReadOptions], Part | Run[Part]]

    def run(self, source: Source, options: ReadOptions) -> Run[Part]:
        outcome = self.read(source, options)
        if isinstance(outcome, Part):
            return outcome
        return (yield from outcome)
