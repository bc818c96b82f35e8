"""The public functions. Each runs an analysis of the catalogue to its end, as its command does.

Where a function takes `**model`, those are the options of the trait models, by their names in docs/python.md.
"""

import os
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from qtldesk.engine.analyses.by_model import run_any_thresholds
from qtldesk.engine.analyses.classroom.experiment import Experiment, study_of, with_effects
from qtldesk.engine.analyses.classroom.populations import population_name
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import Interaction, Locus
from qtldesk.engine.analyses.marker.result import MarkerResult
from qtldesk.engine.analyses.scan.result import ScanResult
from qtldesk.engine.analyses.search.result import SearchResult
from qtldesk.engine.analyses.thresholds.result import PermutationResult
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.study import Study
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.examples import example_study
from qtldesk.project.catalogue import analysis_of
from qtldesk.project.opening import run_open_study
from qtldesk.project.results.data import InfoResult, LinkageResult
from qtldesk.project.results.found import FindResult
from qtldesk.project.results.models import AnotherResult, InteractionsResult, PredictionsResult, ProfilesResult
from qtldesk.project.results.pairs import PairsResult
from qtldesk.project.results.result import with_warnings
from qtldesk.project.results.summary import SummaryResult
from qtldesk.project.results.tables import FamiliesResult, MarkersResult, TraitsResult
from qtldesk.project.results.trial import TrialResult
from qtldesk.project.settings import names_in

#: (chromosome, cM) pairs.
Positions = Sequence[tuple[str, float]]
#: The QTL that interact, numbered from 1: (1, 2), (1, 2, 3), or "1:2=aa,dd" for some of the terms.
Epistasis = Sequence[Sequence[int] | str]


def read(*files: str | os.PathLike[str], cross: str | None = None, codes: Sequence[str] = (), **options: Any) -> Study:
    """Read one data set. The format is found from the content.

    `cross` and `codes` state what the files leave open, as do the command line's other reading options, given
    by their names (`encoding`, `decimal`, `missing`, ...). Bad or ambiguous input raises `InputError`.
    """
    options["codes"] = codes.split(",") if isinstance(codes, str) else codes
    for field in fields(ReadOptions):
        if field.name in options and isinstance(field.default, tuple):
            options[field.name] = names_in(options[field.name])
    return finish(run_open_study([Path(file) for file in files], ReadOptions(cross=cross, **options)))


def example(name: str = "mouse") -> Study:
    """A built-in simulated study: "mouse", "barley", "tomato", "trial", "diallel" or "sibpairs"."""
    return example_study(name)


def simulate(
    cross: str = "f2",
    *,
    generations: int | None = None,
    individuals: int = 200,
    chromosomes: int = 5,
    length: float = 100.0,
    spacing: float = 10.0,
    qtl: Positions = (),
    additive: Sequence[float] = (),
    dominance: Sequence[float] = (),
    heritability: float = 0.3,
    residual_sd: float | None = None,
    missing: float = 0.0,
    errors: float = 0.0,
    seed: int = 1,
) -> Study:
    """A study with one trait, named "trait". Its QTL together have the `heritability`, unless `residual_sd` is given.

    `additive` and `dominance` give each QTL's own a and d, which by default are 1 and 0.
    `length` and `spacing` are in cM. `missing` and `errors` are shares of the calls.
    `generations` goes with the cross "ail".
    """
    if residual_sd is not None and heritability != Experiment.heritability:
        raise InputError("The heritability and the residual SD both set the noise. Give one of them.")
    experiment = Experiment(
        population=population_name(cross, generations),
        individuals=individuals,
        chromosomes=chromosomes,
        length=length,
        spacing=spacing,
        heritability=heritability if residual_sd is None else None,
        residual_sd=Experiment.residual_sd if residual_sd is None else residual_sd,
        missing=missing,
        errors=errors,
        seed=seed,
    )
    return study_of(with_effects(experiment, _loci(qtl), additive, dominance))


def info(study: Study) -> InfoResult:
    """Check the calls and the traits for faults."""
    return _analyse("info", study)


def summary(
    study: Study,
    traits: Sequence[str] = (),
    *,
    correlation: str = "pearson",
    pooled: bool = False,
    max_traits: int = 40,
    around: str | None = None,
) -> SummaryResult:
    """The mean, spread and parents' values of these traits, or of all, and their correlations.

    `correlation` is "pearson" or "spearman". With several lines it is taken within families, unless `pooled`.
    Of more than `max_traits`, the first ones are correlated, or else the trait `around` and those closest to it.
    """
    chosen = {"traits": traits, "most_traits": max_traits, "around": around}
    return _analyse("summary", study, correlation=correlation, pooled=pooled, **chosen)


