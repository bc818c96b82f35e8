"""Each program's format, written from a known study."""

import io
import zipfile
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qtldesk
from qtldesk.engine.genetics.crosses import FOUR_WAY
from qtldesk.formats.common import limits
from qtldesk.formats.writers.rqtl import rqtl_csv
from tests.formats import writers
from tests.formats.writers import WRITERS, write
from tests.support import same_data, small_study, with_trait


@cache
def known(writer=None):
    study = small_study(individuals=40, missing=0.1, dominant=0 if writer is writers.genenetwork else 0.2, seed=3)
    return with_trait(study, "trait", np.where(np.arange(40) == 7, np.nan, study.traits["trait"].values))


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return {"x.zip": content.getvalue()}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("how", ["all files", "reversed", "first alone", "zipped", "windows"])
def test_each_format_gives_back_the_study(tmp_path, writer, how):
    study = known(writer)
    files = writer(study)
    if how == "zipped":
        files = zipped({f"folder/{name}": content for name, content in files.items()} | {"__MACOSX/._x": b"\0\1"})
    if how == "windows":
        files = {n: c.replace("\n", "\r\n").encode("utf-16") if isinstance(c, str) else c for n, c in files.items()}
    paths = write(tmp_path, files)
    same_data(qtldesk.read(*{"reversed": paths[::-1], "first alone": paths[:1]}.get(how, paths)), study)


@settings(max_examples=400)
@given(writer=st.sampled_from([*WRITERS, lambda study: {"x.csv": rqtl_csv(study)}]), seed=st.integers(0, 10**9))
def test_a_damaged_file_gives_a_study_or_a_clear_error(tmp_path_factory, writer, seed):
    random, files = np.random.default_rng(seed), writer(known(writer))
    name = random.choice(list(files))
    data = bytearray(files[name] if isinstance(files[name], bytes) else files[name].encode())
    for _ in range(random.integers(1, 4)):
        at = int(len(data) * random.random() ** 3)
        junk = [b"", b"\n", b",", b" ", b'"', b"-", b"*", b"0", b"99999999", b"\xff", b"x", b"1e999", b"\n\n"]
        data[at : at + int(random.choice([0, 1, 5, 80, 10**6], p=[0.3, 0.3, 0.2, 0.1, 0.1]))] = junk[
            random.integers(13)
        ]
    try:
        study = qtldesk.read(*write(tmp_path_factory.mktemp("damaged"), files | {name: bytes(data)}))
    except qtldesk.InputError as error:
        assert len(str(error)) > 12 and "Traceback" not in str(error)
    else:
        assert all(c.calls.shape == (len(c.markers), len(study.individuals)) for c in study.chromosomes)
        assert all(len(trait.values) == len(study.individuals) for trait in study.traits.values())
        assert all(np.isfinite(c.positions).all() and (np.diff(c.positions) >= 0).all() for c in study.chromosomes)


@pytest.mark.parametrize(
    ("writer", "old", "new", "words"),
    [
        (writers.cartographer, "SF2", "T(B1)SF2", r"“T\(B1\)SF2”, which is not modelled"),
        (writers.mapqtl, "popt = F2", "popt = BCpxFy", "“BCPXFY”, which is not modelled"),
        (writers.bip, "1\n7\n", "1\n21\n", "“21”, which is not modelled"),
        (writers.qtl2, '"f2"', '"do"', "Diversity Outbred population"),
        (writers.mapmaker, "f2 intercross", "f4 self", "“f4 self”, which is not modelled"),
        (writers.cartographer, "-p 15", "-p 14", "line 12|too few or too many"),
        (writers.mapmaker, "*D1M3 ", "*D1M3 1", "marker D1M3 has 41 values, not 40"),
        (writers.qtl2, '"p.csv"', '"../p.csv"', "outside its own folder.*--outside-files allow"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(tmp_path, writer, old, new, words):
    files = {name: text.replace(old, new) for name, text in writer(known()).items()}
    with pytest.raises(qtldesk.InputError, match=words):
        qtldesk.read(*write(tmp_path, files)[:1] if writer is writers.qtl2 else write(tmp_path, files))


def test_a_control_file_reaches_outside_only_when_asked(tmp_path):
    files = writers.qtl2(known())
    write(tmp_path, {"p.csv": files.pop("p.csv")})
    (inner := tmp_path / "inner").mkdir()
    files["x.json"] = files["x.json"].replace('"p.csv"', '"../p.csv"')
    same_data(qtldesk.read(write(inner, files)[0], outside_files="allow"), known())
    with pytest.raises(qtldesk.InputError, match="not inside its archive"):
        qtldesk.read(*write(inner, zipped(files)), outside_files="allow")


def test_yaml_builds_no_objects(tmp_path):
    marker = tmp_path / "made"
    (path,) = write(tmp_path, {"x.yaml": f"crosstype: f2\ngeno: !!python/object/apply:os.mkdir ['{marker}']\n"})
    with pytest.raises(qtldesk.InputError):
        qtldesk.read(path)
    assert not marker.exists()


def test_a_qua_file_with_a_title_above_its_header_gets_a_message(tmp_path):
    files = writers.mapqtl(known())
    qua = next(name for name in files if name.endswith(".qua"))
    with pytest.raises(qtldesk.InputError, match="should start with its header"):
        qtldesk.read(*write(tmp_path, files | {qua: "Field trial\n" + files[qua]}))


def test_input_beyond_the_limits_is_refused(tmp_path, monkeypatch):
    with pytest.raises(qtldesk.InputError, match="would unpack to 30 MB"):
        qtldesk.read(*write(tmp_path, zipped({"xl/workbook.xml": "", "big.xml": "0" * 30_000_000})))
    monkeypatch.setattr(limits, "MOST_CELLS", 200)
    for writer in (writers.spreadsheets, writers.excel):
        with pytest.raises(qtldesk.InputError, match="200 cells"):
            qtldesk.read(*write(tmp_path, writer(known())))


def test_a_cro_file_asks_for_its_map_and_wrong_counts_are_reported(tmp_path):
    files = writers.cartographer(known())
    with pytest.raises(qtldesk.InputError, match="needs its map"):
        qtldesk.read(*write(tmp_path, {"x.cro": files["x.cro"]}))
    study = qtldesk.read(*write(tmp_path, files | {"x.cro": files["x.cro"].replace("-n 40", "-n 45")}))
    assert "states 45 individuals but holds 40" in study.warnings[0]


def test_an_outbred_population_with_phases_is_a_four_way_cross(tmp_path):
    loci = "m1 <abxcd> {00} ac ad bc bd\nm2 <efxeg> {10} ee eg ef fg\n"
    loci += "m3 <hkxhk> {00} hh hk h- --\nm4 <lmxll> {1-} ll lm ml ll\n"
    (path,) = write(tmp_path, {"x.loc": f"popt = CP\nnind = 4\n{loci}"})
    study = qtldesk.read(path)
    assert [[FOUR_WAY.call_name(call) for call in row] for row in study.chromosomes[0].calls] == [
        ["AC", "AD", "BC", "BD"],
        ["BC", "BD", "AC", "AD"],
        ["AC", "AD or BC", "not BD", ""],
        ["BC or BD", "AC or AD", "AC or AD", "BC or BD"],
    ]
    with pytest.raises(qtldesk.InputError, match="m1 lacks its segregation type or its phase"):
        qtldesk.read(*write(tmp_path, {"x.loc": f"popt = CP\nnind = 4\n{loci.replace('{00}', '')}"}))
