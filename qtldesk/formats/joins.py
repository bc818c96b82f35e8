"""Joining tables by name, never by order, and averaging repeated measurements."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from qtldesk.engine.arrays import Ints
from qtldesk.engine.errors import InputError
from qtldesk.engine.prose import counted, listing
from qtldesk.engine.study.study import Trait
from qtldesk.formats.draft import Findings, MapDraft, TraitDraft
from qtldesk.formats.names import loose_name


def match_names(names: Sequence[str], targets: Sequence[str], warnings: list[str]) -> Ints:
    """Each name's place among the targets, or -1.

    A name that matches nothing is tried again without regard to case, punctuation and leading zeros, which
    spreadsheets and other programs alter. That counts only if it leaves no doubt.
    """
    place: dict[str, int] = {}
    for k, target in enumerate(targets):
        place.setdefault(target, k)
    place.pop("", None)
    strays = [name for name in dict.fromkeys(names) if name and name not in place]
    if strays:
        used = set(names)
        free = [target for target in place if target not in used]
        candidates = _unambiguous(free)
        found = [(name, candidates.get(key)) for key, name in _unambiguous(strays).items()]
        pairs = [(name, target) for name, target in found if target is not None]
        place |= {name: place[target] for name, target in pairs}
        if pairs:
            warnings.append(
                f"Matched {counted(len(pairs), 'name')} in spite of another spelling, such as “{pairs[0][0]}” "
                f"with “{pairs[0][1]}”."
            )
    return np.array([place.get(name, -1) for name in names], dtype=np.intp)


def _unambiguous(names: list[str]) -> dict[str, str]:
    keys = [loose_name(name) for name in names]
    times = Counter(keys)
    return {key: name for key, name in zip(keys, names, strict=True) if times[key] == 1}


def report(names: Sequence[str], kind: str, fate: str, findings: Findings, warnings: list[str]) -> None:
    if names:
        findings.unmatched += [(name, f"{kind.capitalize()} {fate}") for name in names]
        warnings.append(f"{counted(len(names), kind)} {fate}: {listing(names)}.")


def join_map(markers: list[str], found: MapDraft, findings: Findings, warnings: list[str]) -> Ints:
    """For each row of the map, the marker of the genotypes that it places, or -1."""
    if found.markers == markers:
        return np.arange(len(markers))
    for where, names in ((found.name, found.markers), ("the genotypes", markers)):
        if repeated := [name for name, times in Counter(names).items() if times > 1]:
            raise InputError(
                f"Marker “{repeated[0]}” occurs more than once in {where}, so the map cannot be joined to the "
                "genotypes. Rename or remove one."
            )
    places = match_names(found.markers, markers, warnings)
    if (places < 0).all():
        raise InputError(
            f"No marker of {found.name} ({listing(found.markers, most=2)}) is among the genotypes' "
            f"({listing(markers, most=2)})."
        )
    report(
        [found.markers[k] for k in np.flatnonzero(places < 0)],
        "marker",
        "on the map but not typed, left out",
        findings,
        warnings,
    )
    absent = np.setdiff1d(np.arange(len(markers)), places)
    report([markers[k] for k in absent], "marker", "typed but not on the map, left out", findings, warnings)
    return places


def join_traits(
    part: TraitDraft, traits: list[Trait], individuals: list[str], findings: Findings, warnings: list[str]
) -> list[Trait]:
    """The traits for the genotyped individuals, in their order."""
    if part.individuals is None:
        if part.values.shape[0] != len(individuals):
            raise InputError(
                f"{part.name} has {part.values.shape[0]:,} individuals and the genotypes {len(individuals):,}, and "
                "there are no IDs to match them by."
            )
        return traits
    places = match_names(part.individuals, individuals, warnings)
    if (places < 0).all():
        raise InputError(
            f"No ID in {part.name} ({listing(part.individuals, most=2)}) is among the genotypes' "
            f"({listing(individuals, most=2)})."
        )
    strays = list(dict.fromkeys(part.individuals[k] or "(no ID)" for k in np.flatnonzero(places < 0)))
    report(strays, "individual", f"in {part.name} without genotypes, left out", findings, warnings)
    rows = np.bincount(places[places >= 0], minlength=len(individuals))
    report(
        [individuals[k] for k in np.flatnonzero(rows == 0)],
        "individual",
        f"typed but not in {part.name}",
        findings,
        warnings,
    )
    joined = [_by_individual(trait, places, len(individuals), rows.max() > 1) for trait in traits]
    kept = [trait for trait in joined if trait is not None]
    if rows.max() > 1:
        varying = [f"“{old.name}”" for old, new in zip(traits, joined, strict=True) if new is None]
        warnings.append(
            f"{counted(int((rows > 1).sum()), 'individual')} had several rows in {part.name}. Their traits are the "
            "means, and “count” holds the number of rows."
            + (f" Left out {listing(varying)}: categories that differ between those rows." if varying else "")
        )
        kept.append(Trait("count", np.where(rows > 0, rows, np.nan)))
    return kept


def _by_individual(trait: Trait, places: Ints, count: int, repeated: bool) -> Trait | None:
    usable = trait.known & (places >= 0)
    owners, values = places[usable], trait.values[usable]
    times = np.bincount(owners, minlength=count).astype(float)
    means = np.divide(np.bincount(owners, values, count), times, out=np.full(count, np.nan), where=times > 0)
    if not repeated or (not trait.is_numeric and (values == means[owners]).all()):
        return Trait(trait.name, means, trait.levels)
    if not trait.is_numeric:
        return None
    freedom = len(values) - np.count_nonzero(times)
    within = float(((values - means[owners]) ** 2).sum() / freedom) if freedom else None
    return Trait(trait.name, means, counts=times, within_variance=within)