def trial(
    study: Study,
    trait: str,
    *,
    environment: str | None = None,
    replicate: str | None = None,
    block: str | None = None,
    field_row: str | None = None,
    field_column: str | None = None,
    random: Sequence[str] = (),
    no_layout: bool = False,
) -> TrialResult:
    """The variances and heritability of a field trial by REML, and each line's adjusted mean and BLUP.

    The layout's keywords name columns. If none is given, the layout that was found is used, unless `no_layout`.
    Each further `random` term is a column, or several joined by colons.
    """
    layout = {"environment": environment, "replicate": replicate, "block": block}
    places = {"field_row": field_row, "field_column": field_column}
    return _analyse("trial", study, trait=trait, random=random, no_layout=no_layout, **layout, **places)


def linkage(study: Study, *, max_markers: int = 400, include: Sequence[str] = ()) -> LinkageResult:
    """The recombination fraction between each two autosomal markers.

    Of more than `max_markers`, some are taken at even steps, and with them those in `include`.
    """
    return _analyse("linkage", study, most_markers=max_markers, include=include)


def scan(
    study: Study,
    trait: str,
    *,
    method: str | None = None,
    step: float = 1.0,
    chromosomes: Sequence[str] | None = None,
    covariates: Sequence[str] = (),
    cofactors: int | Sequence[str] = (),
    **model: Any,
) -> ScanResult:
    """Scan the genome for a QTL, at every marker and every `step` cM.

    `method` is "em", "cim", "hk" or "np"; by default "em", or "cim" when there are cofactors. For outbred families
    it is "vc", the default, or "regression". `cofactors` is a list of markers, or how many to select.
    """
    stated = _model(trait, covariates=covariates, cofactors=cofactors, method=method, **model)
    return _analyse("scan", study, step=step, chromosomes=chromosomes, **stated).scan


def permute(
    study: Study, scan: ScanResult, *, n: int = 1000, seed: int = 1, threads: int | None = None
) -> PermutationResult:
    """Thresholds for a scan of this study, and its peaks judged by them, from `n` permutations.

    They hold for the chromosomes that were scanned, and do not depend on `threads`.
    """
    return finish(run_any_thresholds(study, scan, n, seed, threads))


def find(
    study: Study,
    traits: Sequence[str] = (),
    *,
    method: str | None = None,
    keep_method: bool = False,
    step: float = 1.0,
    chromosomes: Sequence[str] | None = None,
    n: int = 1000,
    seed: int = 1,
    **model: Any,
) -> FindResult:
    """Every significant QTL of these traits, or of all, each trait by its own threshold from `n` permutations.

    A trait that is far from normal gets a method that suits it, unless `keep_method`.
    """
    scanning = {"method": method, "step": step, "chromosomes": chromosomes, **_cofactors_stated(model)}
    return _analyse("find", study, traits=traits, keep_method=keep_method, count=n, seed=seed, **scanning)


def traits(
    study: Study,
    *,
    method: str | None = None,
    step: float = 1.0,
    chromosomes: Sequence[str] | None = None,
    **model: Any,
) -> TraitsResult:
    """Scan every numeric trait. The method "hk" is by far the quickest."""
    return _analyse("traits", study, method=method, step=step, chromosomes=chromosomes, **_cofactors_stated(model))


def families(
    study: Study,
    trait: str,
    *,
    method: str | None = None,
    step: float = 1.0,
    chromosomes: Sequence[str] | None = None,
    **model: Any,
) -> FamiliesResult:
    """Scan each family of a study of several lines on its own."""
    return _analyse("families", study, method=method, step=step, chromosomes=chromosomes, **_model(trait, **model))


def pairs(
    study: Study,
    trait: str,
    *,
    method: str | None = None,
    step: float = 5.0,
    chromosomes: Sequence[str] | None = None,
    n: int = 0,
    seed: int = 1,
    **model: Any,
) -> PairsResult:
    """Scan every pair of positions, with and without epistasis, and find thresholds from `n` permutations.

    `method` is "em" or, far quicker, "hk".
    """
    stated = _model(trait, method=method, **model)
    return _analyse("pairs", study, step=step, chromosomes=chromosomes, permutations=n, seed=seed, **stated)


