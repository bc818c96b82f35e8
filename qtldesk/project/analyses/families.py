"""In a study of several lines, each family's own scan."""

from qtldesk.engine.analyses.scan.families import run_family_scans
from qtldesk.engine.analyses.scan.settings import ScanSettings
from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.run import Progress, Run
from qtldesk.engine.data.study import Study
from qtldesk.project.analysis import Analysis
from qtldesk.project.blocks import Block, Notices
from qtldesk.project.codecs.tables import FAMILIES_ENTRY
from qtldesk.project.figures import FamilyCurvesFigure
from qtldesk.project.record import Entry
from qtldesk.project.results.tables import FamiliesResult, FamilyScan
from qtldesk.project.settings import ModelUse
from qtldesk.project.wording.methods import method_name
from qtldesk.project.wording.plain_text import table_csv
from qtldesk.project.wording.references import Citations
from qtldesk.project.wording.scans import scan_title
from qtldesk.project.wording.tables import family_table

FamiliesEntry = Entry[ScanSettings, FamiliesResult]


def _run(study: Study, settings: ScanSettings) -> Run[FamiliesResult]:
    """Yields each `FamilyScan`."""
    # A mistyped name is an error of the whole, and not a reason that each family gives.
    for name in settings.model.columns:
        study.trait(name)
    study.chromosomes_named(settings.chromosomes)

    sizes = {family: len(members) for family, members in study.population.groups()}
    families = []
    for progress in run_family_scans(study, settings):
        if not isinstance(progress.piece, tuple):
            yield progress
            continue
        family, found = progress.piece
        if isinstance(found, InputError):
            families.append(FamilyScan(family.name, sizes[family], None, str(found)))
        else:
            families.append(FamilyScan(family.name, sizes[family], found))
        yield Progress(progress.fraction, progress.message, families[-1])
    return FamiliesResult.of(settings, families)


def _describe(entry: FamiliesEntry) -> list[Block]:
    result = entry.result
    return [Notices(result.warnings), FamilyCurvesFigure(entry.study, result.scans), family_table(result.families)]


def _methods(entry: FamiliesEntry, cite: Citations) -> list[str]:
    model = entry.settings.model.without_cofactors()
    return [f"Each family was also scanned alone for {model.trait}, by {method_name(model, cite)}."]


FAMILIES: Analysis[ScanSettings, FamiliesResult] = Analysis(
    key="families",
    title="Each family's own scan",
    purpose="scan each family of several lines on its own",
    settings=ScanSettings,
    model_use=ModelUse.SCAN,
    needs=frozenset({Capability.MAP, Capability.LINES}),
    run=_run,
    text=table_csv,
    heading=lambda entry: f"{scan_title(entry.settings)}, family by family",
    describe=_describe,
    methods=_methods,
    codec=FAMILIES_ENTRY,
)
