"""From a field book's columns to the factors of the mixed model, without the terms that the data cannot tell apart.

Replicates within environments are fixed. Blocks nest in replicates, and rows, columns and further terms in
environments. Parents and checks are no sample of the population, so their plots are modelled only where the lines
are unreplicated; see `augmented.py`.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qtldesk.engine.core.arrays import Bools, Floats, Ints
from qtldesk.engine.core.errors import InputError, look_up
from qtldesk.engine.core.prose import capitalised, counted, listing
from qtldesk.engine.data.plots import Layout, Plots
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.data.trials.augmented import helping_checks, levels_of

# The names of the variances, as results give them.
LINE = "line"
LINE_BY_ENVIRONMENT = "line:environment"
BLOCK = "block"
ROW = "row"
COLUMN = "column"
RESIDUAL = "residual"

_MOST_FURTHER_TERMS = 4


@dataclass(frozen=True, eq=False)
class Factor:
    name: str
    #: For each modelled plot, its level, from 0 without gaps.
    codes: Ints
    #: The same for every plot of the field book; -1 at a level that no modelled plot has.
    everywhere: Ints
    #: As a sentence names it.
    title: str = ""

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.codes)

    @property
    def size(self) -> int:
        return len(self.counts)

    def first_of(self, values: Ints) -> Ints:
        """For each level, the value of one of its plots."""
        return values[np.unique(self.codes, return_index=True)[1]]

    def lies_within(self, other: "Factor") -> bool:
        """Whether each of its levels has only one of the other's."""
        return bool((self.first_of(other.codes)[self.codes] == other.codes).all())


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    #: The modelled plots, by their places in the field book, and their values.
    rows: Ints
    y: Floats
    #: The lines come first. Each modelled check then has a level in each of its environments.
    line: Factor
    #: Level 0 holds all the lines, and the others are the checks' levels of `line`.
    check: Factor
    environment: Factor
    replicate: Factor
    #: Replicates within environments.
    fixed: Factor
    #: Those besides the lines.
    random: tuple[Factor, ...]
    #: For each environment, whether its rows and columns are numbered anew in each replicate.
    is_renumbered: Bools
    notes: tuple[str, ...]

    @property
    def has_checks(self) -> bool:
        return self.check.size > 1

    @property
    def line_count(self) -> int:
        return self.line.size - (self.check.size - 1)


def plot_values(plots: Plots, trait: str) -> Trait:
    """Its column. A trait that is made from only some plots is blank in the others."""
    if trait not in plots.columns and trait not in plots.portions:
        trait = look_up("column", trait, {name: name for name in (*plots.columns, *plots.portions)})
    if trait not in plots.portions:
        return plots.column(trait)
    portion = plots.portions[trait]
    return Trait(trait, np.where(plots.within(portion), plots.columns[portion.column].values, np.nan))


def spelled(plots: Plots, trait: str, layout: Layout) -> tuple[Trait, Layout]:
    """The trait's values, and the layout in the field book's own spelling. Whatever cannot be modelled is refused."""
    measured = plot_values(plots, trait)
    if not measured.is_numeric:
        raise InputError(f"“{measured.name}” holds categories, not numbers, so it has no mean over plots.")
    names = {part: plots.column(name).name for part, name in layout.named.items()}
    if measured.name in names.values():
        raise InputError(f"“{measured.name}” cannot be both the trait and a part of the layout.")
    return measured, Layout(**names)


