"""Which family each individual of one table belongs to."""

from collections import Counter
from itertools import combinations

import numpy as np

from qtldesk.engine.core.errors import InputError, unknown_name
from qtldesk.engine.core.prose import listing
from qtldesk.engine.genetics.crosses import CROSSES
from qtldesk.engine.genetics.matings import COLUMNS, Mating
from qtldesk.formats.calls.stated_families import mating_of, stated_families
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.cross_type import INBRED
from qtldesk.formats.drafts.draft import Draft, Findings
from qtldesk.formats.drafts.joins import match_names, report_unmatched
from qtldesk.formats.drafts.parents import alleles_of, looks_like_nucleotides
from qtldesk.formats.evidence.no_calls import no_call_words

_MOST_PARENTS = 80


def assign_families(draft: Draft, options: ReadOptions, findings: Findings, warnings: Remarks) -> list[Mating | None]:
    """By individual of the draft; None for a parent's row, or one that is left out. Empty for a single cross."""
    names = draft.individuals or [str(k + 1) for k in range(draft.calls.shape[1])]
    if options.families:
        stated, by = stated_families(options), options.family_by or "prefix"
        keys = family_keys(draft, by, list(stated))
    elif not any(column(draft, title) is None for title in COLUMNS[1:3]):
        by_individual = list(zip(*(column(draft, title) or [""] * len(names) for title in COLUMNS), strict=True))
        rows = {row: k for k, row in reversed(list(enumerate(by_individual)))}
        known = {
            row: mating_of(row, options, f"{draft.name}, {names[k]}") for row, k in rows.items() if _is_filled(row)
        }
        return _checked(names, [known.get(row) for row in by_individual], findings, warnings)
    elif options.family_by is not None:
        raise ask_for_families(f"Which are the parents of each family in {draft.name}?")
    elif options.parents or options.codes or not (guess := _from_genotypes(draft, options, findings)):
        return []
    else:
        by, keys, stated = guess
        described = listing((f"{key}: {' x '.join(mating.parents)}" for key, mating in stated.items()), most=30)
        warnings.append(
            f"The families were told apart by {by}, and their parents found from the genotypes. {described}."
        )
    findings.family_by, findings.families = by, {key: (m.kind, *m.parents) for key, m in stated.items()}
    if unused := [key for key in stated if key not in keys]:
        warnings.append(f"No individual belongs to family {listing(unused)}.")
    return _checked(names, [stated.get(key) for key in keys], findings, warnings)


def ask_for_families(text: str) -> Question:
    return Question(text, "family", hint="KEY=CROSS,PARENT1,PARENT2 for each, or a table of families")


def _is_filled(row: tuple[str, ...]) -> bool:
    return any(cell.upper() not in ("", "-", "NA") for cell in row)


def _checked(
    names: list[str], found: list[Mating | None], findings: Findings, warnings: Remarks
) -> list[Mating | None]:
    lines = {line for mating in found if mating for line in mating.parents}
    found = [None if name in lines else mating for name, mating in zip(names, found, strict=True)]
    if sum(mating is not None for mating in found) < 2:
        raise ask_for_families(f"No family has members among the IDs {listing(names[-3:])}.")
    strays = [name for name, mating in zip(names, found, strict=True) if mating is None and name not in lines]
    report_unmatched(strays, "individual", "in no family, left out", findings, warnings)
    return found


def column(draft: Draft, title: str) -> list[str] | None:
    """The text of a column beside the genotypes or among the traits, by individual of the draft."""
    for part in draft.traits:
        for k in (k for k, name in enumerate(part.names) if name.casefold() == title.casefold()):
            cells = part.values.column(k)
            if part.individuals is None:
                return cells if len(cells) == draft.calls.shape[1] else None
            names = draft.individuals or [str(k + 1) for k in range(draft.calls.shape[1])]
            by_row = dict(zip(match_names(part.individuals, names, ReadOptions(), []).tolist(), cells, strict=True))
            return [by_row.get(row, "") for row in range(len(names))]
    return None


