"""Reading crosses among several lines."""

from dataclasses import replace

import numpy as np
import pytest

import qtldesk
from qtldesk import InputError
from qtldesk.engine.genetics.matings import COLUMNS
from tests.support import MIXED, command, lines_study, same_data, saved, small_study


def families_of(study):
    return [study.population.families[k] for k in study.population.member]


def test_the_single_table_comes_back_as_it_was_exported(tmp_path):
    study = lines_study(missing=0.05)
    found = qtldesk.read(saved(study, tmp_path))
    same_data(found, study)
    assert families_of(found) == families_of(study) and list(found.traits) == ["trait"]


def write_snps(study, folder, key):
    """Returns the files, and the calls that the SNPs can show."""
    markers, random = list(study.marker_index), np.random.default_rng(2)
    allele = {line: random.choice(list("ACGT"), len(markers)) for line in study.population.founders}
    calls, rows = np.concatenate([c.calls for c in study.chromosomes]), [["id", *markers]]
    rows += [[line, *(a + a for a in own)] for line, own in allele.items()]
    expected, ids = np.zeros_like(calls), [f"F{k}-{i}" for i, k in enumerate(study.population.member)]
    for i, mating in enumerate(families_of(study)):
        bits = mating.cross.bits
        texts = np.array(
            [["".join(sorted(pair)) for pair in zip(allele[a], allele[b], strict=True)] for a, b in mating.genotypes]
        )
        own = texts[mating.cross.states[calls[:, i]], np.arange(len(markers))]
        rows.append([ids[i], *own])
        expected[:, i] = np.array(bits) @ (texts == own) % sum(bits)
    tables = {
        "g": rows,
        "m": [["marker", "chr", "cM"], *([m, c.name, c.positions[k]] for m, (c, k) in study.marker_index.items())],
        "t": [
            ["id", "trait", "stock"],
            *([n, y, n[:2]] for n, y in zip(ids, study.trait("trait").values, strict=True)),
        ],
        "f": [
            [key, *COLUMNS],
            *([f"F{k}", m.kind, *m.parents, "", ""][:6] for k, m in enumerate(study.population.families)),
        ],
    }
    for name, table in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(",".join(map(str, row)) for row in table))
    return [folder / f"{name}.csv" for name in tables], expected


@pytest.mark.parametrize("key", ["prefix", "stock"])
def test_snps_with_a_table_of_families(tmp_path, key):
    study = lines_study(spacing=4)
    files, expected = write_snps(study, tmp_path, key)
    found = qtldesk.read(*files)
    assert families_of(found) == families_of(study)
    np.testing.assert_array_equal(np.concatenate([c.calls for c in found.chromosomes]), expected)


def test_wrong_parents_are_refused(tmp_path):
    files, _ = write_snps(lines_study(spacing=4), tmp_path, "prefix")
    files[3].write_text(files[3].read_text().replace("F0,f2,A,B", "F0,f2,A,C"))
    with pytest.raises(InputError, match="cannot come from that cross"):
        qtldesk.read(*files)


def test_crosses_in_files_of_their_own(tmp_path):
    first, second = small_study("f2"), small_study("bc", seed=2)
    second = replace(second, chromosomes=(second.chromosomes[0].only(np.arange(1, 9)), second.chromosomes[1]))
    files = saved(first, tmp_path, "one.csv"), saved(second, tmp_path, "two.csv")
    code, _, message = command("info", *files)
    assert code == 2 and "name the parents" in message and "--family" in message
    found = qtldesk.read(*files, families=["one=f2,P,Q", "two.csv=bc,P,R,P"])
    assert [family.name for family in found.population.families] == ["P x Q f2", "(P x R) x P"]
    np.testing.assert_array_equal(found.chromosomes[0].calls[1:, 120:], second.chromosomes[0].calls)
    assert not found.chromosomes[0].calls[0, 120:].any() and len(set(found.individuals)) == 240
    with pytest.raises(InputError, match="other parent"):
        qtldesk.read(*files, families=["one=f2,P,Q", "two=bc,P,R,R"])
    with pytest.raises(InputError, match="one map"):
        qtldesk.read(files[0], saved(small_study(spacing=8), tmp_path), families=["one=f2,P,Q", "cross=f2,P,R"])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (",f2,A,B,", ",magic,A,B,", "no cross “magic”"),
        (",f2,A,B,", ",bc,A,B,", "3 parents"),
        (",f2,A,B,", ",dh,A,B,", "does not fit"),
    ],
)
def test_a_family_that_is_described_wrongly(tmp_path, old, new, words):
    path = saved(lines_study(MIXED), tmp_path)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        qtldesk.read(path)
