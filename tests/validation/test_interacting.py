"""Error rates under an interacting covariate. Run with -s for the rows of the manual's table.

The groups differ in size, mean and variance. Each data set has permutations of its own, since an interaction's
threshold depends on the groups' variances. With 19 of them, p is 0.05 exactly when the data beats them all. X and the
autosomes share the 5%, and need more.
"""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from tests.interacting_support import Design

pytestmark = pytest.mark.validation

REPLICATES = 400
#: 5%, and two and a half standard errors.
MOST = 0.05 + 2.5 * (0.05 * 0.95 / REPLICATES) ** 0.5
BASE = Design(lengths=(100.0,) * 5)
CASES = {
    "DH, two groups": (replace(BASE, cross="dh", lengths=(60.0,) * 3), "hk"),
    "F2, two groups": (BASE, "em"),
    "RIL, two groups, markers every 1 cM": (replace(BASE, cross="riself", spacing=1.0, lengths=(50.0,) * 5), "hk"),
    "backcross, three groups": (replace(BASE, cross="bc", covariate="three"), "em"),
    "F2, a number": (replace(BASE, covariate="number", spread=3.0), "hk"),
    "DH, a number": (replace(BASE, cross="dh", covariate="number", spread=3.0, lengths=(60.0,) * 3), "em"),
    "F2 with X, sex": (replace(BASE, covariate="sex"), "hk"),
    "F2 with X, three groups": (replace(BASE, covariate="three", has_x=True), "hk"),
    "three families, two groups": (replace(BASE, cross="lines", individuals=300), "hk"),
    "DH, two groups, binary": (replace(BASE, cross="dh", binary=True, lengths=(60.0,) * 3), "em"),
}


def rates(design, method):
    """How often the full, additive and interaction curves are significant, and a fit says that the effect depends."""
    options = {"interacting": "c", "trait_model": "binary" if design.binary else "normal"}
    verdicts = []
    for seed in range(REPLICATES):
        study = design.study(seed)
        scan = qtldesk.scan(study, "y", method=method, step=5, **options)
        test = qtldesk.permute(study, scan, n=99 if study.chromosomes[-1].is_x else 19, seed=seed, threads=1)
        row = [any(test.p_value(c.chromosome, c.lod.max()) <= 0.05 for c in scan.curves)]
        for key in ("additive", "interaction"):
            row.append(any(test.part(key).p_value(c.chromosome, c.part(key).lod.max()) <= 0.05 for c in scan.curves))
        top = scan.peaks[0]
        fit = qtldesk.fit(study, "y", [(top.chromosome, top.position)], fixed=True, step=0, **options)
        dependence = fit.qtl[0].dependence
        verdicts.append([*row, dependence is not None and dependence.p <= 0.05])
    return np.mean(verdicts, axis=0)


@pytest.mark.parametrize("name", CASES)
def test_false_findings_are_no_commoner_than_5_percent(name):
    design, method = CASES[name]
    without_qtl = rates(design, method)
    strong = rates(replace(design, effect=1.5), method)
    print(f"\n| {name} | {method} | " + " | ".join(f"{rate:.1%}" for rate in (*without_qtl, *strong[2:])) + " |")
    assert strong[0] > 0.9
    assert without_qtl.max() <= MOST
    assert strong[2:].max() <= MOST
