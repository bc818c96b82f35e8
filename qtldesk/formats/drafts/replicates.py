"""Several rows of traits for one individual become its means."""

import re

import numpy as np

from qtldesk.engine.core.arrays import Ints
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.line_means import averaged, means_of, residuals_of
from qtldesk.engine.data.trait import Trait
from qtldesk.formats.common.remarks import Remarks, doubt

#: Rows are more than replicates if a category with few levels explains this share of their variance.
_MOSTLY = 0.5
_MOST_LEVELS = 50
#: A mean over these is what the user wants, however much they differ.
_ENVIRONMENTS = re.compile(r"env|site|loc|year|season|trial|block|^rep", re.IGNORECASE)


def by_individual(table: str, traits: list[Trait], owners: Ints, count: int, warnings: Remarks) -> list[Trait]:
    """The columns of a table, for each of `count` individuals. `owners` gives the individual of each row."""
    rows = np.bincount(owners, minlength=count)
    if rows.max() <= 1 or not traits:
        return [_in_order(trait, owners, count) for trait in traits]

    kept = []
    varying = []
    for trait in traits:
        if trait.is_numeric:
            kept.append(averaged(trait, owners, count))
        elif _is_constant(trait, owners, count):
            kept.append(_in_order(trait, owners, count))
        else:
            varying.append(trait)
    repeated = counted(int((rows > 1).sum()), "individual")
    text = f"{repeated} had several rows in {table}. Their traits are the means, and “count” holds the number of rows."
    if varying:
        names = listing(f"“{trait.name}”" for trait in varying)
        text += f" There is no mean of {names}: categories that differ between those rows."
    warnings.append(Decision("repeats", f"several rows averaged for {repeated}", text))
    kept += _by_level(traits, varying, owners, count, warnings)
    return [*kept, Trait("count", np.where(rows > 0, rows, np.nan))]


def _by_level(traits: list[Trait], varying: list[Trait], owners: Ints, count: int, warnings: Remarks) -> list[Trait]:
    """In long format, one column holds several traits, and one of the `varying` categories says which is in a row."""
    kinds = [one for one in varying if len(one.levels or ()) <= _MOST_LEVELS and not _ENVIRONMENTS.search(one.name)]
    if not kinds:
        return []
    apart = []
    for trait in (trait for trait in traits if trait.is_numeric):
        shares = [_share_between(trait, kind) for kind in kinds]
        if max(shares) < _MOSTLY:
            continue
        kind = kinds[int(np.argmax(shares))]
        own = [
            Trait(f"{trait.name} ({level})", np.where(kind.values == k, trait.values, np.nan))
            for k, level in enumerate(kind.levels or ())
        ]
        for one in own:
            is_repeated = np.bincount(owners[one.known], minlength=1).max() > 1
            apart.append(averaged(one, owners, count) if is_repeated else _in_order(one, owners, count))
        text = (
            f"“{trait.name}” is a mean over rows that differ greatly by “{kind.name}”. Each kind is also a trait of "
            f"its own, such as “{own[0].name}”."
        )
        warnings.append(doubt(text, "columns", (trait.name,)))
    return apart


def _share_between(trait: Trait, kind: Trait) -> float:
    """Of the trait's variance: the share that lies between the levels of a category."""
    known = trait.known & kind.known
    values = trait.values[known]
    levels = kind.values[known].astype(int)
    if len(values) < 2 or np.ptp(values) == 0:
        return 0.0
    means = np.bincount(levels, values) / np.maximum(np.bincount(levels), 1)
    return float(means[levels].var() / values.var())


def _is_constant(trait: Trait, owners: Ints, count: int) -> bool:
    return not residuals_of(trait, owners, count).any()


def _in_order(trait: Trait, owners: Ints, count: int) -> Trait:
    """For a column that has one value for each individual."""
    return Trait(trait.name, means_of(trait, owners, count), trait.levels)
