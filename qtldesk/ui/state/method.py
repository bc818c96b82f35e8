"""Which method the next scan uses: the user's own choice, or else the one that is made for the chosen trait."""

from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal

from qtldesk.engine.data.relatedness import was_intermated
from qtldesk.engine.data.study import Study
from qtldesk.engine.models.kinship.model import WithKinship
from qtldesk.engine.models.registry import made_for, models_for
from qtldesk.engine.models.trait_model import TraitModel


class MethodChoice(QObject):
    """A method that the user chooses goes along to other traits. For a trait that has a model made for it, it gives
    way to that model if it assumes a normal trait, unless it was chosen for that very trait. Until the user
    chooses one, an advanced intercross has kinship.
    """

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        #: None if the data allows no scan.
        self.kind: type[TraitModel] | None = None
        #: Whether the program chose it.
        self.is_automatic = False
        self._study: Study | None = None
        self._trait: str | None = None
        self._may_choose = True
        self._carried: type[TraitModel] | None = None
        self._by_trait: dict[str, type[TraitModel]] = {}

    def reset(self) -> None:
        self._carried = None
        self._by_trait = {}
        self._study = None

    def follow(self, study: Study | None, trait: str | None, *, may_choose: bool) -> None:
        """`may_choose` is false in a lesson, whose steps say which method to use."""
        self._study = study
        self._trait = trait
        self._may_choose = may_choose
        self._settle()

    def choose(self, kind: type[TraitModel]) -> None:
        """The user's choice for the trait in hand."""
        if self._study is None or self._trait is None:
            return
        own = made_for(self._study, self._trait)
        if own:
            self._by_trait[self._trait] = kind
        if kind not in own:
            self._carried = kind
        self._settle()

    def remember(self, models: Iterable[TraitModel]) -> None:
        """Those of a reopened project's scans. The last of each trait counts."""
        if self._study is None:
            return
        for trait, kind in {model.trait: type(model) for model in models}.items():
            own = made_for(self._study, trait) if trait in self._study.traits else []
            if own and kind not in own:
                self._by_trait[trait] = kind
        self._settle()

    def for_any_trait(self, model: TraitModel) -> TraitModel:
        """In place of a model that the program chose for one trait: the method that it would otherwise have been."""
        return model.converted(self._usual()) if self.is_automatic else model

    def _usual(self) -> type[TraitModel]:
        assert self._study is not None
        offered = models_for(self._study, self._trait)
        if self._carried is not None and self._carried in offered:
            return self._carried
        return (
            WithKinship if self._may_choose and WithKinship in offered and was_intermated(self._study) else offered[0]
        )

    def _settle(self) -> None:
        if self._study is None:
            return
        if not models_for(self._study, self._trait):
            self.kind = None
            self.is_automatic = False
            self.changed.emit()
            return
        own = made_for(self._study, self._trait) if self._trait is not None else []
        stated = self._by_trait.get(self._trait or "") if own else None
        if stated not in models_for(self._study, self._trait):
            stated = None
        usual = self._usual()
        self.is_automatic = bool(own) and stated is None and self._may_choose and usual.assumes_normal
        self.kind = own[0] if self.is_automatic else stated or usual
        self.is_automatic |= self.kind is WithKinship and self._carried is None
        self.changed.emit()
