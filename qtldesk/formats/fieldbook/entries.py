"""Telling the lines of the population from the parents and checks that were sown among them.

To lack genotypes is no sign of a check: such a line still says how much the lines vary.
"""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Bools, Ints
from qtldesk.engine.core.errors import look_up
from qtldesk.engine.data.plots import EntryKind
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.evidence.founders import is_named_like_a_founder

_TYPE_HEADING = re.compile(
    r"((entry|line|geno|genotype|germplasm|material)[ _.-]?)?(type|class|category|status|role|kind|group)", re.I
)
_CHECK_HEADING = re.compile(r"(is[ _.-]?)?(check|control|standard)s?", re.I)
_CHECK = re.compile(
    r"(.*[ _.-])?(check|chk|ck|control|standard|filler|fill|border|guard|blank|empty)s?([\W_\d].*)?", re.I
)
_PARENT = re.compile(r"(.*[ _.-])?parent(s|al)?([\W_\d].*)?", re.I)
#: Under a heading such as "check", these say that an entry is none.
_NO = ("", "0", "n", "no", "false")
#: Whatever marks out more than this share of the entries does not mark checks.
_MOST_CHECKS = 0.25
#: A name's stem is the lines' own if so many entries have it.
_LEAST_WITH_STEM = 8
#: A check has so many times the plots of a usual entry, in each environment where it is sown.
_HEAVY = 2.5


@dataclass(frozen=True, kw_only=True)
class Entries:
    names: Sequence[str]
    #: For each plot, its place among the names.
    entry: Ints
    #: For each name: whether it is a genotyped individual.
    is_typed: Bools


def kinds_of(
    entries: Entries, columns: Mapping[str, Trait], environment: Trait | None, parents: Collection[str], title: str
) -> list[EntryKind]:
    """`parents` are the names that the genotypes know as parents, and `title` is the file's name."""
    declared = _by_type_column(entries, columns)
    is_odd = _oddly_named(entries)
    is_heavy = _heavily_replicated(entries, columns, environment)
    in_title = set(re.findall(r"[^\W_]{3,}", title.casefold()))
    kinds = []
    for k, name in enumerate(entries.names):
        stands_out = not entries.is_typed[k] and (is_odd[k] or is_heavy[k] or bool(_CHECK.fullmatch(name)))
        kind = declared.get(k, EntryKind.CHECK if stands_out else EntryKind.LINE)
        is_named_so = is_named_like_a_founder(name) or name.casefold() in in_title
        if name in parents or (kind is EntryKind.CHECK and is_named_so):
            kind = EntryKind.PARENT
        kinds.append(kind)
    return kinds


def as_stated(names: Sequence[str], kinds: Sequence[EntryKind], options: ReadOptions) -> list[EntryKind]:
    stated = list(kinds)
    places = {name: k for k, name in enumerate(names)}
    for name, kind in options.stated_entries.items():
        stated[look_up("entry", name, places)] = EntryKind(kind)
    return stated


def _by_type_column(entries: Entries, columns: Mapping[str, Trait]) -> dict[int, EntryKind]:
    """By entry: what a column such as Type says of it. An entry of the usual type is a line, whatever its name."""
    first_plots = np.unique(entries.entry, return_index=True)[1]
    for name, column in columns.items():
        is_flag = bool(_CHECK_HEADING.fullmatch(name))
        if column.is_numeric and not is_flag:
            continue
        of_each = column.values[first_plots]
        if not np.array_equal(of_each[entries.entry], column.values, equal_nan=True):
            continue
        labels = [column.text(plot) for plot in first_plots]
        kind_of = _flagged(labels) if is_flag else _typed(name, labels, entries)
        if set(kind_of.values()) > {EntryKind.LINE}:
            return {k: kind_of[label] for k, label in enumerate(labels) if label in kind_of}
    return {}


def _flagged(labels: list[str]) -> dict[str, EntryKind]:
    """The usual label is the lines', be it 0, "no" or a number that stands for all new entries."""
    usual = Counter(labels).most_common(1)[0][0]
    is_line = {label: label == usual or label.casefold() in _NO for label in set(labels)}
    if sum(not is_line[label] for label in labels) > _MOST_CHECKS * len(labels):
        return {}
    return {label: EntryKind.LINE if is_line[label] else EntryKind.CHECK for label in is_line}


def _typed(heading: str, labels: list[str], entries: Entries) -> dict[str, EntryKind]:
    times = Counter(labels)
    usual = times.most_common(1)[0][0]
    with_genotypes = {label for label, is_typed in zip(labels, entries.is_typed, strict=True) if is_typed}
    is_headed = bool(_TYPE_HEADING.fullmatch(heading))
    kind_of = {usual: EntryKind.LINE}
    for label in times.keys() - {usual, ""}:
        is_apart = label not in with_genotypes and times[label] < _LEAST_WITH_STEM
        if times[label] > _MOST_CHECKS * len(labels):
            kind_of[label] = EntryKind.LINE
        elif _PARENT.fullmatch(label):
            kind_of[label] = EntryKind.PARENT
        elif _CHECK.fullmatch(label) or (is_headed and is_apart):
            kind_of[label] = EntryKind.CHECK
    return kind_of


def _stem(name: str) -> str:
    """The letters before a name's number: the same for SM8 and SM200b. A name without a number is its own stem."""
    return re.sub(r"[\W_]", "", re.split(r"\d", name.casefold())[0])


def _oddly_named(entries: Entries) -> Bools:
    """As Morex is among SM1, SM2 and so on. None is, unless most names follow a pattern."""
    stems = [_stem(name) for name in entries.names]
    usual = {stem for stem, times in Counter(stems).items() if times >= _LEAST_WITH_STEM}
    typed = Counter(stem for stem, is_typed in zip(stems, entries.is_typed, strict=True) if is_typed)
    is_odd = np.array([stem not in usual and stem not in typed for stem in stems])
    follow_a_pattern = np.mean([stem in usual for stem in stems]) >= 1 - _MOST_CHECKS
    return is_odd & follow_a_pattern


def _heavily_replicated(entries: Entries, columns: Mapping[str, Trait], environment: Trait | None) -> Bools:
    """Only plots with a measurement count, since empty fillers may carry a line's name."""
    measurements = [column.known for column in columns.values() if column.is_numeric]
    is_measured = np.any(measurements, axis=0) if measurements else np.ones(len(entries.entry), dtype=bool)
    entry = entries.entry[is_measured]
    places = np.zeros(len(entry)) if environment is None else np.nan_to_num(environment.values[is_measured], nan=-1)
    count = len(entries.names)
    sown_in = np.bincount(np.unique(np.c_[entry, places], axis=0)[:, 0].astype(int), minlength=count)
    plots = np.bincount(entry, minlength=count) / np.maximum(sown_in, 1)
    is_heavy = plots >= _HEAVY * max(np.quantile(plots, 1 - _MOST_CHECKS), 1)
    # If genotyped lines were sown as often, it marks nothing.
    return is_heavy & (is_heavy[entries.is_typed].sum() <= is_heavy[~entries.is_typed].sum())
