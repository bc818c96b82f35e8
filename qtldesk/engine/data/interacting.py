"""A covariate that interacts with the QTL, as a division of the families into groups with a D of their own.

A category gives each of its groups a mean and a copy of the effects. A number x, in standard deviations from its mean,
gives those who have one value the design [D, x D], so that the further effects are slopes. Either way the one mixture
fits it as it fits any families.
"""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.core.columns import Columns
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import Effect
from qtldesk.engine.core.prose import counted
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.segregation import Family, Segregation

MOST_GROUPS = 12
_LEAST_GROUP = 10


@dataclass(frozen=True, eq=False)
class Split:
    """One kind of chromosome under an interacting covariate. Both segregations have their rows in the same order."""

    full: Segregation
    #: The QTL has the same effects in everyone.
    additive: Segregation
    #: What the additive model needs beside its means and the sample's covariates, over the whole study.
    additive_columns: Columns
    #: (full effects, additive effects): the full D times this is the additive D.
    to_additive: Floats
    #: The differences between groups, or the slopes per unit, each by its name, as a row in the full effects.
    contrasts: dict[str, Floats]

    @property
    def is_idle(self) -> bool:
        """Whether the two models are one, as for sex on X, where each sex has its own effect already."""
        return not self.contrasts


@dataclass(frozen=True, eq=False)
class InteractingCovariate:
    name: str
    #: For all individuals of the study: the group's place among `levels` or, for a number, its value.
    values: Floats
    #: Empty for a number. A number with two values has two groups, which is the same model.
    levels: tuple[str, ...]
    #: Of a number, in the sample.
    mean: float = 0.0
    spread: float = 1.0

    @classmethod
    def of(cls, column: Trait, rows: Ints) -> "InteractingCovariate":
        """`rows` are the individuals that are used."""
        known = column.values[rows]
        present, examples, counts = np.unique(known, return_index=True, return_counts=True)
        if len(present) == 1:
            raise InputError(
                f"“{column.name}” is {column.text(rows[0])} in every individual that can be used, so a QTL's effect "
                "cannot depend on it.",
                setting="interacting",
            )
        if column.is_numeric and len(present) > 2:
            return cls(column.name, column.values, (), float(known.mean()), float(known.std()))
        prefix = f"{column.name}=" if column.is_numeric else ""
        levels = tuple(prefix + column.text(row) for row in rows[examples])
        _require_usable_groups(column.name, levels, counts)
        return cls(column.name, np.searchsorted(present, column.values).astype(float), levels)

    def split(self, groups: Segregation, *, on_x: bool) -> Split:
        return self._by_group(groups, on_x) if self.levels else self._by_value(groups)

    def _by_group(self, groups: Segregation, on_x: bool) -> Split:
        # Families that share a mean must stay neighbours.
        names = list(dict.fromkeys(family.name for family in groups.families))
        cells = [
            (replace(family, rows=family.rows[self.values[family.rows] == number]), level)
            for name in names
            for number, level in enumerate(self.levels)
            for family in groups.families
            if family.name == name
        ]
        cells = [(family, level) for family, level in cells if len(family.rows)]
        # Each effect has a copy in each group that it occurs in.
        copies = [
            (effect, level)
            for level in self.levels
            for effect in range(len(groups.effects))
            if any(own == level and family.design[:, effect].any() for family, own in cells)
        ]
        origins = [effect for effect, _ in copies]
        copy_count = Counter(origins)
        effects = [_within(groups.effects[k], level if copy_count[k] > 1 else "") for k, level in copies]

        level_count = Counter(name for name, _ in {(family.name, level) for family, level in cells})
        full = []
        additive = []
        for family, level in cells:
            name = _joined(family.name, level if level_count[family.name] > 1 else "")
            is_own = np.array([own == level for _, own in copies])
            full.append(replace(family, name=name, design=family.design[:, origins] * is_own))
            additive.append(family if on_x else replace(family, name=name))

        # On X the additive model is that of an ordinary covariate, which adds as much in each sex and direction.
        further = np.arange(1, len(self.levels) if on_x else 1)
        indicators = (self.values[:, None] == further).astype(float)
        unit = np.eye(len(copies))
        firsts = [origins.index(origin) for origin in origins]
        return Split(
            full=Segregation(tuple(full), tuple(effects), groups.notes),
            additive=Segregation(tuple(additive), groups.effects),
            additive_columns=Columns.of_covariates([f"{self.name}[{self.levels[k]}]" for k in further], indicators),
            to_additive=np.eye(len(groups.effects))[origins],
            contrasts={
                f"{effects[k].name} - {effects[first].name}": unit[k] - unit[first]
                for k, first in enumerate(firsts)
                if k != first
            },
        )

    def _by_value(self, groups: Segregation) -> Split:
        full: list[Family] = []
        additive = []
        for family in groups.families:
            rows = family.rows[np.argsort(self.values[family.rows], kind="stable")]
            additive.append(replace(family, rows=rows))
            values, starts = np.unique(self.values[rows], return_index=True)
            for value, members in zip(values, np.split(rows, starts[1:]), strict=True):
                design = np.hstack([family.design, family.design * (value - self.mean) / self.spread])
                full.append(replace(family, rows=members, design=design))
        count = len(groups.effects)
        slopes = [_within(effect, f"per SD of {self.name}") for effect in groups.effects]
        per_unit = np.eye(2 * count)[count:] / self.spread
        names = [f"{effect.name} per unit of {self.name}" for effect in groups.effects]
        return Split(
            full=Segregation(tuple(full), (*groups.effects, *slopes), groups.notes),
            additive=Segregation(tuple(additive), groups.effects),
            additive_columns=Columns((), np.empty((len(self.values), 0))),
            to_additive=np.eye(2 * count, count),
            contrasts=dict(zip(names, per_unit, strict=True)),
        )

    def family_slopes(self, groups: Segregation) -> Columns:
        """A number's further slope in each family after the first, which could otherwise pass for a QTL's."""
        later = groups.families[1:]
        slopes = np.zeros((len(self.values), len(later)))
        for column, family in zip(slopes.T, later, strict=True):
            column[family.rows] = self.values[family.rows] - self.mean
        return Columns.of_covariates([f"{self.name}[{family.name}]" for family in later], slopes)


def could_interact(column: Trait) -> bool:
    """Whether to offer it: it varies, and any groups are few and large enough."""
    try:
        return bool(column.known.any() and InteractingCovariate.of(column, np.flatnonzero(column.known)))
    except InputError:
        return False


def _require_usable_groups(name: str, levels: tuple[str, ...], counts: Ints) -> None:
    if len(levels) > MOST_GROUPS:
        raise InputError(
            f"“{name}” has {len(levels):,} categories, and a QTL can have its own effects in {MOST_GROUPS} at most. "
            "Group them, or use it as an ordinary covariate.",
            setting="interacting",
        )
    smallest = int(counts.argmin())
    if counts[smallest] < _LEAST_GROUP:
        raise InputError(
            f"The group {levels[smallest]} of “{name}” has {counted(int(counts[smallest]), 'individual')}, too few for "
            f"QTL effects of its own: it takes {_LEAST_GROUP}. Join it to another group, or make it missing.",
            setting="interacting",
        )


def _within(effect: Effect, group: str) -> Effect:
    return replace(effect, of=_joined(effect.of, group))


def _joined(*names: str) -> str:
    return ", ".join(filter(None, names))
