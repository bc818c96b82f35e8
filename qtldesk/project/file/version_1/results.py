"""Version 1's settings and results in the form of version 2. What version 1 lacked is None or empty."""

from collections.abc import Callable
from typing import Any

from qtldesk.project.file.version_1 import names
from qtldesk.project.file.version_1.reader import Fields

Plain = Any

_OF_ANY = ("trait", "probabilities", "map_function")
_OF_CROSSES = (*_OF_ANY, "error_prob", "alleles", "counts", "repeatability")
_OF_MIXTURES = (*_OF_CROSSES, "covariates", "effects", "algorithm", "variances")
#: The options that each method used. A method's name is its model's key in version 2.
_OPTIONS = {
    "em": _OF_MIXTURES,
    "cim": (*_OF_MIXTURES, "cofactors", "cofactor_count", "cofactor_dominance", "window"),
    "hk": (*_OF_CROSSES, "covariates", "effects"),
    "np": _OF_CROSSES,
    "vc": (*_OF_ANY, "covariates", "family_environment", "next_markers"),
    "regression": (*_OF_ANY, "covariates"),
}


def kept(old: Fields, *same: str, **renamed: str) -> dict[str, Plain]:
    """Some fields as they are: those with the same name in both versions, and new_name="old name"."""
    return {name: old[name] for name in same} | {new: old[name] for new, name in renamed.items()}


def maybe(convert: Callable[[Fields], Plain], old: Fields | None) -> Plain:
    return None if old is None else convert(old)


def _warnings(sentences: list[str]) -> list[Plain]:
    return [names.warning(sentence) for sentence in sentences]


def _model(old: Fields, method: str) -> Plain:
    """Version 1 had every option for every method. Those that a method ignored are left out."""
    return {"key": method, "options": kept(old, *_OPTIONS[method])}


def _mixture_model(old: Fields) -> Plain:
    return _model(old, "cim" if old["cofactors"] or old["cofactor_count"] else "em")


def scan_settings(old: Fields) -> Plain:
    return {"model": _model(old["model"], old["method"])} | kept(old, "chromosomes", step_cM="step")


def curve(old: Fields) -> Plain:
    return kept(old, "markers", "lrt", "effect_names", "effects", chr="chromosome", cM="positions")


def _peak(old: Fields) -> Plain:
    new = kept(old, "lod", "support", "credible", "flanks", "territory", chr="chromosome", cM="position")
    return new | {"lod_given_others": None, "lod_of_rival": None}


def scan_result(old: Fields) -> Plain:
    return kept(old, "n", "cofactors", "advice", made_by="version") | {
        "settings": scan_settings(old["settings"]),
        "curves": [curve(one) for one in old["curves"]],
        "peaks": [_peak(one) for one in old["peaks"]],
        "warnings": _warnings(old["warnings"]),
    }


def permutation_settings(old: Fields) -> Plain:
    return {"scan": scan_settings(old["scan"])} | kept(old, "seed", permutations="count")


def permutation_result(old: Fields) -> Plain:
    """It has no judged peaks. They are worked out when the project is opened."""
    return kept(old, "method", "advice", made_by="version") | {
        "settings": permutation_settings(old["settings"]),
        "regions": [kept(region, "name", "chromosomes", "share", "maxima") for region in old["regions"]],
        "peaks": [],
    }


def fit_settings(old: Fields, *, outbred: bool = False) -> Plain:
    """A fit named no method: it followed from the data, and from whether there were cofactors."""
    return kept(old, "fixed", step_cM="step") | {
        "model": _model(old["model"], "vc") if outbred else _mixture_model(old["model"]),
        "qtl": [kept(locus, chr="chromosome", cM="position") for locus in old["qtl"]],
        "epistasis": [kept(interaction, "qtl", "effects") for interaction in old["epistasis"]],
    }


def _estimate(old: Fields, meaning: Plain = None) -> Plain:
    return kept(old, "name", "estimate", "se") | {"meaning": meaning}


def _genotype_class(old: Fields) -> Plain:
    return kept(old, "call", "expected_count", "values", "certain") | {"mean": _estimate(old["mean"])}


