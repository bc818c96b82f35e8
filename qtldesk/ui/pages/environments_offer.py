"""The way to the joint scan, for someone who has just opened a trial."""

from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trials.traits import field_book_of
from qtldesk.engine.models.joint.model import AllEnvironments
from qtldesk.ui.kit.notices import Notice
from qtldesk.ui.kit.widgets import button
from qtldesk.ui.state.workspace import Workspace

_OFFER = "Means over the environments can hide a QTL whose effect changes."


class EnvironmentsOffer(Notice):
    """It goes once the data has had a joint scan, since the user then knows the method."""

    def __init__(self, workspace: Workspace) -> None:
        scan_button = button("Scan all environments together", lambda: self._scan())
        super().__init__(_OFFER, "note", scan_button)
        self.scan_button = scan_button
        self._workspace = workspace
        self.hide()
        workspace.trait_changed.connect(self._follow)
        workspace.scans.changed.connect(self._follow)

    def _scan(self) -> None:
        workspace = self._workspace
        assert workspace.study is not None and workspace.trait is not None
        workspace.scan_all_environments(workspace.trait, field_book_of(workspace.study).layout)

    def _follow(self) -> None:
        study = self._workspace.study
        trait = self._workspace.trait
        is_known = any(scan.settings.model.is_joint for scan in self._workspace.scans.all)
        self.setVisible(bool(study and trait and not is_known and _is_offered(study, trait)))


def _is_offered(study: Study, trait: str) -> bool:
    return study.can(*AllEnvironments.needs) and AllEnvironments.is_offered(study, trait)
