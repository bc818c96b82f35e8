"""Real field books: their layouts, and the lines that lme4 was given."""

import pandas as pd
import pytest

import qtldesk
from qtldesk.engine.data.plots import EntryKind

#: The name of the expected lines, the genotypes if there are any, the field book, and its layout's columns.
BOOKS = [
    ("steptoe-morex", "trials/data/steptoe-morex-geno.csv", "trials/data/steptoe-morex-pheno.csv", "env"),
    ("rxk", "trials/data/genoRxK.csv", "trials/data/phenoRxK.csv", "Rep Row Range"),
    ("sxt", "data/rqtl/genoSxT.csv", "data/rqtl/phenoSxT.csv", "Rep Row Range"),
    ("sxt", None, "data/rqtl/phenoSxT.csv", "Rep Row Range"),
    ("sim-met", "trials/data/sim-met-geno.csv", "trials/data/sim-met-plots.csv", "env rep block"),
    ("besag-met", None, "trials/data/besag-met.csv", "county rep block row col"),
]


@pytest.mark.parametrize(("name", "genotypes", "book", "layout"), BOOKS)
def test_the_plots_the_layout_and_the_lines(reference, name, genotypes, book, layout):
    if genotypes is None:
        plots = qtldesk.read(reference / book).plots
    else:
        plots = qtldesk.read(reference / genotypes, reference / book, cross="dh").plots
    expected = pd.read_csv(reference / f"trials/expected/{name}-lines.csv", dtype=str).iloc[:, 1]
    assert set(plots.entries_of(EntryKind.LINE)) == set(expected)
    assert list(plots.layout.named.values()) == layout.split()
    assert len(plots.entry) == len(pd.read_csv(reference / book))
