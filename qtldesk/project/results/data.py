"""The results that describe the data itself."""

from dataclasses import dataclass

from qtldesk.engine.analyses.checks.finding import Finding
from qtldesk.engine.data.map_estimation import Pairs
from qtldesk.engine.data.study import Study


@dataclass(frozen=True)
class InfoSettings:
    """The checks have no options."""


@dataclass(frozen=True, eq=False, repr=False)
class InfoResult:
    study: Study
    #: The gravest first.
    findings: tuple[Finding, ...]


@dataclass(frozen=True, kw_only=True)
class LinkageSettings:
    most_markers: int = 400
    include: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class LinkageResult:
    settings: LinkageSettings
    pairs: Pairs
    warnings: tuple[str, ...] = ()
