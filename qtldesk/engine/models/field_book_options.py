"""The options with which a model maps a trait's adjusted means in place of its plain averages."""

from dataclasses import dataclass, replace
from typing import Any, Self

from qtldesk.engine.core.capability import Capability
from qtldesk.engine.core.options import option
from qtldesk.engine.data.plots import Layout
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trials.traits import about_unused_layout, has_plots, with_adjusted_means
from qtldesk.engine.models.trait_model import TraitModel

#: By the option's name, the part of the layout that it states.
LAYOUT_OPTIONS = {
    "mean_over": "environment",
    "replicate": "replicate",
    "block": "block",
    "field_row": "field_row",
    "field_column": "field_column",
}


def _column(label: str, purpose: str) -> Any:
    return option(None, label=label, help=purpose, metavar="C", shown_with=Capability.PLOTS)


@dataclass(frozen=True, kw_only=True)
class FieldBookModel(TraitModel):
    mean_over: str | None = _column("Mean over", "map the adjusted means over the environments in this column")
    replicate: str | None = _column("Replicate", "adjust the means for the replicates in this column")
    block: str | None = _column("Block", "adjust them for the incomplete blocks in this column")
    field_row: str | None = _column("Field row", "adjust them for the field's rows in this column")
    field_column: str | None = _column("Field column", "adjust them for the field's columns in this column")

    @property
    def adjusted_for(self) -> Layout:
        return Layout(**{part: getattr(self, name) for name, part in LAYOUT_OPTIONS.items()})

    @property
    def _can_adjust(self) -> bool:
        """Adjusting would blur the two values of a binary trait, or a spike."""
        return self.trait_model == TraitModel.trait_model

    def with_layout(self, layout: Layout) -> Self:
        return replace(self, **{name: getattr(layout, part) for name, part in LAYOUT_OPTIONS.items()})

    def measured_in(self, study: Study) -> tuple[Study, list[str]]:
        if not self.adjusted_for.named:
            return study, self._about_plain_averages(study)
        if not self._can_adjust:
            study.require(Capability.PLOTS)
            return study, [
                f"The means were not adjusted, since the {self.trait_model} model needs the values as they are."
            ]
        return with_adjusted_means(study, self.trait, self.adjusted_for)

    def _about_plain_averages(self, study: Study) -> list[str]:
        if self._can_adjust:
            return about_unused_layout(study, self.trait)
        if study.plots is None or not study.plots.layout.named or study.plots.portion_of(self.trait) is None:
            return []
        return [f"The field's layout was not allowed for: the {self.trait_model} model needs the values as they are."]

    def as_used_on(self, study: Study) -> Self:
        is_idle = self.adjusted_for.named and not (self._can_adjust and has_plots(study, self.trait, self.adjusted_for))
        return self.with_layout(Layout()) if is_idle and study.can(Capability.PLOTS) else self

    def differences(self) -> list[str]:
        phrases = super().differences()
        return ["adjusted means", *phrases] if self.adjusted_for.named else phrases


def with_found_layout(model: TraitModel, study: Study | None) -> TraitModel:
    """The model as the window has it by default: for adjusted means, if there is a field book."""
    if isinstance(model, FieldBookModel) and study is not None and study.plots is not None:
        return model.with_layout(study.plots.layout)
    return model
