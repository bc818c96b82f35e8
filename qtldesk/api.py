"""The public functions. Each builds the same settings as the window and runs them to the end."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from qtldesk.engine.analyses.by_model import run_any_fit, run_any_scan, run_any_thresholds
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings, Interaction, Locus
from qtldesk.engine.analyses.scan.result import ScanResult
from qtldesk.engine.analyses.scan.settings import ModelSettings, scan_settings
from qtldesk.engine.analyses.thresholds.result import PermutationResult
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import finish
from qtldesk.engine.data.study import Study
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.examples import example_study
from qtldesk.project.opening import run_open_study

__all__ = [
    "FitResult",
    "InputError",
    "PermutationResult",
    "ScanResult",
    "Study",
    "example",
    "fit",
    "permute",
    "read",
    "scan",
]

_LIST_OPTIONS = ("missing", "no_call", "parents", "columns", "families", "keep")
_MODEL_OPTIONS = {"effects", "algorithm", "probabilities", "error_prob", "map_function", "window", "cofactor_dominance"}
_MODEL_OPTIONS |= {"alleles", "variances", "counts", "repeatability", "family_environment", "next_markers"}


def read(*files: str | os.PathLike[str], cross: str | None = None, codes: Sequence[str] = (), **options: Any) -> Study:
    """Read one data set. The format is found from the content.

    `cross` and `codes` state what the files leave open, as do the command line's other reading options, given
    by their names (`encoding`, `decimal`, `missing`, ...). Bad or ambiguous input raises `InputError`.
    """
    lists: dict[str, Any] = {name: tuple(value) for name, value in options.items() if isinstance(value, list | tuple)}
    lists |= {name: _names(options[name]) for name in _LIST_OPTIONS if name in options}
    codes = codes.split(",") if isinstance(codes, str) else codes
    stated = ReadOptions(cross=cross, codes=_names(codes), **(options | lists))
    return finish(run_open_study([Path(file) for file in files], stated))


def example(name: str = "mouse") -> Study:
    """A built-in simulated study: "mouse", "barley" or "tomato"."""
    return example_study(name)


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
    it is "vc", the default, or "regression". `cofactors` is a list of markers, or how many to select. `model` takes
    the command line's other options for the model, by their names.
    """
    names = None if chromosomes is None else _names(chromosomes)
    return finish(
        run_any_scan(study, scan_settings(study, _model(trait, covariates, cofactors, model), method, step, names))
    )


def permute(
    study: Study, scan: ScanResult, *, n: int = 1000, seed: int = 1, threads: int | None = None
) -> PermutationResult:
    """Thresholds for a scan of this study, and its peaks judged by them, from `n` permutations.

    They hold for the chromosomes that were scanned, and do not depend on `threads`.
    """
    return finish(run_any_thresholds(study, scan, n, seed, threads))


def fit(
    study: Study,
    trait: str,
    qtl: Sequence[tuple[str, float]],
    *,
    epistasis: Sequence[Sequence[int] | str] = (),
    fixed: bool = False,
    covariates: Sequence[str] = (),
    cofactors: int | Sequence[str] = (),
    **model: Any,
) -> FitResult:
    """Estimate the positions and effects of one or more QTL, with standard errors.

    `qtl` lists (chromosome, cM) pairs. The fit climbs from there to the nearest maximum of the likelihood,
    unless `fixed`. `epistasis` lists the QTL that interact, numbered from 1: (1, 2), (1, 2, 3), or "1:2=aa,dd"
    for some of the terms. The other options are those of `scan`.
    """
    if any(isinstance(pair, str | float | int) for pair in qtl):
        raise InputError('Give the QTL as a list of (chromosome, cM) pairs, such as [("5", 28)].')
    loci = tuple(Locus(str(chromosome), float(position)) for chromosome, position in qtl)
    interactions = tuple(
        Interaction.parse(one) if isinstance(one, str) else Interaction(tuple(one)) for one in epistasis
    )
    settings = FitSettings(
        model=_model(trait, covariates, cofactors, model), qtl=loci, epistasis=interactions, fixed=fixed
    )
    return finish(run_any_fit(study, settings))


def _model(
    trait: str, covariates: Sequence[str], cofactors: int | Sequence[str], rest: dict[str, Any]
) -> ModelSettings:
    for name in rest.keys() - _MODEL_OPTIONS:
        raise TypeError(f"unexpected keyword argument {name!r}")
    count, markers = (cofactors, ()) if isinstance(cofactors, int) else (0, _names(cofactors))
    return ModelSettings(trait=trait, covariates=_names(covariates), cofactors=markers, cofactor_count=count, **rest)


def _names(names: Iterable[object] | float) -> tuple[str, ...]:
    """A lone string is one name, not a sequence of letters."""
    return (str(names),) if isinstance(names, str | int | float) else tuple(map(str, names))
