"""What a scan of outbred families, its peaks and its threshold ask of a model."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from qtldesk.engine.core.arrays import Floats
from qtldesk.engine.core.run import Run
from qtldesk.engine.models.relatives.random_model import RandomModel, Sharing


@dataclass(frozen=True)
class Evidence:
    """For a QTL at each of some positions."""

    lrt: Floats
    #: Its share of the variance that the covariates leave.
    qtl_share: Floats
    #: At how many of the positions the fit did not converge.
    unconverged: int = 0


class SharingStatistic(ABC):
    def __init__(self, model: RandomModel) -> None:
        self.model = model

    @abstractmethod
    def evidence(self, sharing: Sharing) -> Evidence:
        """For up to `model.block` positions."""

    @abstractmethod
    def lrt_given(self, sharing: Sharing, others: Sequence[int]) -> Floats:
        """At each position, with further QTL at the positions numbered `others`."""

    @abstractmethod
    def highest(self, genome: Sharing, y: Floats) -> Run[Floats]:
        """The highest LRT over the genome, for each of the traits `y`, (sets, sample)."""
