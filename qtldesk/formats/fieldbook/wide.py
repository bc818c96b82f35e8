"""Recognising, from their headings, columns that hold one trait in several environments or replicates.

yield_2019 and yield_2020 surely do. leaf_length and leaf_width do not, nor do the days of a time series. Of
yield_Ames and yield_Lincoln only the user can be sure.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.fieldbook.headings import LABELS

#: The trait of a sheet whose headings name only environments.
UNNAMED_TRAIT = "value"

_SEPARATORS = " _.-:/|@"
_REPLICATE = re.compile(
    r"(?:^|(?<=[ _.:/|(\d-]))(r|rep|repl|replicate|block|blk)[ _.]?(\d{1,2})\)?(?=$|[ _.:/|-])", re.I
)
#: Where a heading may be cut: at separators, and before a year or an E1 that is joined on.
_CUT = re.compile(r"[ _.:/|@(\[-]+|(?<=[A-Za-z])(?=(?:19|20)\d\d(?!\d))|(?<=[A-Za-z]{2})(?=(?:E|Env|Loc)?\d{1,2}$)")
_ENVIRONMENT_WORD = re.compile(
    r"(?<![a-z\d])(e|env|environment|loc|location|site|year|yr|season|trial)[ _.-]?(\d+|[ _.-][a-z])(?![a-z\d])|"
    r"(?<!\d)(19[5-9]|20[0-4])\d(?!\d)",
    re.I,
)
#: A place with the last two digits of a year, such as MN92 or 19BJ.
_PLACE_AND_YEAR = re.compile(r"([a-z]{2,})[ _.-]?[0-289]\d|[0-289]\d[ _.-]?([a-z]{2,})", re.I)
_TIME_UNIT = r"t|d|day|days|w|wk|wks|week|weeks|h|hr|hours?|min|mo|months?|da[pst]|dpi|age|time|tp|p|pc|stage|gs|z"
_TIME = re.compile(
    rf"({_TIME_UNIT})[ _.]?[\d.]+|[\d.]+[ _.]?({_TIME_UNIT})|.*\d{{4}}[-/._]\d\d?[-/._]\d\d?.*|"
    r".*\d\d?[-/._]\d\d?[-/._]\d{4}.*|(.*[\W\d_])?(jan|feb|mar|apr|may|jun|june|jul|july|aug|sep|oct|nov|dec)([\W\d_].*)?",
    re.I,
)
_ASPECT = re.compile(
    r"(.*[ _.])?(length|len|width|height|ht|weight|wt|mass|area|size|number|no|count|diameter|depth|angle|ratio|index|"
    r"score|rate|time|date|content|mean|avg|sd|se|var|min|max|total|log|sqrt|norm|raw|adj|blue|blup|left|right|leaf|"
    r"root|shoot|stem|seed|grain|fruit|ear|plant|fresh|gaps)([ _.].*)?",
    re.I,
)
_DERIVED_WORD = (
    r"norm\w*?|standardi[sz]ed|scaled|cent(?:e?r)ed|transformed|log\d*|ln|sqrt|z|ranks?|resid\w*?|adj\w*?|blu[ep]s?|"
    r"sd|std|sem?|var|cv|n"
)
_DERIVED = re.compile(rf"[ _.-](?:{_DERIVED_WORD})(?=$|[ _.-])|^(?:{_DERIVED_WORD})[ _.-]", re.I)
#: The means, and the standard deviations, of one trait in its environments differ by less than this factor.
_MOST_FOLD = 4.0
#: More columns than this are a molecular profile, and no trial.
_MOST_COLUMNS = 2000


@dataclass(frozen=True)
class Place:
    """What one column holds. The environment or the replicate may be empty."""

    trait: str
    environment: str
    replicate: str


@dataclass(frozen=True)
class Wide:
    #: By heading.
    places: dict[str, Place]
    is_sure: bool

    @property
    def traits(self) -> list[str]:
        return list(dict.fromkeys(place.trait for place in self.places.values()))

    @property
    def environments(self) -> list[str]:
        return list(dict.fromkeys(place.environment for place in self.places.values() if place.environment))


def find_wide(headings: Sequence[str], options: ReadOptions, columns: Mapping[str, Trait] | None = None) -> Wide | None:
    """Without the `columns`, the headings alone say whether it is worth reading them."""
    if options.wide == "traits" or len(headings) > _MOST_COLUMNS:
        return None
    apart = _without_replicates(_without_derived(headings))
    if places := _surely_environments(apart):
        return Wide(places, is_sure=True)
    is_stated = options.wide == "environments"
    if places := _only_replicates(apart):
        return Wide(places, is_sure=is_stated or all("rep" in heading.casefold() for heading in places))
    places = _possibly_environments(apart, columns, is_stated=is_stated)
    return Wide(places, is_sure=is_stated) if places else None


def all_environments(headings: Sequence[str]) -> Wide | None:
    """For a file which says that each column is an environment. The trait has a name if all headings share one."""
    if len(headings) < 2:
        return None
    apart = _without_replicates(headings)
    places = _surely_environments(apart)
    if len(places) < len(headings):
        places = _possibly_environments(apart, None, is_stated=True)
        if len(places) < len(headings) or len({place.trait for place in places.values()}) > 1:
            places = {heading: Place(UNNAMED_TRAIT, heading, "") for heading in headings}
    if any(place.environment.isdigit() and len(place.environment) < 4 for place in places.values()):
        places = {heading: replace(place, environment=heading) for heading, place in places.items()}
    return Wide(places, is_sure=True)


def _without_derived(headings: Sequence[str]) -> list[str]:
    """Beside yield_2013, the column yield_2013_log is the same plots over again, and no further environment."""
    known = set(headings)
    return [
        heading
        for heading in headings
        if not any(heading[: word.start()] + heading[word.end() :] in known for word in _DERIVED.finditer(heading))
    ]


def _without_replicates(headings: Sequence[str]) -> dict[str, tuple[str, str]]:
    """By heading: the rest of it, and its replicate. Replicates count 1, 2 and on, as stages R1 and R8 do not."""
    apart = {}
    numbers = defaultdict(set)
    for heading in headings:
        match = _REPLICATE.search(heading)
        if match is None:
            apart[heading] = (heading, "")
            continue
        rest = (heading[: match.start()].rstrip(_SEPARATORS + "(") + heading[match.end() :]).strip(_SEPARATORS)
        apart[heading] = (rest, str(int(match[2])))
        numbers[rest].add(int(match[2]))
    if not any({1, 2} <= own for own in numbers.values()):
        return {heading: (heading, "") for heading in headings}
    return apart


def _cuts(name: str) -> Iterator[tuple[str, str]]:
    """Each way to read a name as a trait and a label, in either order."""
    for cut in _CUT.finditer(name):
        before = name[: cut.start()]
        after = name[cut.end() :]
        if after.count(")") + after.count("]") > after.count("(") + after.count("["):
            after = after.rstrip(")]")
        elif cut[0].endswith(("(", "[")):
            continue
        if before and after:
            yield before, after
            yield after, before


def _grouped(readings: Mapping[str, list[Place]]) -> dict[str, Place]:
    """Of each heading's readings, that whose trait has the most environments, and then the longest name."""
    environments = defaultdict(set)
    for place in (place for own in readings.values() for place in own):
        environments[place.trait].add(place.environment)

    def merit(place: Place) -> tuple[int, int]:
        return len(environments[place.trait]), len(place.trait)

    chosen = {heading: max(own, key=merit) for heading, own in readings.items() if own}
    times = Counter(trait for trait, _ in {(place.trait, place.environment) for place in chosen.values()})
    places = {heading: place for heading, place in chosen.items() if times[place.trait] > 1}
    return places if len(set(places.values())) == len(places) else {}


