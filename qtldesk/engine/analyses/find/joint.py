"""The estimates of QTL that were found by a joint scan."""

from collections.abc import Sequence
from dataclasses import replace

from qtldesk.engine.analyses.estimates.qtl import Estimate, JointEffects
from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.find.result import FoundQtl
from qtldesk.engine.analyses.joint.sentences import raised_by
from qtldesk.engine.data.study import Study


def with_joint_effects(study: Study, qtl: Sequence[FoundQtl], fit: FitResult) -> list[FoundQtl]:
    estimated = []
    for number, (found, fitted) in enumerate(zip(qtl, fit.qtl, strict=True), 1):
        joint = fitted.joint
        assert joint is not None
        estimates = _for_the_table(fit, number, joint)
        estimated.append(
            replace(found, estimates=estimates, r2=joint.share, raised_by=raised_by(study, joint), joint=joint)
        )
    return estimated


def _for_the_table(fit: FitResult, number: int, joint: JointEffects) -> tuple[Estimate, ...]:
    """The average effects or, since traits have none, the effects on each."""
    averages = tuple(spread.average for spread in joint.spreads if spread.average)
    return averages or tuple(one for one in fit.parameters if one.meaning and one.meaning.qtl == (number,))
