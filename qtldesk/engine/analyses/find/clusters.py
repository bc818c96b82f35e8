"""Places where the QTL of several traits coincide: one gene with several effects, or linked genes."""

from collections.abc import Sequence
from dataclasses import dataclass

from qtldesk.engine.analyses.find.result import FoundQtl
from qtldesk.engine.analyses.scan.peaks import Interval


@dataclass(frozen=True)
class Cluster:
    chromosome: str
    #: The stretch that lies in every one of their 1.5-LOD intervals.
    shared: Interval
    qtl: tuple[FoundQtl, ...]

    @property
    def traits(self) -> list[str]:
        return list(dict.fromkeys(one.trait for one in self.qtl))


def clusters_of(qtl: Sequence[FoundQtl], chromosomes: Sequence[str]) -> list[Cluster]:
    """In the order of the map. The place with the most traits is taken first, and a QTL counts in only one."""
    clusters = []
    for chromosome in chromosomes:
        left = [one for one in qtl if one.peak.chromosome == chromosome]
        found = []
        while left and len((best := _most_crowded(left)).traits) > 1:
            found.append(best)
            taken = {one.name for one in best.qtl}
            left = [one for one in left if one.name not in taken]
        clusters += sorted(found, key=lambda cluster: cluster.shared)
    return clusters


def _most_crowded(qtl: list[FoundQtl]) -> Cluster:
    """The most intervals overlap at a point where one of them starts."""
    starts = sorted({one.peak.support[0] for one in qtl})
    return max((_cluster_at(start, qtl) for start in starts), key=lambda cluster: len(cluster.traits))


def _cluster_at(position: float, qtl: list[FoundQtl]) -> Cluster:
    members = tuple(one for one in qtl if one.peak.covers(position))
    end = min(one.peak.support[1] for one in members)
    return Cluster(members[0].peak.chromosome, (position, end), members)
