"""The stored form of what the window showed. It refers to the project's entries by their numbers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.data.study import Study
from qtldesk.project.codecs.codec import (
    Codec,
    Field,
    ListOf,
    Maybe,
    Pair,
    Plain,
    Record,
    Unknown,
    read_field,
    require,
)
from qtldesk.project.codecs.fits import FIT_RESULT, FIT_SETTINGS
from qtldesk.project.codecs.scans import CURVE
from qtldesk.project.codecs.values import (
    COUNT,
    FINITE,
    TEXT,
    TRUTH,
    WHOLE,
)
from qtldesk.project.record import Entry, ScanEntry, ShownPick, ShownScan, View
from qtldesk.project.results.scans import ScanOutcome

#: In the order of the file. None stands for one that this version cannot read.
Entries = Sequence[Entry[Any, Any] | None]

_PLACE = Record(
    View,
    trait=Field("trait", Maybe(TEXT)),
    chromosome=Field("chr", Maybe(TEXT)),
    page=Field("page", TEXT),
)
_MODEL = Field("model", Maybe(FIT_SETTINGS))
_PROFILES = Field("profiles", ListOf(Pair(WHOLE, CURVE)))


class _ScanEntry(Codec[ScanEntry | None]):
    def __init__(self, entries: Entries) -> None:
        self._entries = entries

    def write(self, value: ScanEntry | None) -> Plain:
        return self._entries.index(value)

    def read(self, plain: Plain, study: Study | None) -> ScanEntry | None:
        return _entry_numbered(plain, self._entries, ScanOutcome)


class _Fit(Codec[FitResult | None]):
    """A fit that is also an entry's result is stored as that entry's number, so that it stays the same object."""

    def __init__(self, entries: Entries) -> None:
        self._entries = entries

    def write(self, value: FitResult | None) -> Plain:
        for number, entry in enumerate(self._entries):
            if entry is not None and entry.result is value:
                return number
        return Maybe(FIT_RESULT).write(value)

    def read(self, plain: Plain, study: Study | None) -> FitResult | None:
        if not isinstance(plain, int):
            return Maybe(FIT_RESULT).read(plain, study)
        entry = _entry_numbered(plain, self._entries, FitResult)
        return None if entry is None else entry.result


def _entry_numbered(plain: Plain, entries: Entries, kind_of_result: type) -> Entry[Any, Any] | None:
    number = COUNT.read(plain, None)
    require(number < len(entries), "there is no such entry")
    entry = entries[number]
    require(entry is None or isinstance(entry.result, kind_of_result), "the entry is of another analysis")
    return entry


def _model_fit(entries: Entries) -> Field:
    return Field("model_fit", _Fit(entries))


def _shown_scan(entries: Entries) -> Record[ShownScan]:
    return Record(
        ShownScan,
        entry=Field("entry", _ScanEntry(entries)),
        colour=Field("colour", COUNT),
        visible=Field("visible", TRUTH),
    )


def _shown_pick(entries: Entries) -> Record[ShownPick]:
    return Record(
        ShownPick,
        entry=Field("entry", _ScanEntry(entries)),
        chromosome=Field("chr", TEXT),
        position=Field("cM", FINITE),
        fixed=Field("fixed", TRUTH),
        fit=Field("fit", _Fit(entries)),
    )


def view_document(view: View, entries: Entries) -> Plain:
    shown = [scan.entry for scan in view.scans]
    document = _PLACE.write(view)
    document["scans"] = ListOf(_shown_scan(entries)).write(view.scans)
    document["current"] = entries.index(view.current) if view.current in shown else None
    document["pick"] = _shown_pick(entries).write(view.pick) if view.pick and view.pick.entry in shown else None
    for field, value in ((_MODEL, view.model), (_model_fit(entries), view.model_fit), (_PROFILES, view.profiles)):
        document[field.name] = field.codec.write(value)
    return document


def read_view(plain: Plain, entries: Entries, study: Study) -> tuple[View, list[str]]:
    """The view without the scans that this version cannot read, and what to say of anything else that it lacks."""
    scans = read_field(plain, Field("scans", ListOf(_shown_scan(entries))))
    scans = tuple(scan for scan in scans if scan.entry is not None)
    shown = [scan.entry for scan in scans]
    current = read_field(plain, Field("current", Maybe(_ScanEntry(entries))))
    require(current is None or current in shown, "the current scan is not among those shown")
    view = replace(_PLACE.read(plain, study), scans=scans, current=current)
    try:
        view = replace(view, pick=_read_pick(plain["pick"], entries, shown))
        return _with_model(view, plain, entries, study), []
    except Unknown as unknown:
        note = f"The work in hand has {unknown}, from a newer QTL Desk. It is left out, and saving here would lose it."
        return view, [note]


def _read_pick(plain: Plain, entries: Entries, shown: Sequence[ScanEntry]) -> ShownPick | None:
    if plain is None:
        return None
    record = _shown_pick(entries)
    entry = read_field(plain, record.fields["entry"])
    if entry is None:
        return None
    pick = record.read(plain, entry.study)
    require(entry in shown and pick.chromosome in entry.result.curve_of, "the pick lies on no curve")
    require(pick.fit is None or len(pick.fit.qtl) == 1, "the pick's fit is not of one QTL")
    return pick


def _with_model(view: View, plain: Plain, entries: Entries, study: Study) -> View:
    # The model's names are not looked up: an edit may have removed its trait, and an undo may bring that back.
    model = read_field(plain, _MODEL)
    fit = read_field(plain, _model_fit(entries), study)
    profiles = read_field(plain, _PROFILES, study)
    count = len(model.qtl) if model else 0
    require(fit is None or len(fit.qtl) == count, "the model's fit has other QTL than the model")
    require(all(1 <= number <= count for number, _ in profiles), "a profile belongs to no QTL")
    return replace(view, model=model, model_fit=fit, profiles=profiles)
