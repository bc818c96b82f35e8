"""A study as a lab's sheets, which can be dressed in a lab's habits before they are written."""

import copy
import re
import shlex
from dataclasses import dataclass, field, replace

import numpy as np

import qtldesk
from qtldesk.formats.text.writing import csv_text
from tests.formats.writers import LETTERS, markers, write
from tests.support import command, small_study, with_trait


def lab_study(cross="f2", **plan):
    """With IDs and values as a person would write them."""
    study = small_study(cross, **{"individuals": 80, "lengths": (80.0, 70.0)} | plan)
    study = with_trait(study, "trait", study.traits["trait"].values.round(2) + 10)
    return replace(study, individuals=tuple(f"L{k + 1}" for k in range(len(study.individuals))))


@dataclass
class Row:
    name: str
    traits: list
    calls: list
    #: Its ID in a separate table of traits, if that differs.
    other_name: str | None = None


@dataclass
class Sheets:
    titles: list
    rows: list
    #: Each marker's name, chromosome and position.
    places: list
    id_title: str = "id"
    map_titles: tuple = ("marker", "chr", "cM")
    #: What stands under the ID and the traits in R/qtl's rows 2 and 3.
    under_traits: tuple = ("", "")
    #: Further columns of a table with a row for each marker, by their titles.
    annotations: dict = field(default_factory=dict)
    comments: int = 0

    @classmethod
    def of(cls, study):
        found = markers(study, LETTERS)
        rows = [
            Row(name, [trait.text(k) for trait in study.traits.values()], [codes[k] for *_, codes in found])
            for k, name in enumerate(study.individuals)
        ]
        return cls(list(study.traits), rows, [[name, c, f"{position:g}"] for name, c, position, _ in found])

    def values(self):
        return np.array([float(row.traits[0]) for row in self.rows if row.traits[0] and row.calls[0]])

    def add(self, name, value, call="", at=None):
        row = Row(name, [value] + [""] * (len(self.titles) - 1), [call] * len(self.places))
        self.rows.insert(len(self.rows) if at is None else at, row)

    def recode(self, codes):
        for row in self.rows:
            row.calls = [codes.get(call, call) for call in row.calls]

    def repeat(self, times, name=lambda name, k: name):
        """Rows whose values have the mean of the one that they replace."""
        rows = []
        for row in self.rows:
            for k in range(times):
                own = copy.deepcopy(row)
                own.name = name(row.name, k)
                own.traits[0] = row.traits[0] and f"{float(row.traits[0]) + k - (times - 1) / 2:.2f}"
                rows.append(own)
        self.rows = rows

    def tables(self, layout):
        """`layout` is rqtl, rotated, plain or by marker."""
        names, chromosomes, positions = map(list, zip(*self.places, strict=True))
        if layout in ("rqtl", "rotated"):
            table = [[self.id_title, *self.titles, *names]]
            for under, cells in zip(self.under_traits, (chromosomes, positions), strict=True):
                table.append([under if under == "NA" else "", *[under] * len(self.titles), *cells])
            table += [[row.name, *row.traits, *row.calls] for row in self.rows]
            return {"cross": table if layout == "rqtl" else list(zip(*table, strict=True))}
        traits = [[self.id_title, *self.titles], *([row.other_name or row.name, *row.traits] for row in self.rows)]
        typed = list({row.name: row for row in self.rows}.values())
        if layout == "plain":
            genotypes = [[self.id_title, *names], *([row.name, *row.calls] for row in typed)]
            return {"a": genotypes, "b": [self.map_titles, *self.places], "c": traits}
        genotypes = [[*self.map_titles, *self.annotations, *(row.name for row in typed)]]
        for k, place in enumerate(self.places):
            genotypes.append([*place, *(cells[k] for cells in self.annotations.values()), *(r.calls[k] for r in typed)])
        return {"a": genotypes, "c": traits}

    def write(self, folder, layout="rqtl"):
        head = "".join(f"# note {k}, from the lab book\n" for k in range(self.comments))
        return write(folder, {f"{name}.csv": head + csv_text(rows) for name, rows in self.tables(layout).items()})

    def read(self, folder, layout="rqtl", **options):
        return qtldesk.read(*self.write(folder, layout), **options)


def noticed(study, words):
    return any(words in warning for warning in study.warnings)


def same_curve(found, expected, trait="trait", **options):
    ours, theirs = (qtldesk.scan(study, trait, step=5, **options) for study in (found, expected))
    assert ours.n == theirs.n
    assert len(ours.curves) == len(theirs.curves)
    for one, other in zip(ours.curves, theirs.curves, strict=True):
        np.testing.assert_allclose(one.positions, other.positions, atol=1e-6)
        np.testing.assert_allclose(one.lod, other.lod, atol=1e-5)


def offered_flags(message):
    """Each way out that a message prints, as a shell would split it."""
    offers = " ".join(re.findall(r"[Gg]ive (--.*)", message))
    return [shlex.split(flags) for flags in re.findall(r"(--[a-z].*?) \(.*?\)(?:, | or |\.(?: |$))", offers)]


def assert_every_flag_opens(*arguments):
    """Those that a scan of these files offers. Returns how many there were."""
    arguments = ("scan", *arguments, "--step", 0)
    offers = offered_flags(command(*arguments)[2])
    for flags in offers:
        code, _, message = command(*arguments, *flags)
        assert code == 0, (flags, message)
    return len(offers)
