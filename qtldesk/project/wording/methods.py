"""The sentences of a methods paragraph that several analyses share, from the settings that were really used."""

from collections.abc import Iterable

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.analyses.thresholds.result import PermutationResult, PermutationSettings
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.notice import Code, notices_with
from qtldesk.engine.core.options import options_of
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.haley_knott import HaleyKnott
from qtldesk.engine.models.trait_model import NEUTRAL, TraitModel
from qtldesk.project.wording import joint, kinship, references
from qtldesk.project.wording.interacting import interacting_sentences
from qtldesk.project.wording.models import qtl_names
from qtldesk.project.wording.numbers import unit_sentence
from qtldesk.project.wording.parts import part_thresholds_sentence
from qtldesk.project.wording.references import Citations
from qtldesk.project.wording.sentences import ALL, for_traits

#: Among an analysis's sentences, this starts another paragraph.
NEW_PARAGRAPH = "\n"


def how_scanned(study: Study, settings: ScanSettings, cite: Citations) -> str:
    """Such as "by interval mapping (...) at the markers and every 1 cM, with sex as a covariate"."""
    clause = f"by {method_name(settings.model, cite)} at the markers"
    if settings.step:
        clause += f" and every {settings.step:g} cM"
    return clause + chromosomes_clause(settings.chromosomes) + terms_clause(study, settings.model, cite)


def method_name(model: TraitModel, cite: Citations) -> str:
    return f"{model.in_prose} {cite(model.citation)}"


def chromosomes_clause(chromosomes: tuple[str, ...] | None) -> str:
    if not chromosomes:
        return ""
    return f", on {'chromosome' if len(chromosomes) == 1 else 'chromosomes'} {listing(chromosomes, most=ALL)}"


def terms_clause(study: Study, model: TraitModel, cite: Citations) -> str:
    """Such as ", with sex as a covariate". Empty if the model has only a mean and the QTL."""
    options = model.to_dict()
    terms = []
    if model.covariates:
        noun = "a covariate" if len(model.covariates) == 1 else "covariates"
        terms.append(f"{listing(model.covariates, most=ALL)} as {noun}")
    if options["effects"] != "full":
        terms.append(f"{options['effects']} effects only")
    if options["alleles"] == "separate":
        terms.append("a mean and effects for each family")
    elif study.can(Capability.LINES):
        terms.append(f"a mean for each family and an effect for each line {cite(references.LIU_ZENG)}")
    if options["variances"] == "family":
        terms.append("a residual variance for each family")
    if options["family_environment"]:
        terms.append("a common family environment")
    if options["next_markers"]:
        terms.append("a variance for each next-to-flanking marker")
    if not (model.is_joint or model.has_kinship):  # each has a sentence of its own
        terms += _phrases_of_its_own(model)
    return f", with {listing(terms, most=ALL)}" if terms else ""


def _phrases_of_its_own(model: TraitModel) -> list[str]:
    """For those of a model's options that this file has no words for."""
    own = [one for one in options_of(type(model)) if one.name not in NEUTRAL]
    values = model.options
    return [one.phrase(values[one.name]) for one in own if one.phrase and values[one.name] != one.default]


def model_sentences(
    study: Study, model: TraitModel, cofactors: tuple[str, ...], warnings: Iterable[str], cite: Citations
) -> list[str]:
    """How the likelihood at a position came about. `warnings` are those of the result."""
    sentences = [
        f"The values that were mapped were the lines' means, adjusted for {notice.values['layout']} in a linear model "
        "with the lines fixed (BLUEs)."
        for notice in notices_with(Code.ADJUSTED_MEANS, warnings)
    ]
    sentences += interacting_sentences(model)
    if model.is_joint:
        sentences.append(joint.model_sentence(model))
    elif model.has_kinship:
        sentences.append(kinship.model_sentence(study, model))
    elif model.curve_is_likelihood and study.can(Capability.GENOTYPES):
        sentences.append(f"The likelihood was maximised by {algorithm_name(model, cite)}.")
    if cofactors:
        sentences.append(_cofactor_sentence(model, cofactors))
    weighted = notices_with(Code.WEIGHTED_MEANS, warnings) if model.curve_is_weighted else []
    for notice in weighted:
        repeatability = f"{notice.values['repeatability']:.2f} ({notice.values['source']})"
        sentences.append(f"Each mean is weighted by its count, with repeatability {repeatability}.")
    sentences.append(_genotype_sentence(study, model, cite))
    return sentences


def algorithm_name(model: TraitModel, cite: Citations) -> str:
    algorithm = model.to_dict()["algorithm"]
    source = {"em": references.KAO_ZENG, "ecm": references.EMRICH_URFER}[algorithm]
    return f"{algorithm.upper()} {cite(source)}"


def _cofactor_sentence(model: TraitModel, cofactors: tuple[str, ...]) -> str:
    chosen = ", chosen by forward selection," if model.to_dict()["cofactor_count"] else ""
    markers = listing(cofactors, most=ALL)
    return for_traits([model.trait], f"the cofactors{chosen} were {_cofactor_codes(model, markers)}.")


