"""What the user chooses for finding all QTL."""

from dataclasses import dataclass, replace

from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import option
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.trait_model import TraitModel


@dataclass(frozen=True, kw_only=True)
class FindSettings:
    #: For each trait in turn, whichever trait its model names.
    thresholds: PermutationSettings
    traits: tuple[str, ...] = option(
        (), label="Traits", help="a trait to map; may be repeated (default: all)", flag="trait", metavar="T"
    )
    keep_method: bool = option(
        False, label="Keep the method", help="use the method even for traits that it does not suit"
    )

    @property
    def model(self) -> TraitModel:
        return self.thresholds.scan.model

    def scan_by(self, model: TraitModel) -> ScanSettings:
        return replace(self.thresholds.scan, model=model)

    def traits_in(self, study: Study) -> list[str]:
        """Those that were named. By default all, but for covariates and the columns that describe the cross."""
        if self.traits:
            return list(dict.fromkeys(study.trait(name).name for name in self.traits))
        if self.model.options.get("with_traits"):
            raise InputError("Name the trait that the others are to be scanned together with.", setting="trait")
        covariates = {study.trait(name) for name in self.model.covariates}
        traits = (study.traits[name] for name in study.scannable_traits)
        names = [trait.name for trait in traits if trait not in covariates and not study.is_bookkeeping(trait.name)]
        if self.model.is_joint:
            names = [name for name in names if self.model.is_offered(study, name)] or names
        if not names:
            raise InputError("The data has no trait to map.")
        return names
