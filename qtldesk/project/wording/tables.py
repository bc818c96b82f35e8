"""The tables of pairs of positions, of all traits, of each marker and each family, and of linkage to one marker."""

import math
from collections.abc import Iterable, Sequence

from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.marker.result import MarkerResult
from qtldesk.engine.analyses.pairs.result import STATISTICS, BestPair, PairTest
from qtldesk.engine.analyses.scan.markers import ClassMean, MarkerTest
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.traits import TraitsScan
from qtldesk.engine.analyses.thresholds.significance import USUAL_LEVEL, p_text
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.meaning import Role
from qtldesk.engine.core.prose import listing, supported
from qtldesk.engine.data.study import Study
from qtldesk.project import glossary
from qtldesk.project.blocks import TITLE, Cell, Column, Row, Table, Value
from qtldesk.project.results.pairs import PairsResult
from qtldesk.project.results.scans import ScanOutcome
from qtldesk.project.results.tables import FamilyScan
from qtldesk.project.wording.numbers import (
    ESTIMATE_COLUMNS,
    NO_NUMBER,
    estimate_row,
    flanks_text,
    number,
    place,
    places,
    span,
    with_error,
)
from qtldesk.project.wording.parameters import meaning_of, parameter_title
from qtldesk.project.wording.scans import (
    FLANKS_COLUMN,
    GIVEN_COLUMN,
    LOD_COLUMN,
    POSITION_COLUMN,
    SUPPORT_COLUMN,
    given_text,
)

PAIR_COLUMNS = (
    Column("Pair", "The best full model on these two chromosomes."),
    Column("Full", "The LOD of two QTL with their epistasis.", numeric=True),
    Column("Add.", "The LOD of two QTL without epistasis.", numeric=True),
    Column("Int.", "The best full model's LOD less the best additive model's.", numeric=True),
    Column("Full − 1", "The full model's LOD over the better single QTL: the evidence for a second one.", numeric=True),
    Column("Add. − 1", "The additive model's LOD over the better single QTL.", numeric=True),
)
TRAITS_COLUMNS = (
    Column("Trait"),
    Column("Chr"),
    POSITION_COLUMN,
    LOD_COLUMN,
    GIVEN_COLUMN,
    SUPPORT_COLUMN,
    FLANKS_COLUMN,
)
MARKER_PLACE_COLUMNS = (Column("Chr"), Column("cM", numeric=True))
MARKER_COLUMNS = (
    Column("Marker"),
    *MARKER_PLACE_COLUMNS,
    LOD_COLUMN,
    Column("F", "The variance between the genotypes' means over the variance within genotypes.", numeric=True),
    Column("p", "For this marker alone. It makes no allowance for the number of markers tested.", numeric=True),
)
FAMILY_COLUMNS = (Column("Family"), Column("n", numeric=True), Column("Highest LOD", numeric=True), Column("At"))
LINKAGE_COLUMNS = (
    *ESTIMATE_COLUMNS,
    Column("Moments", "The solution from the marker classes' means and variances alone.", numeric=True),
)

#: With fewer permutations than this, no p-value can be as low as 5%.
_LEAST_PERMUTATIONS = 20
#: With fewer than this, the thresholds of pairs are marked as provisional.
_ENOUGH_PERMUTATIONS = 1000
#: Of a long table whose best rows come first, a report prints this many.
_FIRST_ROWS = 40
_MEAN_HINT = "The mean ± its standard error, and the number of individuals."


def pair_table(result: PairsResult) -> Table:
    """A star marks a LOD whose p is at most 0.05. Each row's subject is its pair; the thresholds' row has none."""
    test = result.test
    if test is not None and len(test.maxima) < _LEAST_PERMUTATIONS:
        test = None
    rows = [_pair_row(pair, test) for pair in result.scan.best]
    if test is not None:
        title = "5% threshold (*)" if len(test.maxima) >= _ENOUGH_PERMUTATIONS else "5%, provisional (*)"
        thresholds = ((number(test.threshold(statistic)), math.inf) for statistic in STATISTICS)
        rows.insert(0, Row.sorted_by((Cell(title, title.removesuffix(" (*)")), ""), *thresholds, faint=True))
    return Table("Best pairs", PAIR_COLUMNS, rows, _FIRST_ROWS)


def _pair_row(pair: BestPair, test: PairTest | None) -> Row:
    title = places((pair.first, pair.second))
    if test is None:
        return Row.sorted_by((title, title), *((number(lod), lod) for lod in pair.lods), subject=pair)
    least_p = 1 / (1 + len(test.maxima))
    cells = []
    chances = []
    for statistic, lod in zip(STATISTICS, pair.lods, strict=True):
        p = test.p_value(statistic, lod)
        star = "*" if p <= USUAL_LEVEL else ""
        is_bound = math.isclose(p, least_p)
        cells.append((Cell(f"{star}{lod:.2f}", {TITLE: lod, "{} p": p, "{} p is an upper bound": is_bound}), lod))
        chances.append(f"{statistic} {p_text(p, is_bound=is_bound)}")
    return Row.sorted_by((title, title), *cells, subject=pair, hint=f"p over all pairs: {'; '.join(chances)}")