def design_of(
    plots: Plots, trait: str, layout: Layout, further: tuple[str, ...] = (), among: Bools | None = None
) -> Design:
    """Each of the `further` random terms is a column, or several joined by colons. `among` chooses plots."""
    measured, layout = spelled(plots, trait, layout)
    if len(further) > _MOST_FURTHER_TERMS:
        raise InputError(f"A trial can have {_MOST_FURTHER_TERMS} further random terms at most.")
    is_used = measured.known & plots.is_of_a_line & (True if among is None else among)
    notes = []
    if layout.environment is not None:
        is_placed = plots.column(layout.environment).known
        if lost := int((is_used & ~is_placed).sum()):
            notes.append(f"Left out {counted(lost, 'plot')} with no value of “{layout.environment}”.")
        is_used &= is_placed
    if not is_used.any():
        raise InputError(f"No plot of a line has a value of “{measured.name}”.")

    is_helping = helping_checks(plots, measured, layout, is_used) & (True if among is None else among)
    if is_helping.any():
        notes.append(_about_checks(plots, is_helping))
    rows = np.flatnonzero(is_used | is_helping)

    book = _Book(plots, rows)
    environment = book.factor("environment", "the environments", book.levels(layout.environment))
    of_checks = (np.where(plots.is_of_a_line, -1, part) for part in (plots.entry, environment.everywhere))
    check = book.factor("check", "the checks", *of_checks)
    line = book.factor(LINE, "the lines", np.where(plots.is_of_a_line, 0, check.everywhere), plots.entry)
    cells = book.factor(LINE_BY_ENVIRONMENT, "line × environment", plots.entry, environment.everywhere)
    one_of_each = cells.first_of(rows)
    if cells.size < len(rows) and np.array_equal(measured.values[one_of_each][cells.codes], measured.values[rows]):
        return _without_copies(plots, measured, layout, one_of_each, notes)

    replicate = book.factor("replicate", "the replicates", book.levels(layout.replicate))
    fixed = book.factor("fixed", "the replicates", environment.everywhere, replicate.everywhere)
    if fixed.size == environment.size:
        fixed = replace(fixed, title=environment.title)
    notes += _about_levels(layout, environment, fixed)
    if found := plots.layout.environment:
        is_ignored = found not in layout.named.values() and found not in further
        if is_ignored and not fixed.lies_within(book.factor("", "", book.levels(found))):
            notes.append(
                f"“{found}” seems to hold environments, but is not in the layout, so they were not allowed for."
            )
    notes += _about_blanks(book, layout, environment)

    is_renumbered = _renumbered(book, layout, environment, fixed)
    if is_renumbered.any():
        notes.append("Rows and columns are numbered anew in each replicate, so they were nested in the replicates.")
    field = np.where(is_renumbered[environment.everywhere], fixed.everywhere, -1)
    candidates = []
    for name, column, within in (
        (BLOCK, layout.block, fixed.everywhere),
        (ROW, layout.field_row, field),
        (COLUMN, layout.field_column, field),
    ):
        if column is not None:
            title = f"the {name}s in “{column}”"
            candidates.append(book.factor(name, title, environment.everywhere, within, book.levels(column)))
    candidates += [_further_term(book, name, measured, environment) for name in dict.fromkeys(further)]

    random = [cells] if line.size < cells.size < len(rows) else []
    for term in candidates:
        if reason := _confounding(term, fixed, [line, *random]):
            notes.append(f"{capitalised(term.title)} were left out of the model: {reason}.")
        else:
            random.append(term)
    return Design(
        rows=rows,
        y=measured.values[rows],
        line=line,
        check=check,
        environment=environment,
        replicate=replicate,
        fixed=fixed,
        random=tuple(random),
        is_renumbered=is_renumbered,
        notes=tuple(notes),
    )


def _without_copies(plots: Plots, measured: Trait, layout: Layout, kept: Ints, notes: list[str]) -> Design:
    """For a value that was measured once, on a bulked sample say, and then written against each of the line's plots."""
    among = np.isin(np.arange(len(plots.entry)), kept)
    design = design_of(plots, measured.name, Layout(environment=layout.environment), among=among)
    where = " in one environment" if layout.environment else ""
    note = f"A line's plots{where} never differ in “{measured.name}”, so they were taken for copies of one measurement."
    return replace(design, notes=(*notes, note, *design.notes))


