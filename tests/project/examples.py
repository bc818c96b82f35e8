"""For each analysis of the catalogue, some data and options that are off their defaults."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from qtldesk.engine.analyses.estimates.settings import Interaction, Locus
from qtldesk.engine.core.run import finish
from qtldesk.engine.genetics.matings import Mating
from qtldesk.project.catalogue import analysis_of
from tests.support import family_study, lines_study, small_study, with_trait
from tests.trial_support import trial_study

TWO_QTL = (Locus("1", 33.0), Locus("2", 20.0))


@cache
def study_named(name):
    if name == "outbred":
        return family_study(sibship=4, individuals=120)
    if name == "trial":
        return trial_study()
    if name == "lines":
        return lines_study((Mating("f2", ("A", "B")), Mating("f2", ("B", "C"))), individuals=120)
    ages = np.random.default_rng(1).integers(20, 60, 120)
    return with_trait(small_study(), "age", ages)


@dataclass(frozen=True, eq=False)
class Example:
    key: str
    stated: dict[str, Any] = field(default_factory=dict)
    data: str = "cross"

    @property
    def analysis(self):
        return analysis_of(self.key)

    @cache  # noqa: B019
    def entry(self):
        study = study_named(self.data)
        settings, unused = self.analysis.settings_from(study, self.stated)
        assert unused == []
        return self.analysis.entry(study, settings, finish(self.analysis.run(study, settings)))


def of_the_trait(key, data="cross", **stated):
    return Example(key, {"trait": "trait", **stated}, data)


EXAMPLES = {
    "info": Example("info"),
    "summary": Example("summary", {"traits": ["trait", "age"], "correlation": "spearman", "around": "age"}),
    "summary, lines": Example("summary", {"pooled": True, "most_traits": 5}, "lines"),
    "trial": Example("trial", {"trait": "yield", "environment": "env", "block": "block", "random": ["col"]}, "trial"),
    "scan, adjusted means": Example("scan", {"trait": "yield", "mean_over": "env", "replicate": "rep"}, "trial"),
    "linkage": Example("linkage", {"most_markers": 6, "include": ["D1M2"]}),
    "scan": of_the_trait("scan", step=5.0, chromosomes=["1", "2"], covariates=["age"], error_prob=0.01),
    "scan, selected cofactors": of_the_trait("scan", method="cim", step=5.0, window=15.0),
    "scan, named cofactors": of_the_trait("scan", cofactors=["D1M4", "D2M2"], cofactor_dominance=True, step=0.0),
    "scan, no cofactors": of_the_trait("scan", method="cim", cofactor_count=0, step=10.0),
    "scan, outbred": of_the_trait("scan", "outbred", method="regression", step=10.0),
    "permute": of_the_trait("permute", method="hk", step=10.0, count=30, seed=4),
    "find": Example("find", {"traits": ["trait"], "step": 10.0, "count": 30, "seed": 2, "keep_method": True}),
    "find, lines": Example("find", {"method": "hk", "step": 10.0, "count": 30}, "lines"),
    "find, outbred": Example("find", {"method": "regression", "step": 20.0, "count": 20}, "outbred"),
    "traits": Example("traits", {"method": "np", "step": 10.0}),
    "families": of_the_trait("families", "lines", method="hk", step=10.0),
    "pairs": of_the_trait("pairs", method="hk", step=20.0, permutations=20, seed=2),
    "fit": of_the_trait("fit", qtl=TWO_QTL[:1], cofactors=["D2M2"], algorithm="ecm", step=2.0),
    "fit, three-way": of_the_trait(
        "fit", qtl=(*TWO_QTL, Locus("1", 75.0)), epistasis=[Interaction((1, 2, 3), ("aaa",))], fixed=True
    ),
    "fit, lines": of_the_trait("fit", "lines", qtl=TWO_QTL[:1], variances="family"),
    "fit, outbred": of_the_trait("fit", "outbred", qtl=TWO_QTL[:1], fixed=True, next_markers=True),
    "search": of_the_trait("search", criterion="bic", most_qtl=2, epistasis=False),
    "profiles": of_the_trait("profiles", qtl=TWO_QTL, fixed=True, step=5.0),
    "another": of_the_trait("another", qtl=TWO_QTL[:1], partner=1, step=10.0),
    "interactions": of_the_trait("interactions", qtl=TWO_QTL, fixed=True),
    "predict": of_the_trait("predict", qtl=TWO_QTL, effects="additive", fixed=True),
    "markers": of_the_trait("markers"),
    "marker": of_the_trait("marker", marker="D1M4", unequal_variances=True),
}
