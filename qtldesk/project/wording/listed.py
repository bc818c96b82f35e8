"""A peak of a trait's own curve that is also in the table of all QTL. The table's verdicts are the ones to publish."""

from dataclasses import dataclass

from qtldesk.engine.analyses.estimates.qtl import JointEffects
from qtldesk.engine.analyses.find.result import FoundQtl, MappedTrait
from qtldesk.engine.analyses.joint.sentences import ECHO, MIXED_EFFECTS
from qtldesk.engine.analyses.scan.peaks import RIVAL
from qtldesk.engine.core.prose import listing


@dataclass(frozen=True)
class ListedPeak:
    trait: MappedTrait
    qtl: FoundQtl

    @property
    def joint(self) -> JointEffects | None:
        """Its effects in the environments. They stand in for those of the peak, so that there is one verdict."""
        joint = self.qtl.joint
        return joint if joint is not None and joint.stability is not None else None

    @property
    def has_company(self) -> bool:
        return len(self.trait.qtl) > 1

    @property
    def verdict(self) -> str:
        """Empty unless the table judged it on another curve than the scan's."""
        peak = self.qtl.peak
        if all(curve.chromosome != peak.chromosome for curve in self.trait.given_others):
            return ""
        others = "The other LODs, the share above and the position" if self.joint else "The other numbers here"
        return (
            f"{self.qtl.name} is significant given the trait's other QTL: LOD {peak.evidence:.2f} at "
            f"{peak.position:.1f} cM ({self.qtl.judged.p_clause}). {others} leave those QTL out."
        )

    @property
    def source(self) -> str:
        """It goes before the sentence on the `joint` effects."""
        place = f"{self.qtl.name} at {self.qtl.peak.position:.1f} cM"
        return f"These effects and this verdict are the QTL table's, for {place}."

    def doubts(self, of_the_peak: list[str]) -> list[str]:
        """Without those that the table has settled."""
        chromosome = self.qtl.peak.chromosome
        linked = [one.name for one in self.trait.qtl if one.peak.chromosome == chromosome and one is not self.qtl]
        doubts = [one for one in of_the_peak if not (self.joint and (one == MIXED_EFFECTS or ECHO in one))]
        settled = [one for one in doubts if linked and one.startswith(RIVAL)]
        note = (
            f"The QTL table also lists {listing(linked)} on this chromosome. The intervals here are for one QTL "
            "alone, so publish the table's."
        )
        return [note if one in settled else one for one in doubts]
