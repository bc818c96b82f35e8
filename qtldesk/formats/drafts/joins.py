"""Joining tables by name, never by order."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common.ids import pair_names
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt
from qtldesk.formats.drafts.draft import Findings, MapDraft, TraitDraft

#: With more than this share of both tables left over, the names were probably meant to match.
_SUSPICIOUS_SHARE = 0.1
#: What is said of the individuals that only a table of traits has.
UNTYPED = "without genotypes, left out"


def match_names(names: Sequence[str], targets: Sequence[str], options: ReadOptions, warnings: Remarks) -> Ints:
    """Each name's place among the targets, or -1."""
    pairing = pair_names(names, targets)
    pairs = dict(pairing.exact)
    if options.ids != "exact":
        pairs |= pairing.respelled | pairing.shortened
    if options.ids == "number":
        pairs |= pairing.renamed
    if loose := [(name, target) for name, target in pairs.items() if name != target]:
        example = f"“{loose[0][0]}” with “{loose[0][1]}”"
        warnings.append(
            Decision(
                "ids",
                f"{counted(len(loose), 'name')} matched, such as {example}",
                f"Matched {counted(len(loose), 'name')} in spite of another spelling, such as {example}.",
                # Bare numbers may be those of plots or rows, which only the user can know.
                doubtful=bool(pairing.shortened),
            )
        )
    place: dict[str, int] = {}
    for k, target in enumerate(targets):
        place.setdefault(target, k)
    return np.array([place[pairs[name]] if name in pairs else -1 for name in names], dtype=np.intp)


def report_unmatched(names: Sequence[str], kind: str, fate: str, findings: Findings, warnings: Remarks) -> None:
    """`kind` is marker or individual, and `fate` says what they lack and what became of them."""
    if names:
        findings.unmatched += [(name, f"{kind.capitalize()} {fate}") for name in names]
        count = f"{counted(len(names), kind)} {fate}"
        warnings.append(Decision("unmatched", count, f"{count}: {listing(names)}."))


def join_map(markers: list[str], found: MapDraft, findings: Findings, warnings: Remarks) -> Ints:
    """For each row of the map, the marker of the genotypes that it places, or -1."""
    if found.markers == markers:
        return np.arange(len(markers))
    for where, names in ((found.name, found.markers), ("the genotypes", markers)):
        if repeated := [name for name, times in Counter(names).items() if times > 1 and name]:
            raise InputError(
                f"Marker “{repeated[0]}” occurs more than once in {where}, so the map cannot be joined to the "
                "genotypes. Rename or remove one."
            )
    places = match_names(found.markers, markers, ReadOptions(), warnings)
    if (places < 0).all():
        raise InputError(
            f"No marker of {found.name} ({listing(found.markers, most=2)}) is among the genotypes' "
            f"({listing(markers, most=2)})."
        )
    untyped = [found.markers[k] for k in np.flatnonzero(places < 0) if found.markers[k]]
    unmapped = [markers[k] for k in np.setdiff1d(np.arange(len(markers)), places)]
    report_unmatched(untyped, "marker", "on the map but not typed, left out", findings, warnings)
    report_unmatched(unmapped, "marker", "typed but not on the map, left out", findings, warnings)
    _doubt_leftovers("markers", found.name, untyped, unmapped, len(markers), warnings)
    return places


def _doubt_leftovers(
    kind: str, table: str, strays: list[str], lacking: list[str], total: int, warnings: Remarks
) -> None:
    """`strays` are in the table alone, and `lacking` in the genotypes alone, which have `total` names."""
    if min(len(strays), len(lacking)) > max(2, _SUSPICIOUS_SHARE * total):
        text = (
            f"{len(lacking):,} of the {total:,} typed {kind} are not in {table}, which has {len(strays):,} other "
            f"names. If “{strays[0]}” and the like are meant for “{lacking[0]}” and the like, make the names agree."
        )
        warnings.append(doubt(text, "unmatched"))


def owners_by_id(
    part: TraitDraft, individuals: list[str], options: ReadOptions, findings: Findings, warnings: Remarks
) -> Ints:
    """For each row of a table of traits that has IDs, its genotyped individual, or -1."""
    names = part.individuals or []
    owners = match_names(names, individuals, options, warnings)
    if (owners < 0).all():
        raise _no_shared_ids(part, individuals, options)
    unowned = dict.fromkeys(names[k] or "(no ID)" for k in np.flatnonzero(owners < 0))
    strays = [name for name in unowned if name not in findings.set_aside]
    lacking = [individuals[k] for k in np.setdiff1d(np.arange(len(individuals)), owners)]
    report_unmatched(strays, "individual", f"in {part.name} {UNTYPED}", findings, warnings)
    report_unmatched(lacking, "individual", f"typed but not in {part.name}", findings, warnings)
    _doubt_leftovers("individuals", part.name, strays, lacking, len(individuals), warnings)
    return owners


def _no_shared_ids(part: TraitDraft, individuals: list[str], options: ReadOptions) -> InputError:
    names = part.individuals or []
    text = f"No ID in {part.name} ({listing(names, most=2)}) is among the genotypes' ({listing(individuals, most=2)})."
    renamed = pair_names(names, individuals).renamed
    if options.ids is not None or not renamed:
        return InputError(text)
    name, target = next(iter(renamed.items()))
    return Question(
        f"{text} Their numbers agree. Is “{name}” the same as “{target}”?",
        "ids",
        [("number", "the same numbers are the same individuals")],
    )