def fit(
    study: Study,
    trait: str,
    qtl: Positions,
    *,
    epistasis: Epistasis = (),
    fixed: bool = False,
    step: float = 1.0,
    covariates: Sequence[str] = (),
    cofactors: int | Sequence[str] = (),
    **model: Any,
) -> FitResult:
    """Estimate the positions and effects of one or more QTL, with standard errors.

    `qtl` lists (chromosome, cM) pairs. The fit climbs from there to the nearest maximum of the likelihood,
    unless `fixed`. `epistasis` lists the QTL that interact, numbered from 1: (1, 2), (1, 2, 3), or "1:2=aa,dd"
    for some of the terms. The intervals are read from a curve at every `step` cM.
    """
    stated = _fit(trait, qtl, epistasis, covariates=covariates, cofactors=cofactors, **model)
    return _analyse("fit", study, fixed=fixed, step=step, **stated)


def search(
    study: Study,
    trait: str,
    *,
    criterion: str = "plod",
    max_qtl: int = 10,
    additive: bool = False,
    n: int = 1000,
    seed: int = 1,
    **model: Any,
) -> SearchResult:
    """Search for a model with several QTL, and with their interactions unless `additive`.

    `criterion` is "plod", a LOD with penalties from `n` permutations, or "bic".
    """
    stated = _model(trait, **model)
    limits = {"most_qtl": max_qtl, "epistasis": not additive}
    return _analyse("search", study, criterion=criterion, permutations=n, seed=seed, **limits, **stated)


def profiles(
    study: Study,
    trait: str,
    qtl: Positions,
    *,
    epistasis: Epistasis = (),
    fixed: bool = False,
    step: float = 1.0,
    **model: Any,
) -> ProfilesResult:
    """Fit a model as `fit` does, and give each QTL's LOD along its chromosome, with the others held."""
    return _analyse("profiles", study, fixed=fixed, step=step, **_fit(trait, qtl, epistasis, **model))


def another(
    study: Study,
    trait: str,
    qtl: Positions,
    *,
    partner: int | None = None,
    epistasis: Epistasis = (),
    fixed: bool = False,
    step: float = 1.0,
    **model: Any,
) -> AnotherResult:
    """Fit a model as `fit` does, and scan for one more QTL, which interacts with the QTL numbered `partner`."""
    return _analyse("another", study, partner=partner, fixed=fixed, step=step, **_fit(trait, qtl, epistasis, **model))


def interactions(
    study: Study, trait: str, qtl: Positions, *, epistasis: Epistasis = (), fixed: bool = False, **model: Any
) -> InteractionsResult:
    """Fit a model as `fit` does, and test the interaction of each two of its QTL."""
    return _analyse("interactions", study, fixed=fixed, **_fit(trait, qtl, epistasis, **model))


def predict(
    study: Study, trait: str, qtl: Positions, *, epistasis: Epistasis = (), fixed: bool = False, **model: Any
) -> PredictionsResult:
    """Fit a model as `fit` does, and predict each individual's genotypic value from its markers."""
    return _analyse("predict", study, fixed=fixed, **_fit(trait, qtl, epistasis, **model))


def markers(study: Study, trait: str) -> MarkersResult:
    """The trait's mean by genotype at each marker, with an analysis of variance. It needs no map."""
    return _analyse("markers", study, trait=trait)


def marker(
    study: Study, trait: str, marker: str, *, unequal_variances: bool = False, moments: bool = False, **model: Any
) -> MarkerResult:
    """Estimate the recombination fraction between one marker and a QTL, and the QTL's effects."""
    stated = _model(trait, **model)
    return _analyse("marker", study, marker=marker, unequal_variances=unequal_variances, moments=moments, **stated)


def _analyse(key: str, study: Study, /, **stated: Any) -> Any:
    analysis = analysis_of(key)
    settings, unused = analysis.settings_from(study, stated)
    result = finish(analysis.run(study, settings))
    return with_warnings(result, unused) if unused else result


def _model(trait: str, /, **options: Any) -> dict[str, Any]:
    return {"trait": trait, **_cofactors_stated(options)}


def _cofactors_stated(options: dict[str, Any]) -> dict[str, Any]:
    """`cofactors` may be their names, or how many to select."""
    cofactors = options.get("cofactors")
    if isinstance(cofactors, int):
        return options | {"cofactors": None, "cofactor_count": cofactors}
    return options


def _fit(trait: str, qtl: Positions, epistasis: Epistasis, /, **options: Any) -> dict[str, Any]:
    terms = [Interaction.parse(one) if isinstance(one, str) else Interaction(tuple(one)) for one in epistasis]
    return {"qtl": _loci(qtl), "epistasis": terms, **_model(trait, **options)}


def _loci(qtl: Positions) -> list[Locus]:
    if any(isinstance(pair, str | float | int) for pair in qtl):
        raise InputError('Give the QTL as a list of (chromosome, cM) pairs, such as [("5", 28)].')
    return [Locus(str(chromosome), float(position)) for chromosome, position in qtl]
