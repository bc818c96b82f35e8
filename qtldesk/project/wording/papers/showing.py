"""The one place that joins each study to its finding and its plots."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from qtldesk.engine.analyses.classroom.paper_methods import Sample
from qtldesk.engine.analyses.classroom.papers import LEAST_REPLICATES, PaperStudy, Setting
from qtldesk.project.wording.papers import findings, pictures


class _Showing(NamedTuple):
    finding: Callable[[Setting, Sequence[Sample]], str]
    charts: Callable[[Setting, Sequence[Sample], Sample], pictures.Pair]


#: By the key of the study.
_SHOWINGS = {
    "kao-zeng": _Showing(findings.kao_zeng, pictures.kao_zeng),
    "luo-woolliams": _Showing(findings.luo_woolliams, pictures.luo_woolliams),
    "xu-atchley": _Showing(findings.xu_atchley, pictures.xu_atchley),
    "xu-atchley:null": _Showing(findings.xu_atchley_null, pictures.xu_atchley_null),
    "ghost": _Showing(findings.ghost_peaks, pictures.ghost_peaks),
    "liu-zeng": _Showing(findings.liu_zeng, pictures.liu_zeng),
}


def finding(study: PaperStudy, setting: Setting, replicates: Sequence[Sample]) -> str:
    """Empty while the replicates are too few."""
    kept = [one for one in replicates if one.values]
    return _SHOWINGS[study.key].finding(setting, kept) if len(kept) >= LEAST_REPLICATES else ""


def charts(study: PaperStudy, setting: Setting, replicates: Sequence[Sample], shown: int = 0) -> pictures.Pair:
    """There must be a replicate. `shown` is the place of the one that a plot of a single sample draws."""
    return _SHOWINGS[study.key].charts(setting, replicates, replicates[shown])