def cofactor_rule(model: TraitModel) -> list[str]:
    """For a model that serves several traits, each of which may select other markers. Empty without cofactors."""
    options = model.to_dict()
    if not model.is_composite:
        return []
    selected = f"{counted(options['cofactor_count'], 'marker')} chosen for each trait by forward selection"
    return [f"The cofactors were {_cofactor_codes(model, listing(options['cofactors'], most=ALL) or selected)}."]


def _cofactor_codes(model: TraitModel, markers: str) -> str:
    options = model.to_dict()
    codes = "additive and dominance codes" if options["cofactor_dominance"] else "additive codes"
    return f"the {codes} of {markers}, each left out within {options['window']:g} cM of the flanking markers"


def _genotype_sentence(study: Study, model: TraitModel, cite: Citations) -> str:
    function = f"{(model.map_function or study.map_function).title()}’s map function"
    is_flanking = model.probabilities == "flanking"
    if study.can(Capability.RELATIVES):
        if is_flanking:
            source = f"the flanking markers {cite(references.FULKER_CARDON)}"
        else:
            source = f"all markers {cite(references.LANDER_GREEN)}"
        return f"Identity by descent was estimated from {source}, with {function}."
    if is_flanking:
        source = "the two flanking markers"
    else:
        source = f"all markers by a hidden Markov model, at an error rate of {model.to_dict()['error_prob']:g}"
    return f"Genotype probabilities came from {source}, with {function}."


def errors_sentence(study: Study, cite: Citations, model: TraitModel | None = None) -> str:
    if model is not None and model.is_joint:
        return joint.errors_sentence(model)
    if model is not None and model.has_kinship:
        return kinship.ERRORS_SENTENCE
    source = "the observed information"
    if study.can(Capability.GENOTYPES):
        source += f" by the method of Louis {cite(references.LOUIS)}"
    return f"Standard errors are from {source}, and positions are given with 1.5-LOD support intervals."


def thresholds_sentence(study: Study, settings: PermutationSettings, cite: Citations) -> str:
    if study.can(Capability.RELATIVES):
        runs = "simulations under the null hypothesis"
    elif settings.scan.model.has_kinship:
        runs = kinship.permutations_phrase(cite)
    else:
        runs = f"permutations {cite(references.CHURCHILL_DOERGE)}"
    extent = "genome-wide 5% threshold" if settings.scan.chromosomes is None else "5% threshold for those chromosomes"
    return f"Each trait's {extent} came from {settings.count:,} {runs} with seed {settings.seed}."


def rescan_sentence(cite: Citations) -> str:
    return (
        f"After a scan without cofactors, the genome was scanned again by regression {cite(HaleyKnott.citation)}, "
        "given the QTL found so far, until each listed QTL passed the threshold given the trait's others and no "
        "further one did. Where a trait has several QTL, their positions, intervals, LODs and p-values are from these "
        "curves."
    )


def threshold_sentences(study: Study, test: PermutationResult, cite: Citations) -> list[str]:
    levels = [f"LOD {region.threshold():.2f}" for region in test.regions]
    if len(levels) > 1:
        levels = [f"{level} for {test.name_of(region)}" for level, region in zip(levels, test.regions, strict=True)]
    trait = test.settings.scan.model.trait
    # The first of the test's own sentences gives only the count and the seed.
    sentences = [thresholds_sentence(study, test.settings, cite), *test.method[1:]]
    sentences.append(for_traits([trait], f"the threshold was {listing(levels)}."))
    if test.settings.scan.model.parts:
        sentences.append(part_thresholds_sentence(test))
    if any(one.peak.given_others is not None for one in test.peaks):
        sentences.append(
            "A further QTL on a chromosome was accepted if it raised the LOD by that much, and each such QTL's "
            "interval is from its curve given the others."
        )
    return sentences


def fit_sentences(study: Study, fit: FitResult, cite: Citations) -> list[str]:
    settings = fit.settings
    model = settings.model
    is_normal_mixture = study.can(Capability.GENOTYPES) and model.trait_model == TraitModel.trait_model
    how = "" if is_normal_mixture and not model.only_scans_and_fits else f" by {method_name(model, cite)}"
    if len(fit.qtl) == 1:
        positions = "its position held fixed" if settings.fixed else "its position refined"
    else:
        positions = "their positions held fixed" if settings.fixed else "their positions refined together"
    sentence = f"A model of {len(fit.qtl)} QTL was fitted to {model.trait}{how}, with {positions}"
    if settings.epistasis:
        sentence += f" and epistasis of {listing((qtl_names(one.qtl) for one in settings.epistasis), most=ALL)}"
    sentences = [
        f"{sentence}{terms_clause(study, model, cite)}.",
        *model_sentences(study, model, model.to_dict()["cofactors"], fit.warnings, cite),
        errors_sentence(study, cite, model),
    ]
    if model.has_kinship and len(fit.qtl) > 1:
        sentences.append(kinship.SEVERAL_QTL_SENTENCE)
    if unit := unit_sentence(fit):
        sentences.append(unit)
    return sentences
