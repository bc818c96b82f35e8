"""A methods paragraph with its references, from the settings that were really used."""

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.scan.settings import ModelSettings
from qtldesk.engine.analyses.thresholds.result import PermutationResult
from qtldesk.engine.core.prose import counted, listing
from qtldesk.engine.data.study import Study
from qtldesk.project.old_record import KeptScan, Project
from qtldesk.version import VERSION

_REFERENCES = {
    "Churchill and Doerge 1994": "Churchill GA, Doerge RW (1994). Genetics 138:963–971.",
    "Emrich and Urfer 1999": "Emrich K, Urfer W (1999). Technical Report 1999,48, SFB 475, Universität Dortmund.",
    "Fulker and Cardon 1994": "Fulker DW, Cardon LR (1994). American Journal of Human Genetics 54:1092–1103.",
    "Haley and Knott 1992": "Haley CS, Knott SA (1992). Heredity 69:315–324.",
    "Kao and Zeng 1997": "Kao CH, Zeng ZB (1997). Biometrics 53:653–665.",
    "Kruglyak and Lander 1995": "Kruglyak L, Lander ES (1995). Genetics 139:1421–1428.",
    "Lander and Botstein 1989": "Lander ES, Botstein D (1989). Genetics 121:185–199.",
    "Lander and Green 1987": "Lander ES, Green P (1987). Proceedings of the National Academy of Sciences 84:2363–2367.",
    "Liu and Zeng 2000": "Liu Y, Zeng ZB (2000). Genetical Research 75:345–355.",
    "Louis 1982": "Louis TA (1982). Journal of the Royal Statistical Society B 44:226–233.",
    "Luo and Woolliams 1993": "Luo ZW, Woolliams JA (1993). Heredity 70:245–253.",
    "Manichaikul et al. 2009": "Manichaikul A, Moon JY, Sen Ś, Yandell BS, Broman KW (2009). Genetics 181:1077–1086.",
    "Xu and Atchley 1995": "Xu S, Atchley WR (1995). Genetics 141:1189–1197.",
    "Zeng 1994": "Zeng ZB (1994). Genetics 136:1457–1468.",
}
_METHODS = {
    "em": "interval mapping (Lander and Botstein 1989)",
    "cim": "composite interval mapping (Zeng 1994)",
    "hk": "Haley-Knott regression (Haley and Knott 1992)",
    "np": "a rank-based test (Kruglyak and Lander 1995)",
    "vc": "maximum-likelihood variance components (Xu and Atchley 1995)",
    "regression": "sib-pair regression (Fulker and Cardon 1994)",
}


def methods(project: Project) -> tuple[str, list[str]]:
    study, others = project.study, project.others
    size = (
        f"{counted(len(study.individuals), 'individual')} ({study.cross.title}) typed at "
        f"{counted(study.marker_count, 'marker')}"
    )
    sentences = [f"QTL were mapped with QTL Desk {VERSION}, in {size}."]
    if project.edits:
        sentences.append(f"The data was edited as follows: {'; '.join(str(edit) for edit, _ in project.edits)}.")
    for scan in project.scans:
        sentences += _scan(scan) + ([_threshold(scan.study, scan.test)] if scan.test else [])
    fits = [
        fit
        for fit in (project.pick and project.pick.fit, project.model_fit, *(f for _, f in project.saved_models))
        if fit
    ]
    if fits or any(scan.test and scan.settings.method in ("em", "cim", "vc") for scan in project.scans):
        source = "the observed information" + " by the method of Louis (Louis 1982)" * (study.pedigree is None)
        sentences.append(f"Standard errors are from {source}, and positions are given with 1.5-LOD support intervals.")
    if others.search:
        how = "a penalised LOD (Manichaikul et al. 2009)" if others.search.settings.criterion == "plod" else "BIC"
        sentences += [f"A model was sought by forward and backward selection under {how}.", *others.search.notes]
    sentences += [_model(study, fit) for fit in fits if fit.heritability is not None]
    if others.pairs:
        settings = others.pairs.settings
        sentences.append(
            f"Pairs of positions were scanned for {settings.model.trait} by {_METHODS[settings.method]}, every "
            f"{settings.step:g} cM."
        )
    if others.traits:
        sentences.append(f"All traits were scanned by {_METHODS[others.traits[1].settings.method]}.")
    for found in others.markers:
        variances = "a variance for each genotype" if found.settings.unequal_variances else "one variance"
        how = "moments" if found.settings.moments else "maximum likelihood"
        sentences.append(
            f"Linkage between {found.settings.marker} and a QTL was estimated by {how}, with {variances} (Luo "
            "and Woolliams 1993)."
        )
    text = " ".join(dict.fromkeys(sentences))
    return text, [full for short, full in _REFERENCES.items() if f"({short})" in text]


