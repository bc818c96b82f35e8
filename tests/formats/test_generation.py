"""The calls suggest a generation and contradict a wrong one, and other programs' population types map to ours."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk.engine.genetics.crosses import AA, AB, BB, NOT_AA, cross_named
from qtldesk.engine.genetics.genotype_shares import GenotypeShares, expected_of_cross, expected_of_scheme
from qtldesk.engine.genetics.matings import Mating
from qtldesk.formats.common.options import Question
from tests.formats import writers
from tests.support import command, lines_study, same_data, saved, small_study


def bred(cross, **plan):
    return small_study(cross, **{"individuals": 150, "lengths": (100.0,) * 6} | plan)


def with_calls(study, change):
    return replace(study, chromosomes=tuple(replace(c, calls=change(c.calls.copy())) for c in study.chromosomes))


def doubts(study):
    return [decision for decision in study.decisions if decision.doubtful and decision.option == "cross"]


def offered(*paths, **options):
    with pytest.raises(Question) as asked:
        qtldesk.read(*paths, **options)
    return [name for name, _ in asked.value.choices]


@pytest.mark.parametrize("name", ["f5", "bc3", "bc2f3-to-second", "bc1dh", "bc1f2dh", "bc2ril", "ail6", "f2:3"])
def test_a_schemes_shares_are_those_of_its_chain(name):
    cross = cross_named(name)
    assert expected_of_scheme(cross.scheme) == pytest.approx(expected_of_cross(cross))


@pytest.mark.parametrize("name", ["f4", "f5", "bc2", "bc2-to-second", "bc1f3", "bc3f2", "bc2f2-to-second", "bc2dh"])
def test_a_later_generation_is_among_the_first_offered(tmp_path, name):
    study = bred(name)
    path = saved(study, tmp_path)
    key = cross_named(name).key
    assert key in offered(path)[:2]
    found = qtldesk.read(path, cross=key)
    same_data(found, study)
    assert found.population.title == study.population.title
    assert not doubts(found)


def test_a_bc2_written_with_the_parents_letters_is_offered(tmp_path):
    study = with_calls(bred("bc2"), lambda calls: np.where(calls == AB, BB, calls).astype(np.uint8))
    assert {"bc1ril", "bc1dh", "bc2"} <= set(offered(saved(study, tmp_path)))


@pytest.mark.parametrize(
    ("truth", "stated"), [("bc3f2", "f2"), ("f5", "riself"), ("f5", "f2"), ("bc2", "bc"), ("bc2dh", "dh"), ("f2", "f4")]
)
def test_a_contradicted_cross_is_doubted_beside_results(tmp_path, truth, stated):
    path = saved(bred(truth), tmp_path)
    (doubt,) = doubts(qtldesk.read(path, cross=stated))
    assert truth in dict(doubt.alternatives)
    _, _, error = command("scan", path, "--cross", stated, "--trait", "trait", "--method", "hk", "--step", 20)
    assert doubt.text in error


def test_inbred_lines_are_still_offered_for_residual_heterozygotes(tmp_path):
    assert "riself" in offered(saved(bred("f5"), tmp_path))


def test_the_wrong_recurrent_parent_is_pointed_out(tmp_path):
    (doubt,) = doubts(qtldesk.read(saved(bred("bc1f3"), tmp_path), cross="bc1f3-to-second"))
    assert "with the first parent as the recurrent one" in doubt.text
    other = qtldesk.read(saved(bred("bc1f3-to-second"), tmp_path), cross="bc1f3")
    assert any("taken as the recurrent one" in warning for warning in other.warnings)


@pytest.mark.parametrize(("truth", "is_doubted"), [("f2", False), ("f6", True)])
def test_dominant_markers_are_judged_by_the_homozygote_that_they_show(tmp_path, truth, is_doubted):
    study = with_calls(bred(truth), lambda calls: np.where(calls == AA, AA, NOT_AA).astype(np.uint8))
    assert bool(doubts(qtldesk.read(saved(study, tmp_path)))) == is_doubted


def test_dominant_markers_suggest_a_backcross(tmp_path):
    study = with_calls(bred("bc3f2"), lambda calls: np.where(calls == AA, AA, NOT_AA).astype(np.uint8))
    assert offered(saved(study, tmp_path))[0].startswith("bc")


def test_repeating_markers_adds_no_certainty():
    calls = bred("f2", individuals=30).chromosomes[0].calls
    once = GenotypeShares.of(calls, [np.arange(len(calls))])
    often = GenotypeShares.of(calls, [np.repeat(np.arange(len(calls)), 15)])
    f3 = expected_of_cross(cross_named("f3"))
    assert often.distance(f3) == pytest.approx(once.distance(f3))


def test_one_distorted_chromosome_contradicts_nothing(tmp_path):
    study = bred("f2", individuals=400)
    first, *others = study.chromosomes
    lethal = replace(first, calls=np.where(first.calls == BB, AA, first.calls).astype(np.uint8))
    assert not doubts(qtldesk.read(saved(replace(study, chromosomes=(lethal, *others)), tmp_path)))


def test_crossovers_give_an_advanced_intercross_away(tmp_path):
    path = saved(bred("ail8"), tmp_path)
    (doubt,) = doubts(qtldesk.read(path))
    assert doubt.alternatives[0][0] in ("ail7", "ail8", "ail9")
    assert not doubts(qtldesk.read(path, cross="ail8"))
    assert "only" in doubts(qtldesk.read(saved(bred("f2"), tmp_path), cross="ail8"))[0].text


def test_a_family_of_another_generation_is_doubted(tmp_path):
    study = lines_study([Mating("f2", ("P", "Q")), Mating("f5", ("P", "R"))])
    path = saved(study, tmp_path)
    assert not doubts(qtldesk.read(path))
    path.write_text(path.read_text(encoding="utf-8").replace(",f5,", ",f2,"), encoding="utf-8")
    (doubt,) = doubts(qtldesk.read(path))
    assert doubt.text.startswith("Family P x R")


@pytest.mark.parametrize("name", ["f3", "dh", "risib", "f7", "f2:3", "bc2-to-second", "bc1f2dh", "bc2ril", "ail5"])
def test_simulated_and_exported_files_read_back(tmp_path, name):
    made = tmp_path / "made.csv"
    assert command("simulate", "--cross", name, "--individuals", 40, "--chromosomes", 2, "--out", made)[0] == 0
    assert qtldesk.read(made).population.cross is cross_named(name)
    assert command("export", made, "--out", tmp_path / "out.csv")[0] == 0
    assert qtldesk.read(tmp_path / "out.csv").population.cross is cross_named(name)


def declared(folder, writer, word, cross):
    """The files of a population that was bred as `cross`, whose header says `word`."""
    old, new = {
        writers.cartographer: ("SF2", word),
        writers.mcd: ("SF2", word),
        writers.mapqtl: ("popt = F2", f"popt = {word}"),
        writers.bip: ("Info\n1\n7\n", f"Info\n1\n{word}\n"),
        writers.mapmaker: ("f2 intercross", word),
    }[writer]
    study = small_study(cross, individuals=80)
    files = writer(study)
    for name, text in files.items():
        (folder / name).write_text(text.replace(old, new), encoding="utf-8")
    return study, [folder / name for name in files]


ICIMAPPING = (
    "bc bc-to-second dh riself bc1ril bc1ril-to-second f2 f3 bc2 bc2-to-second bc2ril bc2ril-to-second "
    "bc1f2 bc1f2-to-second bc2f2 bc2f2-to-second bc1dh bc1dh-to-second bc2dh bc2dh-to-second"
)
TYPES = {
    writers.cartographer: "SF3=f3 SF5=f5 RF2=f2 RF6=ail6 B2=bc-to-second B11=bc B12=bc2 B23=bc3-to-second",
    writers.mcd: "Sf4=f4 Rf3=ail3 B1=bc RI0=dh RI1=riself RI2=risib",
    writers.mapqtl: (
        "RI2=f2 RI4=f4 RI6=f6 RI8=riself RI30=riself BCa1F0=bc BCa2F0=bc2 BCa1F2=bc1f3 BCb2F1=bc2f2-to-second "
        "IM2F0=f2 IM2F2=f4 IM6F0=ail6 BC1=bc DH1=dh"
    ),
    writers.bip: " ".join(f"{number}={name}" for number, name in enumerate(ICIMAPPING.split(), 1)),
}


@pytest.mark.parametrize(
    ("writer", "word", "cross"),
    [
        *((writer, *pair.split("=")) for writer, pairs in TYPES.items() for pair in pairs.split()),
        (writers.mapmaker, "f3 self", "f3"),
        (writers.mapmaker, "f2 backcross", "bc"),
        (writers.mapmaker, "ri self", "riself"),
        (writers.mapmaker, "ri sib", "risib"),
    ],
)
def test_a_programs_population_type_is_the_cross_that_was_bred(tmp_path, writer, word, cross):
    study, paths = declared(tmp_path, writer, word, cross)
    found = qtldesk.read(*paths)
    assert found.population.cross is cross_named(cross)
    assert np.array_equal(found.chromosomes[0].calls, study.chromosomes[0].calls)
    assert not doubts(found)


@pytest.mark.parametrize(
    ("writer", "word"),
    [(writers.cartographer, "SF1"), (writers.cartographer, "T(SF3)SF2"), (writers.mapqtl, "IM4F3"), (writers.bip, "0")],
)
def test_other_types_are_refused_by_name(tmp_path, writer, word):
    with pytest.raises(qtldesk.InputError, match="which is not modelled") as refused:
        qtldesk.read(*declared(tmp_path, writer, word, "f2")[1])
    assert f"“{word}”" in str(refused.value)


def test_a_files_own_header_is_doubted_too(tmp_path):
    assert doubts(qtldesk.read(*declared(tmp_path, writers.cartographer, "SF2", "bc3f2")[1]))
