"""Each family of a study with several lines, scanned by itself."""

from dataclasses import replace

from qtldesk.engine.analyses.scan.result import ScanResult
from qtldesk.engine.analyses.scan.scan import run_scan
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import options_of
from qtldesk.engine.core.run import Progress, Run, labelled
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.trait_model import TraitModel


def run_family_scans(study: Study, settings: ScanSettings) -> Run[None]:
    """Yields each family with its own scan, without cofactors, or with the reason why it has none."""
    settings = replace(settings, model=_for_one_cross(settings.model.without_cofactors()))
    parts = study.by_family()
    for done, (family, part) in enumerate(parts, 1):
        found: ScanResult | InputError
        try:
            found = yield from labelled(run_scan(part, settings), family.name)
        except InputError as reason:
            found = reason
        yield Progress(done / len(parts), "Scanning each family", (family, found))


def _for_one_cross(model: TraitModel) -> TraitModel:
    """With the options for several lines at their defaults."""
    defaults = {one.name: one.default for one in options_of(type(model)) if one.shown_with is Capability.LINES}
    return replace(model, **defaults)
