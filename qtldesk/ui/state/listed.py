"""What the QTL table knows of a scan in view."""

from qtldesk.engine.analyses.find.result import MappedTrait
from qtldesk.project.analyses.find import FIND
from qtldesk.ui.state.results import Results
from qtldesk.ui.state.scans import LiveScan


def listed_trait(results: Results, scan: LiveScan) -> MappedTrait | None:
    """Its trait in the newest table that was made from this very scan of the data as it is."""
    if scan.outdated:
        return None
    for entry in reversed(results.of(FIND)):
        for trait in entry.result.findings.traits:
            is_its_scan = trait.name == scan.trait and entry.settings.scan_by(trait.model) == scan.settings
            if is_its_scan and not results.is_outdated(entry):
                return trait
    return None
