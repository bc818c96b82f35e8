"""What the user chooses for a search."""

from dataclasses import dataclass

from qtldesk.engine.core.errors import InputError, require_choice
from qtldesk.engine.core.options import option
from qtldesk.engine.models.trait_model import TraitModel

CRITERIA = {"plod": "Penalised LOD", "bic": "BIC"}
#: In cM, for all the curves of a search. Each QTL's position is refined afterwards.
STEP = 2.0
_MOST_QTL = 20


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    model: TraitModel
    criterion: str = option("plod", label="Criterion", help="penalised LOD (default) or BIC", choices=CRITERIA)
    most_qtl: int = option(10, label="Most QTL", help="default 10", flag="max-qtl", metavar="K")
    epistasis: bool = option(True, label="Interactions too", help="try no interactions", flag="additive")
    permutations: int = option(
        1000, label="Permutations", help="permutations for the penalties (default 1000)", flag="n", metavar="N"
    )
    seed: int = option(1, label="Seed", help="default 1", metavar="S")

    def __post_init__(self) -> None:
        require_choice("criterion", self.criterion, CRITERIA)
        if not 1 <= self.most_qtl <= _MOST_QTL:
            raise InputError(f"The most QTL must be from 1 to {_MOST_QTL}, not {self.most_qtl}.")
        if self.model.is_composite:
            raise InputError("A search takes no cofactors: the QTL that it finds do their job.")
