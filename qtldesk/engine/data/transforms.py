"""Transformations that bring a trait nearer to a normal distribution."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.ranks import normal_scores
from qtldesk.engine.data.trait import Trait

NORMAL_SCORES = "normal"


@dataclass(frozen=True, kw_only=True)
class Transform:
    #: The kind of its `Edit`, which also names the new trait, as in log(weight).
    key: str
    title: str
    #: Of all known values at once.
    function: Callable[[Floats], Floats]
    #: Whether it is defined for a trait with this least value, and the same in words.
    allows_least: Callable[[float], bool]
    domain: str

    def suits(self, trait: Trait) -> bool:
        if not trait.is_numeric or not trait.known.any():
            return False
        return self.allows_least(float(np.nanmin(trait.values)))

    def name_for(self, trait: str) -> str:
        return f"{self.key}({trait})"

    def applied_to(self, trait: Trait) -> Trait:
        """The variance within individuals is dropped, since it is on the old scale."""
        if not self.suits(trait):
            raise InputError(f"The {self.title} needs {self.domain}, and “{trait.name}” has other values.")
        values = trait.values.copy()
        values[trait.known] = self.function(values[trait.known])
        return Trait(self.name_for(trait.name), values, counts=trait.counts)


_ALL = (
    Transform(
        key="log",
        title="logarithm",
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
    ),
)
TRANSFORMS = {transform.key: transform for transform in _ALL}