def _surely_environments(apart: Mapping[str, tuple[str, str]]) -> dict[str, Place]:
    readings = {}
    for heading, (name, replicate) in apart.items():
        cuts = [(UNNAMED_TRAIT, name)] if LABELS["environment"].fullmatch(name) else _cuts(name)
        readings[heading] = [
            Place(trait, label, replicate)
            for trait, label in cuts
            if _names_an_environment(label)
            and not trait.isdigit()
            and not _ENVIRONMENT_WORD.search(trait)
            and not _TIME.fullmatch(name)
        ]
    readings = _without_traits_in_labels(readings)
    places = _grouped(readings)
    labels = defaultdict(set)
    for place in places.values():
        labels[place.trait].add(place.environment)
    sure = {label for own in labels.values() if _are_environments(own) for label in own}
    return {heading: place for heading, place in places.items() if labels[place.trait] <= sure}


def _are_environments(labels: set[str]) -> bool:
    """Cd10 and Cd20 may be doses, whereas places with their years differ in their letters."""
    return any(map(_ENVIRONMENT_WORD.search, labels)) or len({re.sub(r"\d", "", label) for label in labels}) > 1


def _without_traits_in_labels(readings: dict[str, list[Place]]) -> dict[str, list[Place]]:
    """grain_yield_E1 and grain_weight_E1 are two traits, but yield_Ames_2019 and yield_Boone_2019 are one.

    So a label that says all by itself, as E1 does, takes no further words, and a year takes none that name a trait.
    """
    trimmed = {}
    for heading, own in readings.items():
        whole = [p for p in own if LABELS["environment"].fullmatch(p.environment) and not p.environment.isdigit()]
        has_more = any(len(_ENVIRONMENT_WORD.findall(place.environment)) > 1 for place in own)
        plain = [place for place in own if not _ASPECT.fullmatch(place.environment)]
        trimmed[heading] = whole if whole and not has_more else plain
    return trimmed


