"""Transformations that bring a trait nearer to a normal distribution."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.ranks import normal_scores
from qtldesk.engine.data.trait import Derivation, Trait

NORMAL_SCORES = "normal"


@dataclass(frozen=True, kw_only=True)
class Transform:
    #: The kind of its `Edit`, which also names the new trait, as in log(weight).
    key: str
    title: str
    #: For a paper's methods, where the title leaves something open.
    full_title: str | None = None
    #: Of all known values at once.
    function: Callable[[Floats], Floats]
    #: Whether it is defined for a trait with this least value, and the same in words.
    allows_least: Callable[[float], bool]
    domain: str
    #: Applying it to its own result changes nothing.
    is_idempotent: bool = False

    def suits(self, trait: Trait) -> bool:
        if not trait.is_numeric or not trait.known.any():
            return False
        return self.allows_least(float(np.nanmin(trait.values)))

    def already_made(self, traits: Mapping[str, Trait]) -> dict[str, str]:
        """By the name of each trait that has had this transformation: the name of the trait that holds it."""
        made = {}
        for name, trait in traits.items():
            if trait.derivation is not None and trait.derivation.transform == self.key:
                made[trait.derivation.original] = name
                if self.is_idempotent:
                    made[name] = name
        return made

    def free_name(self, original: str, taken: set[str]) -> str:
        """Such as log(weight), or log(weight) 2. The `taken` names are case-folded."""
        plain = f"{self.key}({original})"
        name = plain
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{plain} {number}"
        return name

    def applied_to(self, trait: Trait, name: str) -> Trait:
        """The variance within individuals is dropped, since it is on the old scale."""
        if not self.suits(trait):
            raise InputError(f"The {self.title} needs {self.domain}, and “{trait.name}” has other values.")
        known = trait.values[trait.known]
        values = trait.values.copy()
        values[trait.known] = self.function(known)
        # A parent gets the value that it would have as one more individual, which matters for normal scores.
        parents = tuple(
            (parent, float(self.function(np.append(known, value))[-1]))
            for parent, value in trait.parents
            if self.allows_least(value)
        )
        return Trait(
            name,
            values,
            counts=trait.counts,
            parents=parents,
            derivation=Derivation(self.key, trait.name),
            progeny_selfings=trait.progeny_selfings,
        )


_ALL = (
    Transform(
        key="log",
        title="logarithm",
        full_title="natural logarithm",
        function=np.log,
        allows_least=lambda least: least > 0,
        domain="numbers above zero",
    ),
    Transform(
        key="sqrt",
        title="square root",
        function=np.sqrt,
        allows_least=lambda least: least >= 0,
        domain="numbers from zero up",
    ),
    Transform(
        key=NORMAL_SCORES,
        title="normal scores",
        function=normal_scores,
        allows_least=lambda _: True,
        domain="numbers",
        is_idempotent=True,
    ),
)
TRANSFORMS = {transform.key: transform for transform in _ALL}


def follow_originals(traits: dict[str, Trait], before: Mapping[str, Trait]) -> None:
    """Transform anew each trait whose original has changed. An original comes before all that were made from it."""
    for name, trait in traits.items():
        if trait.derivation is None:
            continue
        original = traits[trait.derivation.original]
        if original is before[original.name]:
            continue
        transform = TRANSFORMS[trait.derivation.transform]
        if not transform.suits(original):
            raise InputError(f"“{name}” is made from “{original.name}”, which must therefore hold {transform.domain}.")
        traits[name] = transform.applied_to(original, name)
