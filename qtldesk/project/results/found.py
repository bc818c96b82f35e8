"""Every trait's QTL as one table."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qtldesk.engine.analyses.estimates.qtl import Estimate
from qtldesk.engine.analyses.find.clusters import Cluster, clusters_of
from qtldesk.engine.analyses.find.result import Findings, FoundQtl, MappedTrait
from qtldesk.engine.analyses.scan.result import part_column
from qtldesk.engine.core.meaning import A, D
from qtldesk.engine.core.notice import Code, notices_with
from qtldesk.engine.core.prose import counted, listing
from qtldesk.project.results.result import Tabular, provenance

#: With fewer permutations than this, thresholds are rough.
_FEW = 200
_USUAL_COLUMNS = (
    *("name", "trait", "chr", "pos", "lod", "threshold", "p", "from", "to", "left", "right"),
    *("a", "a_se", "d", "d_se", "r2", "raised_by", "method", "n", "lod_alone", "p_is_bound"),
)
_CHANCE_COLUMNS = ("event", "odds_ratio_of", "odds_ratio", "odds_ratio_from", "odds_ratio_to", "acts_on")


def label_of(estimate: Estimate) -> str:
    """Without the number of its QTL: a, d, a[male] or, for a QTL in outbred families, variance."""
    assert estimate.meaning is not None
    meaning = estimate.meaning
    if not meaning.effects:
        return "variance"
    name = meaning.effects[0].name
    return f"{name}[{meaning.predictor}]" if meaning.predictor else name


@dataclass(frozen=True, eq=False, repr=False)
class FindResult(Tabular):
    findings: Findings
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, findings: Findings) -> "FindResult":
        return cls(findings, (*_about_the_whole(findings), *_about_the_traits(findings)))

    @cached_property
    def clusters(self) -> list[Cluster]:
        chromosomes = {one.peak.chromosome for one in self.findings.qtl}
        return clusters_of(self.findings, sorted(chromosomes, key=lambda name: (len(name), name)))

    @cached_property
    def labels(self) -> list[str]:
        """Of the estimates that any QTL has. X, four-way crosses, several lines and families have their own."""
        labels = dict.fromkeys(label_of(estimate) for one in self.findings.qtl for estimate in one.estimates)
        return sorted(labels, key=lambda label: label not in (A.name, D.name))

    @property
    def columns(self) -> tuple[str, ...]:
        own = (label for label in self.labels if label not in _USUAL_COLUMNS)
        joint = dict.fromkeys(name for trait, one in self.findings.with_traits() for name in _of_joint(trait, one))
        further = dict.fromkeys(name for one in self.findings.qtl for name in _of_parts(one) if name not in joint)
        chances = _CHANCE_COLUMNS if any(one.event for one in self.findings.qtl) else ()
        return (
            *_USUAL_COLUMNS,
            *(name for label in own for name in (label, f"{label}_se")),
            *joint,
            *chances,
            *further,
        )

    def rows(self) -> Iterator[list[Any]]:
        columns = self.columns
        for trait, one in self.findings.with_traits():
            values = _values(trait, one) | _of_chances(one)
            yield [values.get(column) for column in columns]

    def to_dict(self) -> dict[str, Any]:
        findings = self.findings
        return {
            "qtl": self.records(),
            "traits": [_trait_dict(trait) for trait in findings.traits],
            "clusters": [_cluster_dict(cluster) for cluster in self.clusters],
            **provenance(findings.settings, self.warnings, findings.version),
        }


def _values(trait: MappedTrait, one: FoundQtl) -> dict[str, Any]:
    peak = one.peak
    values = {
        "name": one.name,
        "trait": one.trait,
        "chr": peak.chromosome,
        "pos": peak.position,
        "lod": peak.evidence,
        "threshold": one.threshold,
        "p": one.judged.p,
        "from": peak.support[0],
        "to": peak.support[1],
        "left": peak.flanks[0],
        "right": peak.flanks[1],
        "r2": one.r2,
        "raised_by": one.raised_by,
        "method": trait.model.key,
        "n": trait.n,
        "lod_alone": one.lod_alone,
        "p_is_bound": one.judged.is_bound,
    }
    values |= _of_parts(one)
    for estimate in one.estimates:
        label = label_of(estimate)
        values |= {label: estimate.estimate, f"{label}_se": estimate.se}
    return values | _of_joint(trait, one)


def _of_joint(trait: MappedTrait, one: FoundQtl) -> dict[str, Any]:
    """The QTL's stability and its effects in each environment; or the traits that were scanned with its own."""
    if one.joint is None:
        return {}
    if one.joint.stability is None:
        return {"with_traits": " + ".join(trait.model.mapped_traits[1:])}
    values: dict[str, Any] = dict(one.joint.stability.to_dict())
    for spread in one.joint.spreads:
        for each in spread.each:
            label = f"{spread.effect.name}[{each.name}]"
            values |= {label: each.estimate, f"{label}_se": each.se}
    return values