def _scan(scan: KeptScan) -> list[str]:
    settings, model = scan.settings, scan.settings.model
    where = "at the markers" + f" and every {settings.step:g} cM" * bool(settings.step)
    only = f", on chromosome {listing(settings.chromosomes, most=40)}" if settings.chromosomes else ""
    sentences = [f"{model.trait} was scanned by {_METHODS[settings.method]} {where}{only}{_terms(scan.study, model)}."]
    if settings.method in ("em", "cim"):
        sentences.append(
            "The likelihood was maximised by "
            + ("EM (Kao and Zeng 1997)." if model.algorithm == "em" else "ECM (Emrich and Urfer 1999).")
        )
    if scan.result and scan.result.cofactors:
        chosen = ", chosen by forward selection," * bool(model.cofactor_count)
        codes = "additive and dominance codes" if model.cofactor_dominance else "additive codes"
        sentences.append(
            f"The cofactors{chosen} were the {codes} of {listing(scan.result.cofactors, most=62)}, each left "
            "out within "
            f"{model.window:g} cM of the flanking markers."
        )
    weighted = [
        text.partition(" The residual")[0]
        for text in (scan.result.warnings if scan.result else ())
        if "is weighted" in text
    ]
    return [*sentences, *weighted * (settings.method != "np"), _genotypes(scan.study, model)]


def _terms(study: Study, model: ModelSettings) -> str:
    terms = [
        f"{listing(model.covariates, most=40)} as {'covariates' if model.covariates[1:] else 'a covariate'}"
    ] * bool(model.covariates)
    for used, text in (
        (model.effects != "full", f"{model.effects} effects only"),
        (
            study.matings and model.alleles == "shared",
            "a mean for each family and an effect for each line (Liu and Zeng 2000)",
        ),
        (model.alleles == "separate", "a mean and effects for each family"),
        (model.variances == "family", "a residual variance for each family"),
        (model.family_environment, "a common family environment"),
        (model.next_markers, "a variance for each next-to-flanking marker"),
    ):
        terms += [text] * bool(used)
    return f", with {listing(terms, most=10)}" * bool(terms)


def _genotypes(study: Study, model: ModelSettings) -> str:
    function, flanking = (
        f"{(model.map_function or study.map_function).title()}’s map function",
        model.probabilities == "flanking",
    )
    if study.pedigree:
        source = "the flanking markers (Fulker and Cardon 1994)" if flanking else "all markers (Lander and Green 1987)"
        return f"Identity by descent was estimated from {source}, with {function}."
    source = (
        "the two flanking markers"
        if flanking
        else f"all markers by a hidden Markov model, at an error rate of {model.error_prob:g}"
    )
    return f"Genotype probabilities came from {source}, with {function}."


def _threshold(study: Study, test: PermutationResult) -> str:
    runs = "simulations under the null hypothesis" if study.pedigree else "permutations (Churchill and Doerge 1994)"
    levels = listing(
        f"LOD {r.threshold():.2f}" + f" for {test.name_of(r)}" * (len(test.regions) > 1) for r in test.regions
    )
    details = "".join(f" {sentence}" for sentence in test.method[1:])
    linked = ""
    if any(one.peak.given_others is not None for one in test.peaks):
        linked = (
            " A further QTL on a chromosome was accepted if it raised the LOD by that much, and each such "
            "QTL's interval is from its curve given the others."
        )
    source = f"{test.settings.count:,} {runs} with seed {test.settings.seed}"
    return f"From {source}, the {test.qualified('5% threshold')} was {levels}.{details}{linked}"


def _model(study: Study, fit: FitResult) -> str:
    settings = fit.settings
    pairs = (" × ".join(f"Q{k}" for k in one.qtl) for one in settings.epistasis)
    epistasis = f", and epistasis of {listing(pairs, most=20)}"
    return (
        f"A model of {len(fit.qtl)} QTL was fitted to {settings.model.trait} by "
        f"{settings.model.algorithm.upper()} (Kao and Zeng 1997), "
        "their positions "
        f"{'held fixed' if settings.fixed else 'refined together'}{epistasis * bool(settings.epistasis)}"
        f"{_terms(study, settings.model)}."
    )
