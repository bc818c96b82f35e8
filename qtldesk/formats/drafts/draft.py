"""The parts of a data set as the readers found them, still as text."""

from dataclasses import dataclass, field, replace

from qtldesk.engine.core.arrays import Floats, Ints
from qtldesk.engine.genetics.crosses import Cross
from qtldesk.engine.genetics.genotype_shares import GenotypeShares
from qtldesk.formats.common.options import Question, ReadOptions
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.drafts.codes import Coding
from qtldesk.formats.text.table import Table


@dataclass(kw_only=True)
class Part:
    """What a reader finds: genotypes, a map or traits."""

    #: The file or sheet that it came from.
    name: str
    warnings: Remarks = field(default_factory=list)
    #: For the preview, the cells taken for each role: id, trait, marker, chromosome, position or call.
    roles: list[tuple[str, Table]] = field(default_factory=list)
    #: The table, turned so that its first row names columns whose role the user can state.
    header: Table | None = None


@dataclass(kw_only=True)
class MapDraft(Part):
    """Three columns, with a row for each marker."""

    markers: list[str]
    chromosomes: list[str]
    #: NaN for a marker that has none. None if the file gives only the order.
    positions: Floats | None
    #: cM, or a physical unit that gives only the order.
    unit: str = "cM"
    #: The map function, if the file names one.
    function: str | None = None


@dataclass(kw_only=True)
class TraitDraft(Part):
    names: list[str]
    #: (rows, traits).
    values: Table
    #: Each row's ID; None if the rows are the genotypes' individuals, in order.
    individuals: list[str] | None = None
    id_heading: str = ""
    #: The file says that its columns are environments.
    are_environments: bool = False
    #: The file's own spellings of a missing value.
    missing: tuple[str, ...] = ()
    #: Columns that hold categories, even if they look like numbers.
    categories: tuple[str, ...] = ()
    #: Of a field book: further files or sheets with the same columns.
    continued: tuple["TraitDraft", ...] = ()


@dataclass(kw_only=True)
class Draft(Part):
    """The genotypes, with whatever else belongs to them."""

    format: str
    #: The format's name if the traits come in a file of their own, where that differs.
    format_if_split: str = ""
    #: The title of the worksheet that it is named after, if any.
    worksheet: str = ""
    #: Empty if the markers are the map's, in order.
    markers: list[str]
    #: (markers, individuals).
    calls: Table
    individuals: list[str] | None = None
    map: MapDraft | None = None
    traits: list[TraitDraft] = field(default_factory=list)
    #: What the file declares. `cross` is a name that `cross_named` takes.
    coding: Coding | None = None
    cross: str | None = None
    parents: tuple[str, str] | None = None
    x_chromosome: str | None = None
    #: The columns that describe the cross, and so are no traits.
    cross_information: tuple[str, ...] = ()
    #: The file says that these are inbred lines, but not how they were made.
    inbred: bool = False

    @property
    def parts(self) -> list[Part]:
        return [self, *filter(None, [self.map]), *self.traits]

    @property
    def names(self) -> list[str]:
        """Each individual's ID, or else its number."""
        ids = self.individuals or [""] * self.calls.shape[1]
        return [name or str(k + 1) for k, name in enumerate(ids)]

    def known_cross(self, options: ReadOptions) -> Cross | None:
        """The cross that the user has stated, or else the file."""
        return options.cross_given(self.cross)

    @property
    def has_traits(self) -> bool:
        return any(part.names for part in self.traits)

    def is_beside(self, part: TraitDraft) -> bool:
        """Whether the rows of these traits are the genotypes' own."""
        return part.individuals is None and part.values.shape[0] == self.calls.shape[1]

    def only(self, rows: Ints) -> "Draft":
        """With these individuals alone. Tables of traits that have IDs of their own stay whole."""
        names = self.names
        traits = [replace(part, values=part.values.cut(rows)) if self.is_beside(part) else part for part in self.traits]
        return replace(
            self, calls=self.calls.cut(columns=rows), individuals=[names[row] for row in rows], traits=traits
        )


@dataclass
class Findings:
    """What assembling a draft has worked out so far. It is of use even when a later step fails."""

    #: How often each genotype code occurs, and the call that it was taken for.
    code_counts: dict[str, int] = field(default_factory=dict)
    meanings: dict[str, int] = field(default_factory=dict)
    #: Individuals and markers that matched nothing: the name, and what it lacks.
    unmatched: list[tuple[str, str]] = field(default_factory=list)
    #: Rows that are no individuals, by name, each with its calls.
    set_aside: dict[str, Table] = field(default_factory=dict)
    #: Each row's name before any was set aside, with the IDs filled down. None if there are too few to judge.
    row_names: list[str] | None = None
    #: By the name of each row that has one genotype throughout: the parent or F1 that it stands for.
    founders: dict[str, str] = field(default_factory=dict)
    #: What tells the families apart, and each one's cross and parents, as far as they are known.
    family_by: str | None = None
    families: dict[str, tuple[str, ...]] = field(default_factory=dict)
    #: Of a single cross of two alleles: its parents' names, and the shares of the genotypes before any was blanked.
    parents: tuple[str, str] | None = None
    shares: GenotypeShares | None = None
    #: What the files open without, but the window asks.
    open_question: Question | None = None
    #: The columns of a field book from which its environments were made.
    environment_columns: list[str] = field(default_factory=list)
