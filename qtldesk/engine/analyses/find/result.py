"""The QTL that were found, trait by trait."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from qtldesk.engine.analyses.estimates.qtl import Estimate, JointEffects, OddsRatio
from qtldesk.engine.analyses.find.settings import FindSettings
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.analyses.thresholds.significance import JudgedPeak
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.meaning import Effect
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.version import VERSION


@dataclass(frozen=True, kw_only=True)
class FoundQtl:
    name: str
    #: The user has chosen the name.
    is_renamed: bool = False
    trait: str
    #: Given the trait's other QTL.
    judged: JudgedPeak
    #: At 5%, for its chromosome.
    threshold: float
    #: Of the trait's plain scan at this position.
    lod_alone: float
    #: From the fit of all the trait's QTL: its effects or, in outbred families, its variance.
    estimates: tuple[Estimate, ...] = ()
    #: The share of the trait's whole variance that is lost without it.
    r2: float | None = None
    #: The parent or line whose allele raises the trait, if that is clear.
    raised_by: str | None = None
    #: As in the fit's `Qtl`.
    event: str = ""
    odds_ratios: tuple[OddsRatio, ...] = ()
    acts_on: tuple[str, ...] | None = None
    #: Under a joint model. Its `estimates` are then the averages over the environments.
    joint: JointEffects | None = None

    @property
    def peak(self) -> Peak:
        return self.judged.peak

    def effect(self, effect: Effect) -> Estimate | None:
        return next((one for one in self.estimates if one.meaning and one.meaning.effects == (effect,)), None)


@dataclass(frozen=True, kw_only=True)
class MappedTrait:
    #: The one by which it was scanned. It names the trait.
    model: TraitModel
    #: What is unusual about the trait, if it was given another model for that: "has a spike".
    peculiarity: str = ""
    #: The number of individuals used, and the 5% threshold of the autosomes. None if it could not be mapped.
    n: int | None = None
    threshold: float | None = None
    #: In the order of the map.
    qtl: tuple[FoundQtl, ...] = ()
    #: Where its QTL were judged given those of other chromosomes: the curves on which that was done.
    given_others: tuple[Curve, ...] = field(default=(), compare=False)
    #: The measured trait, if this one is a transformation of that.
    origin: str | None = None
    #: The share of its variance that they explain together.
    r2: float | None = None
    #: Sentences on how its permutations were made, beyond their number and seed.
    permuted: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.model.trait

    def qtl_at(self, chromosome: str, position: float) -> FoundQtl | None:
        """The nearest of those in whose 1.5-LOD interval the position lies."""
        covering = (one for one in self.qtl if one.peak.chromosome == chromosome and one.peak.covers(position))
        return min(covering, key=lambda one: abs(one.peak.position - position), default=None)


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    settings: FindSettings
    traits: tuple[MappedTrait, ...]
    #: The traits that are still to do, while the work goes on or after it was stopped.
    waiting: tuple[str, ...]
    version: str = VERSION

    @property
    def qtl(self) -> list[FoundQtl]:
        return [one for trait in self.traits for one in trait.qtl]

    def with_traits(self) -> Iterator[tuple[MappedTrait, FoundQtl]]:
        return ((trait, one) for trait in self.traits for one in trait.qtl)

    def renamed(self, old: str, new: str) -> "Findings":
        new = new.strip()
        if not new:
            raise InputError("A QTL needs a name.")
        if new != old and any(one.name == new for one in self.qtl):
            raise InputError(f"Another QTL is named {new} already.")

        def with_new_name(trait: MappedTrait) -> MappedTrait:
            qtl = (replace(one, name=new, is_renamed=True) if one.name == old else one for one in trait.qtl)
            return replace(trait, qtl=tuple(qtl))

        return replace(self, traits=tuple(map(with_new_name, self.traits)))

    def with_names_from(self, earlier: "Findings") -> "Findings":
        """A name that the user chose goes to the same trait's QTL whose interval holds the earlier peak."""
        findings = self
        for old in (one for one in earlier.qtl if one.is_renamed):
            same_trait = (trait for trait in findings.traits if trait.name == old.trait)
            new = next((trait.qtl_at(old.peak.chromosome, old.peak.position) for trait in same_trait), None)
            if new is not None and not new.is_renamed and all(one.name != old.name for one in findings.qtl):
                findings = findings.renamed(new.name, old.name)
        return findings
