"""The one list of analyses. The commands, the API, the project file and the report all follow from it."""

from typing import Any

from qtldesk.engine.data.study import Study
from qtldesk.project.analyses.another import ANOTHER
from qtldesk.project.analyses.families import FAMILIES
from qtldesk.project.analyses.find import FIND
from qtldesk.project.analyses.fit import FIT
from qtldesk.project.analyses.info import INFO
from qtldesk.project.analyses.interactions import INTERACTIONS
from qtldesk.project.analyses.linkage import LINKAGE
from qtldesk.project.analyses.marker import MARKER
from qtldesk.project.analyses.markers import MARKERS
from qtldesk.project.analyses.pairs import PAIRS
from qtldesk.project.analyses.predict import PREDICT
from qtldesk.project.analyses.profiles import PROFILES
from qtldesk.project.analyses.scan import PERMUTE, SCAN
from qtldesk.project.analyses.search import SEARCH
from qtldesk.project.analyses.summary import SUMMARY
from qtldesk.project.analyses.traits import TRAITS
from qtldesk.project.analyses.trial import TRIAL
from qtldesk.project.analysis import Analysis
from qtldesk.project.record import Entry

#: In the order in which the commands are listed.
ANALYSES: tuple[Analysis[Any, Any], ...] = (
    INFO,
    SUMMARY,
    TRIAL,
    LINKAGE,
    SCAN,
    PERMUTE,
    FIND,
    TRAITS,
    FAMILIES,
    PAIRS,
    FIT,
    SEARCH,
    PROFILES,
    ANOTHER,
    INTERACTIONS,
    PREDICT,
    MARKERS,
    MARKER,
)

ANALYSES_BY_KEY = {analysis.key: analysis for analysis in ANALYSES}


def analysis_of(key: str) -> Analysis[Any, Any]:
    return ANALYSES_BY_KEY[key]


def is_outdated(entry: Entry[Any, Any], study: Study) -> bool:
    """Whether `study` differs from the entry's own in anything that its analysis read."""
    return not analysis_of(entry.key).holds_for(entry.settings, entry.study, study)


def heading_of(entry: Entry[Any, Any], study: Study) -> str:
    """It says so if the entry is outdated for `study`."""
    heading = analysis_of(entry.key).heading(entry)
    return f"{heading}, outdated" if is_outdated(entry, study) else heading