def family_keys(draft: Draft, by: str, known: list[str]) -> list[str]:
    """Each individual's key: its file, the longest of the `known` prefixes that its ID has, or a column's text."""
    if by.casefold() == "file":
        return [next((key for key in known if is_file(key, draft.name)), draft.name)] * draft.calls.shape[1]
    if by.casefold() == "prefix":
        longest = sorted(known, key=len, reverse=True)
        return [
            next((k for k in longest if name.startswith(k)), "")
            for name in draft.individuals or [""] * draft.calls.shape[1]
        ]
    if (cells := column(draft, by)) is None:
        raise unknown_name("column", by, ["file", "prefix", *(name for part in draft.traits for name in part.names)])
    return cells


def is_file(key: str, name: str) -> bool:
    """By its name, with or without the ending, or by its sheet's."""
    last = name.rpartition("/")[2]
    return key in (name, last, last.rpartition(".")[0], last.partition(", sheet ")[2])


def _from_genotypes(
    draft: Draft, options: ReadOptions, findings: Findings
) -> tuple[str, list[str], dict[str, Mating]] | None:
    """Where three or more unmeasured rows could be parents: groups that one pair of them explains each."""
    names = draft.individuals or []
    measured = {name for part in draft.traits for name in part.individuals or ()}
    lines = [k for k, name in enumerate(names) if name not in measured]
    if not measured or not 3 <= len(lines) <= _MOST_PARENTS:
        return None
    table = draft.calls.cut(slice(None, None, 1 + len(draft.markers) // 1000))
    counts = {word: n for word, n in table.word_counts().items() if word.upper() not in no_call_words(options)}
    if not looks_like_nucleotides(counts):
        return None
    alleles = alleles_of(table, counts, no_call_words(options))
    first, second = alleles.first[table.codes], alleles.second[table.codes]
    reference, typed = first.max(axis=1, keepdims=True), first >= 0
    dosage = ((first == reference) * 0.5 + (second == reference) * 0.5) * typed
    offspring = [k for k, name in enumerate(names) if name in measured]
    titles = [name for part in draft.traits for name in part.names[:20]]
    groupings = [(title, column(draft, title) or []) for title in titles]
    groupings += [("prefix", [name[:length] for name in names]) for length in range(1, max(map(len, names)))]
    for by, keys in groupings:
        sizes = Counter(keys[k] for k in offspring) if keys else Counter()
        if len(sizes) < 2 or min(sizes.values()) < 10:
            continue
        parents = {}
        for key in sizes:
            members = [k for k in offspring if keys[k] == key]
            share = dosage[:, members].sum(axis=1) / np.maximum(typed[:, members].sum(axis=1), 1)
            misfits = []
            for pair in combinations(lines, 2):
                seen = typed[:, pair].all(axis=1) & typed[:, members].any(axis=1)
                misfits.append(
                    (
                        np.mean(np.abs(share - dosage[:, pair].mean(axis=1))[seen] > 0.35) if seen.sum() >= 20 else 1,
                        pair,
                    )
                )
            (best, pair), (runner_up, _) = sorted(misfits)[:2]
            if best > 0.02 or runner_up < best + 0.05:
                break
            parents[key] = names[pair[0]], names[pair[1]]
        else:
            findings.family_by, findings.families = by, {key: ("", *pair) for key, pair in parents.items()}
            kind = options.cross or _ask_kind(draft.name, len(parents), float((first != second)[:, offspring].mean()))
            if kind in ("bc", "4way"):
                raise InputError(f"The families of {draft.name} have two parents each, so they are not of type {kind}.")
            return (
                by,
                [key if name in measured else "" for key, name in zip(keys, names, strict=True)],
                {key: Mating(kind, pair) for key, pair in parents.items()},
            )
    return None


def _ask_kind(name: str, count: int, heterozygous: float) -> str:
    kinds = INBRED if heterozygous < 0.06 else ("f2", "f3", "riself")
    text = f"{name} holds {count} families, and {heterozygous:.1%} of the calls are heterozygous. What are they?"
    raise Question(text, "cross", [(key, CROSSES[key].title) for key in kinds])
