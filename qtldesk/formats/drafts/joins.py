"""Joining tables by name, never by order, and averaging repeated measurements."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.ids import pair_names
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks, doubt
from qtldesk.formats.drafts.draft import Findings, MapDraft, TraitDraft

#: With more than this share of both tables left over, the names were probably meant to match.
_SUSPICIOUS_SHARE = 0.1
#: Rows are more than replicates if a category with few levels explains this share of their variance.
_MOSTLY, _MOST_LEVELS = 0.5, 50
#: A mean over these is what the user wants, however much they differ.
_ENVIRONMENTS = re.compile(r"env|site|loc|year|season|trial|block|^rep", re.IGNORECASE)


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


def report(names: Sequence[str], kind: str, fate: str, findings: Findings, warnings: Remarks) -> None:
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
    report(untyped, "marker", "on the map but not typed, left out", findings, warnings)
    report(unmapped, "marker", "typed but not on the map, left out", findings, warnings)
    _doubt_leftovers("markers", found.name, untyped, unmapped, len(markers), warnings)
    return places


def _doubt_leftovers(
    kind: str, table: str, strays: list[str], lacking: list[str], total: int, warnings: Remarks
) -> None:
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
        text = (
            f"No ID in {part.name} ({listing(names, most=2)}) is among the genotypes' ({listing(individuals, most=2)})."
        )
        if options.ids is None and (renamed := pair_names(names, individuals).renamed):
            name, target = next(iter(renamed.items()))
            raise Question(
                f"{text} Their numbers agree. Is “{name}” the same as “{target}”?",
                "ids",
                [("number", "the same numbers are the same individuals")],
            )
        raise InputError(text)
    unowned = dict.fromkeys(names[k] or "(no ID)" for k in np.flatnonzero(owners < 0))
    strays = [name for name in unowned if name not in findings.set_aside]
    lacking = [individuals[k] for k in np.setdiff1d(np.arange(len(individuals)), owners)]
    report(strays, "individual", f"in {part.name} without genotypes, left out", findings, warnings)
    report(lacking, "individual", f"typed but not in {part.name}", findings, warnings)
    _doubt_leftovers("individuals", part.name, strays, lacking, len(individuals), warnings)
    return owners


def by_individual(name: str, traits: list[Trait], owners: Ints, count: int, warnings: Remarks) -> list[Trait]:
    """The columns of the table `name`, whose rows belong to `owners`, for each of `count` individuals."""
    rows = np.bincount(owners, minlength=count)
    joined = [_by_individual(trait, owners, count, rows.max() > 1) for trait in traits]
    kept = [trait for trait in joined if trait is not None]
    if rows.max() > 1 and traits:
        repeated = counted(int((rows > 1).sum()), "individual")
        text = (
            f"{repeated} had several rows in {name}. Their traits are the means, and “count” holds the number of rows."
        )
        if varying := [f"“{old.name}”" for old, new in zip(traits, joined, strict=True) if new is None]:
            text += f" Left out {listing(varying)}: categories that differ between those rows."
        warnings.append(Decision("repeats", f"several rows averaged for {repeated}", text))
        kept += _by_level(traits, joined, owners, count, warnings)
        kept.append(Trait("count", np.where(rows > 0, rows, np.nan)))
    return kept


def _by_level(
    traits: list[Trait], joined: list[Trait | None], owners: Ints, count: int, warnings: Remarks
) -> list[Trait]:
    """In long format, one column holds several traits, and a category says which is in each row."""
    apart = []
    kinds = [
        old for old, new in zip(traits, joined, strict=True) if new is None and len(old.levels or ()) <= _MOST_LEVELS
    ]
    kinds = [kind for kind in kinds if not _ENVIRONMENTS.search(kind.name)]
    for trait in (trait for trait in traits if trait.is_numeric and kinds):
        kind = max(kinds, key=lambda kind: _share_between(trait, kind))
        if _share_between(trait, kind) < _MOSTLY:
            continue
        own = [
            Trait(f"{trait.name} ({level})", np.where(kind.values == k, trait.values, np.nan))
            for k, level in enumerate(kind.levels or ())
        ]
        apart += [
            _by_individual(one, owners, count, np.bincount(owners[one.known], minlength=1).max() > 1) for one in own
        ]
        text = (
            f"“{trait.name}” is a mean over rows that differ greatly by “{kind.name}”. Each kind is also a trait of "
            f"its own, such as “{own[0].name}”."
        )
        warnings.append(doubt(text, "columns", (trait.name,)))
    return [trait for trait in apart if trait is not None]


def _share_between(trait: Trait, kind: Trait) -> float:
    """Of the trait's variance: the share that lies between the levels of a category."""
    known = trait.known & kind.known
    values, levels = trait.values[known], kind.values[known].astype(int)
    if len(values) < 2 or np.ptp(values) == 0:
        return 0.0
    means = np.bincount(levels, values) / np.maximum(np.bincount(levels), 1)
    return float(means[levels].var() / values.var())


def _by_individual(trait: Trait, all_owners: Ints, count: int, repeated: bool) -> Trait | None:
    owners, values = all_owners[trait.known], trait.values[trait.known]
    times = np.bincount(owners, minlength=count).astype(float)
    means = np.divide(np.bincount(owners, values, count), times, out=np.full(count, np.nan), where=times > 0)
    if not repeated or (not trait.is_numeric and (values == means[owners]).all()):
        return Trait(trait.name, means, trait.levels)
    if not trait.is_numeric:
        return None
    freedom = len(values) - np.count_nonzero(times)
    within = float(((values - means[owners]) ** 2).sum() / freedom) if freedom else None
    return Trait(trait.name, means, counts=times, within_variance=within)