def traits_peak_table(scan: TraitsScan, own_scans: Iterable[ScanOutcome] = ()) -> Table:
    """A trait that has its threshold among `own_scans`, which are of the same data, is listed by that.

    Each row's subject is the trait and the peak.
    """
    tested = {
        one.trait: one.found
        for one in own_scans
        if one.test and not one.is_provisional and one.settings == scan.settings_of(one.trait)
    }
    peaks = [(trait, peak) for trait, peak in scan.peaks if trait not in tested]
    peaks += [(trait, peak) for trait, found in tested.items() for peak in found]
    peaks.sort(key=lambda pair: -pair[1].lod)
    chromosomes = list(scan.columns)
    rows = [_trait_peak_row(trait, peak, chromosomes) for trait, peak in peaks]
    return Table("Peaks of all traits", TRAITS_COLUMNS, rows, _FIRST_ROWS)


def _trait_peak_row(trait: str, peak: Peak, chromosomes: list[str]) -> Row:
    return Row.sorted_by(
        (trait, trait),
        (peak.chromosome, (chromosomes.index(peak.chromosome), peak.position)),
        (number(peak.position, ".1f"), peak.position),
        (number(peak.lod), peak.lod),
        (given_text(peak), peak.evidence),
        (span(peak.support), peak.support[1] - peak.support[0]),
        (flanks_text(peak.flanks), peak.flanks),
        subject=(trait, peak),
    )


def marker_table(study: Study, tests: Sequence[MarkerTest]) -> Table:
    """In map order. Each of the cross's genotypes has a column, and other classes share one. Subjects are tests."""
    genotypes = []
    if study.can(Capability.ONE_CROSS):
        genotypes = [study.population.spelled(genotype) for genotype in study.population.cross_of(0).genotypes]
    others = Column("Other classes" if genotypes else "Classes", _MEAN_HINT)
    columns = [*MARKER_COLUMNS, *(Column(genotype, _MEAN_HINT, numeric=True) for genotype in genotypes), others]
    table = Table(
        "Marker by marker",
        columns,
        [_marker_row(order, test, genotypes) for order, test in enumerate(tests)],
        _FIRST_ROWS,
    )
    return table.without_empty(others)


def _marker_row(order: int, test: MarkerTest, genotypes: list[str]) -> Row:
    statistics = [(NO_NUMBER, 0.0), (NO_NUMBER, 0.0), (NO_NUMBER, 1.0)]
    if test.lod is not None and test.f is not None and test.p is not None:
        statistics = [(number(test.lod), test.lod), (number(test.f), test.f), (number(test.p, ".2g"), test.p)]
    means = {one.name: (_mean_cell(one), one.mean) for one in test.classes}
    others = _classes_cell([one for one in test.classes if one.name not in genotypes])
    return Row.sorted_by(
        (test.marker, test.marker),
        (test.chromosome, order),
        (number(test.position, ".1f"), test.position),
        *statistics,
        *(means.get(genotype, ("", -math.inf)) for genotype in genotypes),
        (others, others),
        subject=test,
    )


def _mean_cell(one: ClassMean) -> Cell:
    return Cell(f"{with_error(one.mean, one.se)} ({one.count})", _mean_values(one))


def _mean_values(one: ClassMean) -> dict[str, Value]:
    return {f"{one.name} mean": one.mean, f"{one.name} SE": one.se, f"{one.name} n": one.count}


def _classes_cell(classes: Sequence[ClassMean]) -> Cell:
    text = "; ".join(f"{one.name} {_mean_cell(one)}" for one in classes)
    return Cell(text, {heading: value for one in classes for heading, value in _mean_values(one).items()})


def family_table(families: Iterable[FamilyScan]) -> Table:
    """Each row's subject is the family's name."""
    rows = []
    for family in families:
        found = ("", Cell(family.reason, {"Why there is no scan": family.reason}))
        if family.scan is not None:
            peak = family.scan.peaks[0]
            found = (number(peak.lod), place(peak.chromosome, peak.position))
        rows.append(Row((family.name, number(family.individuals, ","), *found), subject=family.name))
    return Table("Families", FAMILY_COLUMNS, rows)


def linkage_title(marker: str, trait: str) -> str:
    return f"Linkage from {marker} to a QTL for {trait}"


def linkage_headline(result: MarkerResult) -> str:
    return f"LOD {result.fit.lod:.2f}, with r = {result.fit.parameters[0].estimate:.3f}"


def linkage_interval(result: MarkerResult) -> str:
    low, high = result.interval
    sentence = f"The 95% profile interval for r is {low:.2f} to {high:.2f}; n = {result.fit.n:,}."
    covariates = result.settings.model.covariates
    return f"{sentence} Adjusted for {listing(covariates)}." if covariates else sentence


def linkage_table(result: MarkerResult) -> Table:
    """The estimates from one marker, beside the moment solution."""

    def row(title: str, estimate: Estimate, hint: str) -> Row:
        moment = result.moments.get(estimate.name)
        by_moments = NO_NUMBER if moment is None else Cell(supported(moment, estimate.se), moment)
        return Row((*estimate_row(title, estimate).cells, by_moments), hint=hint)

    rows = []
    for parameter in result.fit.parameters:
        is_r = meaning_of(parameter).role is Role.RECOMBINATION
        rows.append(row(parameter_title(parameter), parameter, glossary.RECOMBINATION if is_r else ""))
    rows += [row(f"Mean of {mean.name}", mean, glossary.GENOTYPE_MEAN) for mean in result.genotype_means]
    return Table("Estimates", LINKAGE_COLUMNS, rows)