@dataclass(frozen=True)
class _Book:
    plots: Plots
    rows: Ints

    def levels(self, column: str | None) -> Ints:
        return levels_of(self.plots, column)

    def factor(self, name: str, title: str, *parts: Ints) -> Factor:
        """It has a level for each combination of the parts, which cover every plot."""
        combined = np.zeros(len(self.plots.entry), dtype=int)
        for part in parts:
            combined = np.unique(combined * (part.max() + 2) + part + 1, return_inverse=True)[1]
        present, codes = np.unique(combined[self.rows], return_inverse=True)
        level_of = np.full(combined.max() + 1, -1)
        level_of[present] = np.arange(len(present))
        return Factor(name, codes, level_of[combined], title)


def _further_term(book: _Book, name: str, measured: Trait, environment: Factor) -> Factor:
    parts = [name] if name in book.plots.columns else name.split(":")
    columns = [book.plots.column(part).name for part in parts]
    if measured.name in columns:
        raise InputError(f"“{measured.name}” cannot be both the trait and a random term.")
    name = ":".join(columns)
    key = f"“{name}”" if name in (LINE, LINE_BY_ENVIRONMENT, BLOCK, ROW, COLUMN, RESIDUAL) else name
    return book.factor(key, f"the levels of “{name}”", environment.everywhere, *map(book.levels, columns))


def _renumbered(book: _Book, layout: Layout, environment: Factor, fixed: Factor) -> Bools:
    """Two plots cannot lie in one place. If most places occur in several replicates, each has its own numbering."""
    if layout.field_row is None or layout.field_column is None:
        return np.zeros(environment.size, dtype=bool)
    coordinates = (book.levels(layout.field_row), book.levels(layout.field_column))
    places = book.factor("", "", environment.everywhere, *coordinates)
    in_replicates = book.factor("", "", fixed.everywhere, *coordinates)
    distinct = np.bincount(places.first_of(environment.codes))
    repeated = np.bincount(in_replicates.first_of(environment.codes))
    # An environment whose rows and columns are blank has one place.
    return np.asarray((repeated > 1.5 * distinct) & (distinct > 1))


def _confounding(term: Factor, fixed: Factor, earlier: list[Factor]) -> str:
    """Why its variance cannot be estimated; empty if it can."""
    if term.size == 1:
        return "that column has only one level"
    if fixed.lies_within(term):
        return f"they are confounded with {fixed.title}, each of which has only one"
    if term.size == len(term.codes):
        return "each has one plot, so they are confounded with the residual"
    for other in earlier:
        if term.size == other.size and term.lies_within(other):
            return f"they group the plots just as {other.title} do, so the two are confounded"
    return ""


def _about_checks(plots: Plots, is_helping: Bools) -> str:
    names = listing((plots.entries[entry] for entry in np.unique(plots.entry[is_helping])), most=4)
    return (
        f"The lines have too few repeats to measure the field and the residual, so the {is_helping.sum():,} plots of "
        f"{names} were used for that, as in an augmented design. They have means of their own, and no part in the "
        "variance among lines."
    )


def _about_levels(layout: Layout, environment: Factor, fixed: Factor) -> list[str]:
    notes = []
    if layout.environment is not None and environment.size == 1:
        notes.append(f"The environment column “{layout.environment}” has only one level here, so this is one trial.")
    if layout.replicate is not None and fixed.size == environment.size:
        where = " in each environment" if environment.size > 1 else ""
        notes.append(
            f"The replicate column “{layout.replicate}” has only one level{where}, so no replicate effects were fitted."
        )
    return notes


def _about_blanks(book: _Book, layout: Layout, environment: Factor) -> list[str]:
    """A column that is blank throughout an environment needs no remark: that trial just had another design."""
    notes = []
    for column in layout.named.values():
        is_blank = ~book.plots.column(column).known[book.rows]
        has_some = np.bincount(environment.codes, ~is_blank) > 0
        if blanks := int((is_blank & has_some[environment.codes]).sum()):
            notes.append(f"“{column}” is blank in {counted(blanks, 'plot')}, and the blanks were taken as one level.")
    return notes
