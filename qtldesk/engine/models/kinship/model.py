"""Haley-Knott regression with a polygenic term."""

from dataclasses import dataclass

from qtldesk.engine.core.options import option
from qtldesk.engine.core.references import Reference
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.cross_model import GenotypeModel
from qtldesk.engine.models.haley_knott import HaleyKnott
from qtldesk.engine.models.normal.model import OfMeans

LOCO = "loco"
OVERALL = "overall"


@dataclass(frozen=True, kw_only=True)
class WithKinship(OfMeans, GenotypeModel):
    key = "kinship"
    method = "hk"
    title = "Regression with kinship"
    short_title = "with kinship"
    hint = "Regression with kinship allows for relatives being alike, which other methods mistake for QTL."
    in_prose = "Haley-Knott regression with a polygenic term"
    citation = Reference(
        "Broman et al. 2019",
        "Broman KW, Gatti DM, Simecek P, Furlotte NA, Prins P, Sen Ś, Yandell BS, Churchill GA (2019). R/qtl2: "
        "software for mapping quantitative trait loci with high-dimensional data and multiparent populations. "
        "Genetics 211:495–502.",
    )
    has_kinship = True
    only_scans_and_fits = True

    #: None becomes `LOCO`. It is not the default itself, since stating the option is what chooses this model.
    kinship: str | None = option(
        None,
        label="Kinship",
        help="add a polygenic term, from the other chromosomes (loco) or from all",
        choices={LOCO: "From the other chromosomes", OVERALL: "From all chromosomes"},
        phrase=lambda source: "from all chromosomes" if source == OVERALL else "",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.kinship is None:
            object.__setattr__(self, "kinship", LOCO)

    @classmethod
    def is_offered(cls, study: Study, trait: str) -> bool:
        return study.mapped and super().is_offered(study, trait)

    def why_chosen(self, study: Study) -> str:
        return "An advanced intercross has sibs and cousins, so the method allows for kinship. It offers fewer pages."

    def without_kinship(self) -> HaleyKnott:
        return self.converted(HaleyKnott)
