"""Places where the QTL of several traits coincide: one gene with several effects, or linked genes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from qtldesk.engine.analyses.find.result import Findings, FoundQtl
from qtldesk.engine.analyses.scan.peaks import Interval


@dataclass(frozen=True)
class Cluster:
    chromosome: str
    #: The stretch that lies in every one of their 1.5-LOD intervals.
    shared: Interval
    #: All whose intervals hold that stretch.
    qtl: tuple[FoundQtl, ...]
    #: A transformed trait counts as the one from which it was made.
    traits: tuple[str, ...]


def clusters_of(findings: Findings, chromosomes: Sequence[str]) -> list[Cluster]:
    """In the order of the map. A wide interval can be in several."""
    measured = {trait.name: trait.origin or trait.name for trait in findings.traits}
    clusters = []
    for chromosome in chromosomes:
        qtl = [one for one in findings.qtl if one.peak.chromosome == chromosome]
        clusters += sorted(_on_one_chromosome(qtl, measured), key=lambda cluster: cluster.shared)
    return clusters


def _on_one_chromosome(qtl: list[FoundQtl], measured: Mapping[str, str]) -> list[Cluster]:
    """The place with the most traits is taken first, and a further one needs two that are in none so far."""
    # The most intervals overlap at a point where one of them starts.
    candidates = [_cluster_at(start, qtl, measured) for start in sorted({one.peak.support[0] for one in qtl})]
    taken: set[str] = set()

    def new_traits(cluster: Cluster) -> int:
        return len({measured[one.trait] for one in cluster.qtl if one.name not in taken})

    found = []
    while candidates:
        best = max(candidates, key=lambda cluster: (new_traits(cluster), len(cluster.traits)))
        if new_traits(best) < 2:
            break
        found.append(best)
        taken.update(one.name for one in best.qtl)
    return found


def _cluster_at(position: float, qtl: list[FoundQtl], measured: Mapping[str, str]) -> Cluster:
    members = tuple(one for one in qtl if one.peak.covers(position))
    end = min(one.peak.support[1] for one in members)
    traits = tuple(dict.fromkeys(measured[one.trait] for one in members))
    return Cluster(members[0].peak.chromosome, (position, end), members, traits)
