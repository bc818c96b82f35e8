"""Sentences of the methods that are said once for all the traits of which they are true."""

from collections.abc import Iterable, Iterator
from typing import Self

from qtldesk.engine.core.prose import listing

#: A paragraph names everything, where a title would cut a list short.
ALL = 1_000_000


class OfTraits(str):
    """Such as "For height, the threshold was ...". Those that differ only in their traits can be joined."""

    traits: tuple[str, ...]
    #: What stands before and after the traits' names. The second of each pair is for several traits.
    before: tuple[str, str]
    after: tuple[str, str]

    def __new__(cls, before: tuple[str, str], traits: Iterable[str], after: tuple[str, str]) -> Self:
        names = tuple(dict.fromkeys(traits))
        form = int(len(names) > 1)
        sentence = super().__new__(cls, before[form] + listing(names, most=ALL) + after[form])
        sentence.traits = names
        sentence.before = before
        sentence.after = after
        return sentence


def were(traits: Iterable[str], rest: str) -> OfTraits:
    """ "The trait height was `rest`", or "The traits height and weight were `rest`"."""
    return OfTraits(("The trait ", "The traits "), traits, (f" was {rest}", f" were {rest}"))


def for_traits(traits: Iterable[str], rest: str) -> OfTraits:
    return OfTraits(("For ", "For "), traits, (f", {rest}", f", {rest}"))


def joined(sentences: Iterable[str]) -> Iterator[str]:
    """Each once, where it first stands."""
    traits_of: dict[object, list[str]] = {}
    first: dict[object, str] = {}
    for sentence in sentences:
        key = (sentence.before, sentence.after) if isinstance(sentence, OfTraits) else sentence
        first.setdefault(key, sentence)
        if isinstance(sentence, OfTraits):
            traits_of.setdefault(key, []).extend(sentence.traits)
    for form, sentence in first.items():
        yield OfTraits(sentence.before, traits_of[form], sentence.after) if isinstance(sentence, OfTraits) else sentence