def _of_chances(one: FoundQtl) -> dict[str, Any]:
    values: dict[str, Any] = {"event": one.event or None}
    for ratio in one.odds_ratios[:1]:
        values |= {"odds_ratio_of": ratio.name, "odds_ratio": ratio.estimate}
        values |= {"odds_ratio_from": ratio.low, "odds_ratio_to": ratio.high}
    if one.acts_on is not None:
        values["acts_on"] = " and ".join(predictor or "rest" for predictor in one.acts_on) or None
    return values


def _of_parts(one: FoundQtl) -> dict[str, float]:
    """The LOD and p of each further curve of the trait's scan, at the QTL."""
    values: dict[str, float] = {}
    for key, part in one.judged.parts:
        values |= {part_column(key): part.peak.lod, f"p_{key}": part.p}
    return values


def _trait_dict(trait: MappedTrait) -> dict[str, Any]:
    numbers = {"n": trait.n, "threshold": trait.threshold, "qtl": len(trait.qtl), "r2": trait.r2}
    return {"trait": trait.name, "method": trait.model.key, **numbers}


def _cluster_dict(cluster: Cluster) -> dict[str, Any]:
    start, end = cluster.shared
    return {"chr": cluster.chromosome, "from": start, "to": end, "qtl": [one.name for one in cluster.qtl]}


def _about_the_whole(findings: Findings) -> Iterator[str]:
    thresholds = findings.settings.thresholds
    if findings.waiting:
        yield f"The work was stopped with {counted(len(findings.waiting), 'trait')} still to do."
    if thresholds.count < _FEW:
        yield f"With only {thresholds.count} permutations the thresholds are rough. Use 1,000 or more to publish."
    if thresholds.scan.chromosomes is not None:
        yield "Only part of the genome was scanned, so the thresholds and p-values hold for that part alone."
    replaced = [trait for trait in findings.traits if trait.peculiarity]
    for method in dict.fromkeys(trait.model.in_prose for trait in replaced):
        names = (f"{trait.name} {trait.peculiarity}" for trait in replaced if trait.model.in_prose == method)
        yield f"The normal model does not suit some traits, which were scanned by {method}: {listing(names, most=4)}."
    if any(trait.qtl and not trait.model.curve_is_likelihood for trait in findings.traits):
        yield (
            "Ranks and regression only test for a QTL. In their rows the effects and the variance explained come from "
            "the normal model, in the trait's own units, and a long tail or a spike can make them far smaller or "
            "larger than the LOD suggests. The logarithm or the normal scores of such a trait give surer ones."
        )
    if crowded := [one.name for one in findings.qtl if one.peak.rival is not None]:
        yield (
            f"There are signs of a second QTL, too weak to list, on the chromosome of {listing(crowded, most=40)}. "
            "Where there are two, the peak may lie between them, and its interval may miss both."
        )


def _about_the_traits(findings: Findings) -> Iterator[str]:
    """What is said of several traits is said once. How many individuals each has is in the table."""
    traits_of: dict[str, list[str]] = {}
    for trait in findings.traits:
        in_the_table = notices_with(Code.LEFT_OUT, trait.warnings)
        for sentence in trait.warnings:
            if sentence not in in_the_table:
                traits_of.setdefault(sentence, []).append(trait.name)
    for sentence, names in traits_of.items():
        is_of_all = len(names) == len(findings.traits) > 1
        names_its_trait = notices_with(Code.OUTLIERS, [sentence]) or notices_with(Code.MISSING_CODE, [sentence])
        yield sentence if is_of_all or names_its_trait else f"{listing(names, most=3)}: {sentence}"