def _qtl(old: Fields) -> Plain:
    new = kept(old, "flanks", "support", "credible", "wald", "sentence", "lrt", chr="chromosome", cM="position")
    return new | {"genotypes": [_genotype_class(one) for one in old["classes"]]}


def _term(old: Fields) -> Plain:
    return kept(old, "share", "lrt") | {"meaning": names.meaning(old["name"])}


def _variance_part(old: Fields) -> Plain:
    meaning = names.meaning(old["variance"]["name"])
    return {
        "variance": _estimate(old["variance"], meaning),
        "share": _estimate(old["share"], meaning),
        "upper_limits": old["limit"],
    }


def fit_result(old: Fields) -> Plain:
    outbred = bool(old["variances"])
    meanings = names.meanings([parameter["name"] for parameter in old["parameters"]], outbred=outbred)
    new = kept(old, "n", "loglik", "lrt", "r2", "converged", "covariance", "heritability", "pruning_bound")
    new |= kept(old, "pointwise_p", comparable_lines="line_sets", made_by="version")
    return new | {
        "settings": fit_settings(old["settings"], outbred=outbred),
        "parameters": [_estimate(*pair) for pair in zip(old["parameters"], meanings, strict=True)],
        "qtl": [_qtl(one) for one in old["qtl"]],
        "warnings": _warnings(old["warnings"]),
        "terms": [_term(one) for one in old["terms"]],
        "against_separate_effects": maybe(lambda test: kept(test, "lrt", "df", "p"), old["separate_effects"]),
        "variances": [_variance_part(one) for one in old["variances"]],
        "resemblance": maybe(lambda line: kept(line, "groups", "middle", "slope"), old["resemblance"]),
        "sib_pairs": None,
    }


def search_settings(old: Fields) -> Plain:
    new = kept(old, "criterion", "most_qtl", "epistasis", "permutations", "seed")
    return new | {"model": _mixture_model(old["model"])}


def _step(old: Fields) -> Plain:
    return kept(old, "action", "lod", penalised_lod="score") | {"model": maybe(fit_settings, old["model"])}


def search_result(old: Fields) -> Plain:
    return {
        "settings": search_settings(old["settings"]),
        "fit": fit_result(old["fit"]),
        "steps": [_step(one) for one in old["steps"]],
        "notes": old["notes"],
        "penalties": None,
    }


def marker_settings(old: Fields) -> Plain:
    return kept(old, "marker", "unequal_variances", by_moments="moments") | {"model": _mixture_model(old["model"])}


def marker_result(old: Fields) -> Plain:
    return kept(old, "moments", "interval", "genotypes", r="fractions", lod="profile", lod_at_interval="cut") | {
        "settings": marker_settings(old["settings"]),
        "fit": fit_result(old["fit"]),
        "genotype_means": [_estimate(mean) for mean in old["genotype_means"]],
        "classes": [kept(one, "name", "values", "weights", "means", sds="deviations") for one in old["classes"]],
    }


def pairs_settings(scan: Fields, test: Fields | None) -> Plain:
    new = scan_settings(scan["settings"])
    if test is None:
        return new | {"permutations": 0, "seed": 1}
    return new | kept(test["settings"], "seed", permutations="count")


def _pair_test(old: Fields) -> Plain:
    return kept(old, "maxima", "method") | {"settings": permutation_settings(old["settings"])}


def pairs_result(scan: Fields, test: Fields | None) -> Plain:
    new = kept(scan, chr="chromosomes", cM="positions", lod_full="full", lod_additive="additive", made_by="version")
    new["settings"] = scan_settings(scan["settings"])
    new["best"] = [kept(pair, "first", "second", "lods") for pair in scan["best"]]
    new["warnings"] = _warnings(scan["warnings"])
    return {"scan": new, "test": maybe(_pair_test, test)}


def traits_result(old: Fields) -> Plain:
    new = kept(old, "traits", "lod", chr="chromosomes", cM="positions", made_by="version")
    new["settings"] = scan_settings(old["settings"])
    new["peaks"] = [[trait, _peak(peak)] for trait, peak in old["peaks"]]
    new["warnings"] = _warnings(old["warnings"])
    return {"scan": new}
