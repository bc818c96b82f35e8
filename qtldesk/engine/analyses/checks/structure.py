"""Families within a cross. Every method but the one with kinship takes the individuals for unrelated."""

from collections.abc import Iterable

import numpy as np

from qtldesk.engine.analyses.checks.finding import STRUCTURE, Evidence, Finding, Findings
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.notice import Code, Notice
from qtldesk.engine.core.prose import listing
from qtldesk.engine.data.relatedness import Clustered, clustered, structure_of, was_intermated
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.trait_model import TraitModel

_RISK = "Whatever runs in families can then give false peaks, which plain permutations do not allow for."
# Clustering compares all pairs, so of more individuals only the first are sorted into families.
_MOST_CLUSTERED = 3000


def family_structure(study: Study) -> Findings:
    yield None
    if not structure_of(study).is_clear:
        return
    yield None
    found = clustered(study, study.all_rows[:_MOST_CLUSTERED])
    sizes = np.bincount(found.families())
    largest_first = np.argsort(-sizes, kind="stable")[: max(np.count_nonzero(sizes > 1), 1)]
    yield Finding(
        key=STRUCTURE,
        title="Some individuals are more closely related than others",
        advice=f"{_RISK} Regression with kinship does.",
        columns=("Family of", "Size", "Mean relationship", "Members"),
        rows=tuple(_about_a_family(study, found, number) for number in largest_first.tolist()),
        remedies=(),
    )


def _about_a_family(study: Study, found: Clustered, number: int) -> Evidence:
    members = np.flatnonzero(found.families() == number)
    among = found.relationship[np.ix_(members, members)]
    mean = (among.sum() - among.trace()) / max(among.size - len(members), 1)
    names = [study.individuals[row] for row in np.sort(found.rows[members])]
    return Evidence((names[0], str(len(names)), f"{mean:.2f}", listing(names, most=6)))


def kinship_doubts(study: Study, model: TraitModel | type[TraitModel], findings: Iterable[Finding] | None) -> list[str]:
    """What to say beside a result of this model. Without `findings`, the check is made here."""
    if model.has_kinship or not study.can(Capability.GENOTYPES, Capability.MAP):
        return []
    if was_intermated(study):
        cause = "An advanced intercross has sibs and cousins"
    elif structure_of(study).is_clear if findings is None else any(one.key == STRUCTURE for one in findings):
        cause = "Some individuals are more closely related than others"
    else:
        return []
    return [Notice(f"{cause}, and this method takes them for unrelated. {_RISK}", Code.RELATED)]