def _names_an_environment(label: str) -> bool:
    if _TIME.fullmatch(label) or re.search(r"(^|[ _.])(yield|protein)", label, re.I):
        return False
    return bool(_ENVIRONMENT_WORD.search(label) or _PLACE_AND_YEAR.fullmatch(label))


def _only_replicates(apart: Mapping[str, tuple[str, str]]) -> dict[str, Place]:
    """Unless what is left of the headings may name environments."""
    replicated = {heading: parts for heading, parts in apart.items() if parts[1]}
    if _possibly_environments(replicated, None, is_stated=False):
        return {}
    times = Counter(name for name, _ in replicated.values())
    return {
        heading: Place(name or UNNAMED_TRAIT, "", replicate)
        for heading, (name, replicate) in replicated.items()
        if times[name] > 1
    }


def _possibly_environments(
    apart: Mapping[str, tuple[str, str]], columns: Mapping[str, Trait] | None, *, is_stated: bool
) -> dict[str, Place]:
    """Headings that share a trait's name, whatever else they say."""
    cuts = {heading: list(_cuts(name)) for heading, (name, _) in apart.items()}
    options = []
    for order in (0, 1):  # the trait first, or last
        readings = {
            heading: [
                Place(trait, label, apart[heading][1])
                for trait, label in own[order::2]
                if not trait.isdigit() and (is_stated or not (_TIME.fullmatch(label) or _ASPECT.fullmatch(label)))
            ]
            for heading, own in cuts.items()
        }
        places = _grouped(readings)
        options.append(places if columns is None else _alike_in_scale(places, columns, is_stated=is_stated))
    places = max(options, key=len)
    labels = {place.environment for place in places.values()}
    if is_stated:
        return places or {heading: Place(UNNAMED_TRAIT, *parts) for heading, parts in apart.items() if len(apart) > 1}
    # Labels that differ only in a number count compounds, doses or the like.
    is_series = len({re.sub(r"\d", "", label) for label in labels}) == 1
    is_repeated = len(places) >= 2 * len(labels)
    return places if not is_series and (len(labels) > 2 or is_repeated) else {}


def _alike_in_scale(places: dict[str, Place], columns: Mapping[str, Trait], *, is_stated: bool) -> dict[str, Place]:
    """The columns of those traits whose values could be one measurement. A stated reading needs only one such."""
    by_trait = defaultdict(list)
    for heading, place in places.items():
        column = columns[heading]
        if column.known.sum() > 1:
            by_trait[place.trait].append(column.values[column.known])
    alike = set()
    for trait, samples in by_trait.items():
        spreads = [values.std() for values in samples]
        sizes = [np.abs(values).mean() for values in samples]
        if max(spreads) < _MOST_FOLD * min(spreads) and max(sizes) < _MOST_FOLD * min(sizes):
            alike.add(trait)
    if is_stated:
        return places if alike else {}
    return {heading: place for heading, place in places.items() if place.trait in alike}
