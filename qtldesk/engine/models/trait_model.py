"""How a trait depends on a QTL. Each model is a frozen dataclass whose fields are its own options, and no other's.

So a model that exists is valid, and every option that it records is one that it uses.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.options import check_choices, option, options_of
from qtldesk.engine.core.prose import listing
from qtldesk.engine.core.references import Reference
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics.maps import MAP_FUNCTIONS

M = TypeVar("M", bound="TraitModel")

#: The options that the JSON of every model lists, each with the value that asks for nothing.
NEUTRAL: Mapping[str, Any] = {
    "covariates": (),
    "effects": "full",
    "algorithm": "em",
    "probabilities": "multipoint",
    "error_prob": None,
    "map_function": None,
    "cofactors": (),
    "cofactor_count": 0,
    "cofactor_dominance": False,
    "window": 10.0,
    "alleles": "shared",
    "variances": "common",
    "counts": None,
    "repeatability": None,
    "family_environment": False,
    "next_markers": False,
}


@dataclass(frozen=True)
class CurvePart:
    """A further curve of a scan, which tests a part of what the main curve tests, and has a threshold of its own."""

    #: Stored in projects, and printed as `lod_KEY`.
    key: str
    #: A word or two with a capital, for a plot's key and a table's heading.
    title: str
    #: A whole sentence that says what the curve tests.
    tests: str


@dataclass(frozen=True, kw_only=True)
class TraitModel:
    #: Unique, and stored in projects.
    key: ClassVar[str]
    #: The values of `--method` and `--trait-model` that choose it.
    method: ClassVar[str]
    trait_model: ClassVar[str] = "normal"
    #: Other values of `--method` that choose it, where one of its own options is stated with them.
    also_chosen_by: ClassVar[tuple[str, ...]] = ()
    #: For the list of methods, for a curve's title, and for its tooltip.
    title: ClassVar[str]
    short_title: ClassVar[str]
    hint: ClassVar[str]
    #: For a methods paragraph: "The trait was scanned by `in_prose` (`citation`)".
    in_prose: ClassVar[str]
    citation: ClassVar[Reference]
    needs: ClassVar[frozenset[Capability]]
    #: Whether its curve is the likelihood that a fit climbs. If not, a fit borrows the model `for_fit`.
    curve_is_likelihood: ClassVar[bool] = True
    #: Whether each individual has several values.
    is_joint: ClassVar[bool] = False
    #: Whether a polygenic term allows for relatives in a cross.
    has_kinship: ClassVar[bool] = False
    #: Whether it has no search, pairs, quick scan of all traits or model that is built by hand.
    only_scans_and_fits: ClassVar[bool] = False
    #: Whether it can mistake a spike or a long tail in the trait for a QTL.
    assumes_normal: ClassVar[bool] = False
    #: Whether what its curve holds beside the LRT is printed with each position.
    reports_effects: ClassVar[bool] = False
    #: Whether its curve weights means by their counts.
    curve_is_weighted: ClassVar[bool] = True
    #: Those of its options that describe one trait, and so do not carry over to another.
    options_of_the_trait: ClassVar[tuple[str, ...]] = ()
    #: What a fit predicts: "each individual's `prediction`".
    prediction: ClassVar[str] = "genotypic value"

    trait: str = option(label="Trait", help="the trait to map", metavar="T")
    covariates: tuple[str, ...] = option(
        (),
        label="Covariates",
        help="a covariate; may be repeated",
        flag="covariate",
        metavar="NAME",
        phrase=lambda names: f"with {listing(names, most=3)}",
    )
    probabilities: str = option(
        "multipoint",
        label="Genotype probabilities",
        help="from all markers (default), or the two flanking ones",
        choices={"multipoint": "All markers", "flanking": "Two flanking markers"},
        phrase=lambda _: "flanking markers",
    )
    #: None takes the study's own.
    map_function: str | None = option(
        None,
        label="Map function",
        help="default: the file's, or haldane",
        choices={name: name.title() for name in MAP_FUNCTIONS},
        phrase=str.title,
    )

    def __post_init__(self) -> None:
        check_choices(self)

    @classmethod
    def suits(cls, trait: Trait) -> bool:
        """Whether to offer it for this trait."""
        return True

    @classmethod
    def is_made_for(cls, trait: Trait) -> bool:
        """Whether the trait has the shape for which this model exists, so that it should replace the usual one."""
        return False

    def fitted_to(self, study: Study) -> "TraitModel":
        """With the options that the shape of its trait calls for."""
        return self

    @property
    def effect_unit(self) -> str:
        """The unit of its effects, if that is not the trait's."""
        return ""

    @classmethod
    def is_offered(cls, study: Study, trait: str) -> bool:
        return cls.suits(study.trait(trait))

    @property
    def mean_title(self) -> str:
        """What its genotypes' means are means of, for an axis."""
        return self.trait

    def why_chosen(self, study: Study) -> str:
        """For a model that `is_made_for` its trait: one sentence that says so to someone who has not heard of it."""
        return ""

    @classmethod
    def option_names(cls) -> list[str]:
        return [one.name for one in options_of(cls)]

    @property
    def options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.option_names()}

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the study's columns that it reads."""
        return (self.trait, *self.covariates)

    @property
    def mapped_traits(self) -> tuple[str, ...]:
        """Those whose QTL its scan finds."""
        return (self.trait,)

    @property
    def parts(self) -> tuple[CurvePart, ...]:
        """The further curves of its scan. Its `scan` and its statistic give them in this order."""
        return ()

    @property
    def whole(self) -> CurvePart:
        """What its main curve is called beside the `parts`."""
        return CurvePart("", "Full", "Tests for a QTL with any of these effects.")

    @property
    def is_composite(self) -> bool:
        """Whether it has cofactors."""
        return False

    @property
    def idle_options(self) -> tuple[str, ...]:
        """Those of its options that its other choices leave without a part."""
        return ()

    def check(self, study: Study) -> None:
        """Refuse a study that it cannot be used on."""
        study.require(*self.needs)

    def measured_in(self, study: Study) -> tuple[Study, list[str]]:
        """The study with the values that are mapped in the trait's place, such as adjusted means; and what to say."""
        return study, []

    def as_used_on(self, study: Study) -> "TraitModel":
        """Without the options that this trait has no use for, so that no title claims them."""
        return self

    def outcome(self, study: Study) -> str:
        """What a positive effect raises, in the user's own names."""
        trait = study.trait(self.trait)
        return f"the share of {trait.levels[1]} in {trait.name}" if trait.levels else self.trait

    def converted(self, kind: type[M]) -> M:
        """Another model, with the options that both have."""
        shared = {name: value for name, value in self.options.items() if name in kind.option_names()}
        return kind(**shared)

    def for_fit(self) -> "TraitModel":
        """The model that gives estimates and standard errors at this one's peaks."""
        return self

    def without_cofactors(self) -> "TraitModel":
        return self

    def with_cofactors(self, markers: tuple[str, ...]) -> "TraitModel":
        """With the cofactors that a scan has selected, so that they need not be selected again."""
        return self

    def differences(self) -> list[str]:
        """A few words for each option that is not at its default."""
        phrases = []
        for one in options_of(type(self)):
            value = getattr(self, one.name)
            if one.phrase is not None and value != one.default:
                phrases.append(one.phrase(value))
        return [phrase for phrase in phrases if phrase]

    def to_dict(self) -> dict[str, Any]:
        """Its part of a result's `settings`."""
        return {"trait": self.trait, **NEUTRAL, **self.options, "method": self.method, "trait_model": self.trait_model}
