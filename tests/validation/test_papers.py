"""The papers' simulation studies. Every target must lie within four standard errors of the difference."""

import pytest

from qtldesk.engine.analyses.classroom.papers import distance, obtained, run_setting
from qtldesk.engine.core.run import finish
from qtldesk.formats.examples import paper_studies

COUNTS = {"kao-zeng": 500, "xu-atchley:null": 1000}
CASES = [(study, setting) for study in paper_studies() for setting in study.settings]
QUICK = [
    "h² = 0.2, 5 cM, n = 200",
    "one variance, dominant, h² = 0.5, r = 0.2",
    "250 pairs, h² = 0.5, 2 QTL alleles",
    "case 5, 10 cM, N = 300, R² = 0.3",
]


def missed(study, setting, count):
    replicates, far = finish(run_setting(study, setting, count)), []
    for figure in setting.figures:
        found = obtained(figure, replicates)
        away, others = (
            distance(figure.rerun or figure.printed, found),
            (f"{one[0]:g}" if one else "" for one in (figure.printed, figure.rerun)),
        )
        print(
            study.key,
            setting.title,
            figure.name,
            *others,
            f"{found[0]:.4g}",
            f"{away or 0:.1f}",
            figure.target,
            sep="\t",
        )
        far += [f"{figure.name}: {found[0]:.4g}, {away:.1f} errors away"] if figure.target and away > 4 else []
    return far


@pytest.mark.parametrize("title", QUICK)
def test_a_few_replicates_of_each_paper(title):
    assert not missed(*next(case for case in CASES if case[1].title == title), 40)


@pytest.mark.validation
@pytest.mark.parametrize(
    ("study", "setting"),
    [pytest.param(a, b, id=f"{a.key}: {b.title}") for a, b in CASES if any(figure.target for figure in b.figures)],
)
def test_every_target(study, setting):
    assert not missed(study, setting, COUNTS.get(study.key, 100))


@pytest.mark.validation
def test_the_model_for_several_qtl_removes_ghost_peaks_and_costs_power():
    study, setting = next(case for case in CASES if case[0].key == "ghost")
    replicates = finish(run_setting(study, setting, 200))
    found = {figure.name: obtained(figure, replicates)[0] for figure in setting.figures}
    print(found)
    assert found["LR between them (multiple)"] < found["LR between them (single)"] / 4
    assert found["over 5.99 at both QTL (multiple)"] < found["over 5.99 at both QTL (single)"] / 2
