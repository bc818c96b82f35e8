"""The options that describe one trait, such as where its spike is. They begin anew with each trait."""

from collections.abc import Mapping

from PySide6.QtCore import QObject

from qtldesk.engine.models.registry import models_for
from qtldesk.engine.models.trait_model import TraitModel
from qtldesk.ui.shell.option_controls import Control
from qtldesk.ui.state.workspace import Workspace


class TraitOptions(QObject):
    """It sets their `controls` to what the trait's values call for. An edit of the data leaves them as they are."""

    def __init__(self, workspace: Workspace, controls: Mapping[str, Control], parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._controls = controls
        self._fitted: str | None = None
        workspace.trait_changed.connect(self._follow_trait)
        workspace.opened.connect(self._fit)

    def show(self, model: TraitModel) -> None:
        if model.trait == self._workspace.trait:
            for name in model.options_of_the_trait:
                self._controls[name].set(model.options[name])

    def _follow_trait(self) -> None:
        if self._workspace.trait != self._fitted:
            self._fit()

    def _fit(self) -> None:
        study = self._workspace.study
        trait = self._workspace.trait
        self._fitted = trait
        if study is None or trait is None:
            return
        for kind in models_for(study, trait):
            if kind.options_of_the_trait:
                self.show(kind(trait=trait).fitted_to(study))
