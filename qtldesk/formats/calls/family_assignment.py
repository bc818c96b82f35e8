"""Which family each individual of one table belongs to."""

from collections.abc import Iterator
from math import log2

from qtldesk.engine.core.errors import InputError, unknown_name
from qtldesk.engine.core.prose import listing
from qtldesk.engine.genetics.crosses import F2, F3, SELFED_RIL, Cross, Scheme, cross_by
from qtldesk.engine.genetics.matings import COLUMNS, Mating
from qtldesk.formats.calls.stated_families import mating_of, stated_families
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.cross_questions import INBRED, ask_for_cross
from qtldesk.formats.drafts.draft import Draft, Findings
from qtldesk.formats.drafts.joins import match_names, report_unmatched
from qtldesk.formats.evidence.families import FoundFamilies, find_families

#: Fewer heterozygous calls than an F7 has may well be errors.
_LEAST_OF_A_GENERATION = 0.012


def assign_families(draft: Draft, options: ReadOptions, findings: Findings, warnings: Remarks) -> list[Mating | None]:
    """By individual of the draft; None for a parent's row, or one that is left out. Empty for a single cross."""
    if options.families:
        matings = stated_families(options)
        by = options.family_by or "prefix"
        keys = family_keys(draft, by, list(matings))
    elif column(draft, "parent1") is not None and column(draft, "parent2") is not None:
        return _checked(draft, _from_columns(draft, options), findings, warnings)
    elif options.family_by is not None:
        raise ask_for_families(f"Which are the parents of each family in {draft.name}?")
    elif options.parents or options.codes:
        return []
    elif found := find_families(draft, _groupings(draft), options):
        by = found.by
        keys = found.keys
        matings = _matings_of(found, draft.name, options, findings, warnings)
    else:
        return []
    findings.family_by = by
    findings.families = {key: (mating.kind, *mating.parents) for key, mating in matings.items()}
    if unused := [key for key in matings if key not in keys]:
        warnings.append(f"No individual belongs to family {listing(unused)}.")
    return _checked(draft, [matings.get(key) for key in keys], findings, warnings)


def ask_for_families(text: str) -> Question:
    return Question(text, "family", hint="KEY=CROSS,PARENT1,PARENT2 for each, or a table of families")


def _ids(draft: Draft) -> list[str]:
    return draft.individuals or draft.names


def _from_columns(draft: Draft, options: ReadOptions) -> list[Mating | None]:
    """Each individual has its cross and its parents under `COLUMNS`."""
    ids = _ids(draft)
    columns = [column(draft, title) or [""] * len(ids) for title in COLUMNS]
    rows = list(zip(*columns, strict=True))
    matings = {}
    for name, row in zip(ids, rows, strict=True):
        if row not in matings and any(cell.upper() not in ("", "-", "NA") for cell in row):
            matings[row] = mating_of(row, options, f"{draft.name}, {name}")
    return [matings.get(row) for row in rows]


def _checked(draft: Draft, found: list[Mating | None], findings: Findings, warnings: Remarks) -> list[Mating | None]:
    """A parent's own row belongs to no family, even if its ID starts like theirs."""
    ids = _ids(draft)
    lines = {line for mating in found if mating for line in mating.parents}
    found = [None if name in lines else mating for name, mating in zip(ids, found, strict=True)]
    if sum(mating is not None for mating in found) < 2:
        raise ask_for_families(f"No family has members among the IDs {listing(ids[-3:])}.")
    strays = [name for name, mating in zip(ids, found, strict=True) if mating is None and name not in lines]
    report_unmatched(strays, "individual", "in no family, left out", findings, warnings)
    return found


def column(draft: Draft, title: str) -> list[str] | None:
    """The text of a column beside the genotypes or among the traits, by individual of the draft."""
    count = draft.calls.shape[1]
    for part in draft.traits:
        headings = [name.casefold() for name in part.names]
        if title.casefold() not in headings:
            continue
        cells = part.values.column(headings.index(title.casefold()))
        if part.individuals is None:
            return cells if len(cells) == count else None
        owners = match_names(part.individuals, _ids(draft), ReadOptions(), [])
        cell_of = dict(zip(owners.tolist(), cells, strict=True))
        return [cell_of.get(individual, "") for individual in range(count)]
    return None


def family_keys(draft: Draft, by: str, known: list[str]) -> list[str]:
    """Each individual's key: its file, the longest of the `known` prefixes that its ID has, or a column's text."""
    count = draft.calls.shape[1]
    if by.casefold() == "file":
        return [next((key for key in known if is_file(key, draft)), draft.name)] * count
    if by.casefold() == "prefix":
        longest_first = sorted(known, key=len, reverse=True)
        ids = draft.individuals or [""] * count
        return [next((prefix for prefix in longest_first if name.startswith(prefix)), "") for name in ids]
    cells = column(draft, by)
    if cells is None:
        raise unknown_name("column", by, ["file", "prefix", *(name for part in draft.traits for name in part.names)])
    return cells


def is_file(key: str, draft: Draft) -> bool:
    """Whether the key names the draft's file, with or without its folder and its ending, or its worksheet."""
    file = draft.name.rpartition("/")[2]
    return key in (draft.name, file, file.rpartition(".")[0], draft.worksheet)


def _groupings(draft: Draft) -> Iterator[tuple[str, list[str]]]:
    """What could tell families apart, with each individual's key: the first columns, then ever longer prefixes."""
    for part in draft.traits:
        for title in part.names[:20]:
            if keys := column(draft, title):
                yield title, keys
    ids = _ids(draft)
    for length in range(1, max(map(len, ids))):
        yield "prefix", [name[:length] for name in ids]


def _matings_of(
    found: FoundFamilies, name: str, options: ReadOptions, findings: Findings, warnings: Remarks
) -> dict[str, Mating]:
    """The genotypes show the parents, but the type of cross has to be stated."""
    findings.family_by = found.by
    findings.families = {key: ("", *parents) for key, parents in found.parents.items()}
    cross = options.stated_cross
    if cross is None:
        text = (
            f"{name} holds {len(found.parents)} families, and {found.heterozygous:.1%} of the calls are heterozygous. "
            "What are they?"
        )
        usual = INBRED if found.heterozygous < 0.06 else (F2, F3, SELFED_RIL)
        raise ask_for_cross(text, dict.fromkeys([*_selfed_generation(found.heterozygous_where_segregating), *usual]))
    if cross.parent_count != 2:
        raise InputError(f"The families of {name} have two parents each, so they are not of type {cross.key}.")
    described = listing((f"{key}: {' x '.join(parents)}" for key, parents in found.parents.items()), most=30)
    warnings.append(
        f"The families were told apart by {found.by}, and their parents found from the genotypes. {described}."
    )
    return {key: Mating(cross.name, parents) for key, parents in found.parents.items()}


def _selfed_generation(heterozygous: float) -> list[Cross]:
    """The nearest, if any: each selfing halves the heterozygotes."""
    if heterozygous < _LEAST_OF_A_GENERATION:
        return []
    return [cross_by(Scheme(selfings=max(1, round(-log2(heterozygous)))))]
