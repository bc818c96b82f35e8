"""What the user chooses for the analysis of a trial."""

from dataclasses import dataclass, fields

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import option
from qtldesk.engine.data.plots import Layout


@dataclass(frozen=True, kw_only=True)
class TrialSettings:
    trait: str = option(label="Trait", help="the measurement to analyse", metavar="T")
    environment: str | None = option(None, label="Environment", help="the column of places or years", metavar="C")
    replicate: str | None = option(None, label="Replicate", help="the column of replicates", metavar="C")
    block: str | None = option(None, label="Block", help="the column of incomplete blocks", metavar="C")
    field_row: str | None = option(None, label="Row", help="the column of the field's rows", metavar="C")
    field_column: str | None = option(None, label="Column", help="the column of the field's columns", metavar="C")
    random: tuple[str, ...] = option(
        (),
        label="Further random terms",
        help="a further random term: a column, or several joined by colons; may be repeated",
        metavar="C",
    )
    no_layout: bool = option(False, label="No layout", help="use none of the layout that was found in the file")

    def __post_init__(self) -> None:
        if self.no_layout and self.stated_layout.named:
            raise InputError("Columns of the layout are named, and yet no layout is asked for.", setting="no_layout")

    @property
    def stated_layout(self) -> Layout:
        return Layout(**{part.name: getattr(self, part.name) for part in fields(Layout)})
