"""What a project holds: the data, its edits, an entry for each result, and what the window showed."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from qtldesk.engine.analyses.estimates.result import FitResult
from qtldesk.engine.analyses.estimates.settings import FitSettings
from qtldesk.engine.analyses.scan.result import Curve
from qtldesk.engine.data.edits import Edit
from qtldesk.engine.data.plots import Plots
from qtldesk.engine.data.study import Study
from qtldesk.project.results.scans import Pick, ScanOutcome

S = TypeVar("S")
R = TypeVar("R")


@dataclass(frozen=True, eq=False)
class Entry(Generic[S, R]):
    """One result, with all that it takes to repeat it."""

    #: The key of its analysis in the catalogue, which is the command's name.
    key: str
    #: The data as it was when the analysis ran.
    study: Study
    settings: S
    result: R

    def repeats(self, other: "Entry[Any, Any]") -> bool:
        """Whether both are the same analysis of the same data, and so have the same result."""
        return self.key == other.key and self.study is other.study and self.settings == other.settings


ScanEntry = Entry[Any, ScanOutcome]


@dataclass(frozen=True, eq=False)
class ShownScan:
    """How the window draws the curve of one of the project's entries."""

    entry: ScanEntry
    colour: int = 0
    visible: bool = True


@dataclass(frozen=True, eq=False)
class ShownPick:
    """The position that is picked on one of the project's scans, and its fit if that was complete."""

    entry: ScanEntry
    chromosome: str
    position: float
    fixed: bool
    fit: FitResult | None

    @property
    def pick(self) -> Pick:
        return Pick(self.entry.result, self.chromosome, self.position, self.fixed)


@dataclass(frozen=True, eq=False, kw_only=True)
class View:
    """What the window showed, and the work that was in hand."""

    #: One for each entry that is a scan, with or without permutations.
    scans: tuple[ShownScan, ...] = ()
    current: ScanEntry | None = None
    pick: ShownPick | None = None
    #: The model that is being built. Once it is saved, it is an entry too.
    model: FitSettings | None = None
    #: Its fit, if that was complete, and each QTL's profile by the QTL's number.
    model_fit: FitResult | None = None
    profiles: tuple[tuple[int, Curve], ...] = ()
    trait: str | None = None
    chromosome: str | None = None
    #: The title of the page of results in view.
    page: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Project:
    original: Study
    #: Each with the study that it made.
    edits: tuple[tuple[Edit, Study], ...] = ()
    #: The oldest first.
    entries: tuple[Entry[Any, Any], ...] = ()
    view: View = View()
    #: Entries of analyses that this version does not know. They are saved again as they were read.
    foreign: tuple[object, ...] = ()
    #: What to say when it is opened. These are not saved.
    notes: tuple[str, ...] = ()

    @property
    def study(self) -> Study:
        """The data as it is after all edits."""
        return self.edits[-1][1] if self.edits else self.original

    def with_entry(self, entry: Entry[Any, Any]) -> "Project":
        """Only an entry that the new one repeats gives way to it."""
        others = tuple(old for old in self.entries if not entry.repeats(old))
        return replace(self, entries=(*others, entry))

    def with_view(self, **changes: Any) -> "Project":
        return replace(self, view=replace(self.view, **changes))


def holds_for(study: Study, *, used: Study, columns: Collection[str] | None) -> bool:
    """Whether a result that read these columns of `used` would be the same for `study`.

    None stands for all the columns of `used`, so a trait that has been added since outdates nothing.
    An edit shares whatever it leaves alone, so an object that has not been replaced has not changed.
    """
    if study.chromosomes != used.chromosomes:
        return False
    traits = (*study.traits.values(), *used.traits.values())
    if columns is None:
        columns = list(used.traits)
    # A command may name a column in another case than the file does.
    wanted = {name.casefold() for name in columns}
    columns = [*columns, *(name for name in used.traits if name.casefold() in wanted)]
    if any(chromosome.is_x for chromosome in study.chromosomes):
        # Sex and the direction of the cross decide which genotypes X can have.
        columns = [*columns, *(trait.name for trait in traits if trait.describes_the_cross)]
    are_same = all(study.traits.get(name) is used.traits.get(name) for name in columns)
    return are_same and _plots_hold(study.plots, used.plots, wanted)


def _plots_hold(plots: Plots | None, used: Plots | None, wanted: Collection[str]) -> bool:
    """A plot of an untyped line is in no trait, and yet it counts in a trial. The `wanted` names are case-folded."""
    if plots is None or used is None:
        return plots is used
    names = [name for name in used.columns if name.casefold() in wanted]
    return all(plots.columns.get(name) is used.columns[name] for name in names)
