"""Pairing the names of one table with those of another, when people or programs have spelled them differently."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

#: A name's words and numbers, without case, separators or padding: RIL_007 and "ril 7" are both ("ril", "7").
Key = tuple[str, ...]

#: A looser rule than `key_of` must pair at least this many names, and half of those that are left.
_LEAST_PAIRS = 3
#: A prefix or suffix is the list's own if this share of its names have it.
_AFFIX_SHARE = 2 / 3
#: What a looser pair is worth, against 1 for a sure one.
_WORTH_IF_SHORTENED = 0.3
_WORTH_IF_RENAMED = 0.1
#: A pattern such as L# is usual if so many names have it, and the usual patterns must cover this share of all.
_LEAST_WITH_PATTERN = 5
_PATTERNED_SHARE = 0.7
_NOT_ALPHANUMERIC = re.compile(r"[\W_]")


@dataclass
class Pairing:
    """From names to targets. Each later kind is tried on what the earlier ones leave, and only one to one."""

    exact: dict[str, str] = field(default_factory=dict)
    #: They differ in case, separators or padding.
    respelled: dict[str, str] = field(default_factory=dict)
    #: One side has a prefix or suffix that the other lacks, as RIL_7 has over 7.
    shortened: dict[str, str] = field(default_factory=dict)
    #: Each side has a prefix of its own, as have RIL_7 and DH7, so they may be different material.
    renamed: dict[str, str] = field(default_factory=dict)

    @property
    def strength(self) -> float:
        """The number of pairs, in which the looser count for less."""
        sure = len(self.exact) + len(self.respelled)
        return sure + _WORTH_IF_SHORTENED * len(self.shortened) + _WORTH_IF_RENAMED * len(self.renamed)


@dataclass(frozen=True)
class _Affixes:
    prefix: str
    suffix: str

    def are_part_of(self, longer: "_Affixes") -> bool:
        return longer.prefix.endswith(self.prefix) and longer.suffix.startswith(self.suffix)


@lru_cache(maxsize=2**16)
def key_of(name: str) -> Key:
    name = re.sub(r"^(\d+)[.,]0+$", r"\1", name.casefold())  # a whole number, as a spreadsheet may write it
    name = re.sub(r"(?<=[^\W\d_])[\W_]+(?=[^\W\d_])", "", name)  # separators between letters
    parts = re.findall(r"\d+|[^\W\d_]+", name)
    return tuple(part.lstrip("0") or "0" for part in parts) or (name,)


def overlap(names: Iterable[str], known: Collection[Key]) -> float:
    """The share of all names, of both lists, that are in both."""
    own = keys_of(names)
    shared = sum(key in known for key in own)
    return shared / max(len(own) + len(known) - shared, 1)


def keys_of(names: Iterable[str]) -> set[Key]:
    return {key_of(name) for name in set(names) if name}


def pair_names(names: Sequence[str], targets: Sequence[str]) -> Pairing:
    """Pair each name with at most one target, by the strictest rule that will do."""
    known = dict.fromkeys(filter(None, targets))
    given = dict.fromkeys(filter(None, names))
    pairing = Pairing(exact={name: name for name in given if name in known})
    strays = {name: key_of(name) for name in given if name not in known}
    free = {target: key_of(target) for target in known if target not in given} if strays else {}
    if not free:
        return pairing

    def settle(pairs: dict[str, str]) -> dict[str, str]:
        for name, target in pairs.items():
            del strays[name]
            del free[target]
        return pairs

    pairing.respelled = settle(_one_to_one(strays, free))
    if min(len(strays), len(free)) < _LEAST_PAIRS:
        return pairing
    pairing.respelled |= settle(_as_a_rule(_run_together(strays), _run_together(free)))
    own_affixes, own_cores = _without_affixes(strays)
    other_affixes, other_cores = _without_affixes(free)
    pairs = _as_a_rule(own_cores, other_cores)
    if own_affixes.are_part_of(other_affixes) or other_affixes.are_part_of(own_affixes):
        pairing.shortened = pairs
    elif not pairing.exact and not pairing.respelled:
        pairing.renamed = pairs
    return pairing


def _one_to_one(names: dict[str, Key], targets: dict[str, Key]) -> dict[str, str]:
    def unambiguous(keys: dict[str, Key]) -> dict[Key, str]:
        times = Counter(keys.values())
        return {key: name for name, key in keys.items() if times[key] == 1}

    target_of = unambiguous(targets)
    return {name: target_of[key] for key, name in unambiguous(names).items() if key in target_of}


def _as_a_rule(names: dict[str, Key], targets: dict[str, Key]) -> dict[str, str]:
    """The pairs, unless they are so few that they could be chance."""
    pairs = _one_to_one(names, targets)
    return pairs if len(pairs) >= max(_LEAST_PAIRS, min(len(names), len(targets)) / 2) else {}


def _run_together(keys: dict[str, Key]) -> dict[str, Key]:
    """So that F2_01 meets F201."""
    return {name: (_NOT_ALPHANUMERIC.sub("", name.casefold()),) for name in keys}


def _without_affixes(keys: dict[str, Key]) -> tuple[_Affixes, dict[str, Key]]:
    """The prefix and suffix that most names share, and what is left of those that have them."""
    least = max(_LEAST_PAIRS, _AFFIX_SHARE * len(keys))
    prefix, keys = _without_shared_start(keys, least)
    suffix_backwards, backwards = _without_shared_start(_backwards(keys), least)
    return _Affixes("".join(prefix), "".join(reversed(suffix_backwards))), _backwards(backwards)


def _without_shared_start(keys: dict[str, Key], least: float) -> tuple[list[str], dict[str, Key]]:
    """The parts with which at least `least` of the keys start, and the rest of those keys."""
    start: list[str] = []
    while first_parts := Counter(key[0] for key in keys.values() if len(key) > 1):
        part, times = first_parts.most_common(1)[0]
        if times < least:
            break
        start.append(part)
        keys = {name: key[1:] for name, key in keys.items() if len(key) > 1 and key[0] == part}
    return start, keys


def _backwards(keys: dict[str, Key]) -> dict[str, Key]:
    return {name: key[::-1] for name, key in keys.items()}


def odd_names(names: Sequence[str], usual: Sequence[str]) -> list[bool] | None:
    """Which names break the pattern of the `usual` ones, as "Total" does among L1, L2... None if there is none."""
    padded = any(re.search(r"(?<!\d)0\d", name) for name in usual)

    def pattern(name: str) -> str:
        return re.sub(r"\d" if padded else r"\d+", "#", name.casefold())

    times = Counter(pattern(name) for name in usual if name)
    common = {shape for shape, count in times.items() if count >= _LEAST_WITH_PATTERN and "#" in shape}
    if sum(times[shape] for shape in common) < _PATTERNED_SHARE * max(len(usual), 1):
        return None
    if padded:  # the numbers may outgrow their padding
        common |= {shape + "#" for shape in common}
    return [pattern(name) not in common for name in names]
