import numpy as np
import openpyxl
import pandas as pd
import pytest

import qtldesk
from qtldesk import InputError
from qtldesk.engine.data.plots import EntryKind
from qtldesk.formats.common.options import ReadOptions
from qtldesk.formats.fieldbook.wide import find_wide
from tests.formats.books import ENVIRONMENTS, LINES, genotype_file, plot_rows, trial, wide_rows, written

PLACES = ("Ames", "Boone", "Clay", "Dows")
FULL = {"environment": "env", "replicate": "rep", "block": "block", "field_row": "row", "field_column": "col"}


@pytest.fixture(params=["with genotypes", "alone"])
def read(request, tmp_path):
    def read(rows, **options):
        book = written(tmp_path, rows) if isinstance(rows, pd.DataFrame) else rows
        if request.param == "alone":
            return qtldesk.read(book, **options)
        return qtldesk.read(genotype_file(tmp_path, untyped=2), book, cross="dh", **options)

    return read


def has_the_true_means(study, name="yield"):
    count = len(study.individuals)
    order = np.argsort(study.individuals)
    return np.allclose(study.trait(name).values[order], trial().trait("yield").values[:count])


def test_every_plot_is_kept_and_an_untyped_line_stays_a_line(read):
    study = read(plot_rows())
    plots = study.plots
    assert plots.layout.named == FULL
    assert np.array_equal(plots.column("yield").values, trial().plots.column("yield").values)
    assert len(plots.entries_of(EntryKind.LINE)) == LINES
    assert sorted(plots.entries_of(EntryKind.PARENT)) == ["P1", "P2"]
    assert plots.entries_of(EntryKind.CHECK) == ["Amber"]
    assert has_the_true_means(study)


@pytest.mark.parametrize(
    "headings",
    [
        ("Site", "Replicate", "IBLOCK", "Row", "Range"),
        ("Trial_ID", "Rep No.", "Sub-block", "Y", "X"),
        ("Standort", "Wdh", "Block", "Range", "Pass"),
    ],
)
def test_the_layout_is_known_by_many_headings(read, headings):
    rows = plot_rows().rename(columns=dict(zip(FULL.values(), headings, strict=True)))
    rows.insert(0, "Plot_ID", range(len(rows)))
    rows["lrow"] = rows[headings[3]] - 3
    assert tuple(read(rows).plots.layout.named.values()) == headings


def test_a_place_and_a_year_make_the_environment(read):
    rows = plot_rows()
    number = rows.pop("env").str[1].astype(int) - 1
    rows["Loc"] = np.array([1, 99])[number // 2]
    rows["Year"] = 2019 + number % 2
    plots = read(rows).plots
    assert plots.column(plots.layout.environment).levels == ("1 2019", "1 2020", "99 2019", "99 2020")
    assert plots.measured == ["yield"]
    assert read(rows, layout=["environment=Year", "block="]).plots.layout.environment == "Year"


def test_values_overrule_a_heading(read):
    rows = plot_rows().drop(columns=["block", "row", "col"]).rename(columns={"rep": "block", "env": "code"})
    rows["location"] = np.where(rows["line"] < "L015", "north", "south")  # where the line comes from
    rows["rows"] = np.where(rows["line"] < "L010", 2, 6)
    assert read(rows).plots.layout.named == {"environment": "code", "replicate": "block"}


def test_labels_that_are_written_once_are_filled_down(read):
    rows = plot_rows()
    rows["rep"] = rows["rep"].astype(str).mask(rows.duplicated(["env", "rep"]), "")
    rows["env"] = rows["env"].mask(rows["env"].duplicated(), "")
    plots = read(rows).plots
    assert np.array_equal(plots.column("env").values, trial().plots.column("environment").values)
    assert np.array_equal(plots.column("rep").values, trial().plots.column("replicate").values)


def test_checks_are_known_by_their_type_or_their_replication(read):
    rows = plot_rows().replace({"line": {"Amber": "L900"}})
    assert read(rows).plots.entries_of(EntryKind.CHECK) == []
    typed = rows.assign(Type=np.where(rows["line"] == "L900", "Check", "DH"))
    assert read(typed).plots.entries_of(EntryKind.CHECK) == ["L900"]
    assert read(typed, entries=["L900=line"]).plots.entries_of(EntryKind.CHECK) == []
    extra = rows[rows["line"] == "L900"]
    assert read(pd.concat([rows, extra, extra])).plots.entries_of(EntryKind.CHECK) == ["L900"]
    fillers = rows[rows["line"] == "L030"].assign(**{"yield": np.nan})
    assert read(pd.concat([rows, fillers, fillers])).plots.entries_of(EntryKind.CHECK) == []


@pytest.mark.parametrize(
    ("heading", "trait", "first"),
    [
        (lambda k: f"yield_E{k}", "yield", "E1"),
        (lambda k: f"E{k}.yield", "yield", "E1"),
        (lambda k: f"yieldE{k}", "yield", "E1"),
        (lambda k: f"grain_yield_Env{k}", "grain_yield", "Env1"),
        (lambda k: f"GY {2019 + k % 2} {PLACES[k // 3]}", "GY", "2020 Ames"),
        (lambda k: f"GY_{PLACES[k // 3]}_{2019 + k % 2}", "GY", "Ames_2020"),
        (lambda k: f"yield{2018 + k}", "yield", "2019"),
        (lambda k: f"yield ({2018 + k})", "yield", "2019"),
        (lambda k: f"yield.{('MN92', 'MTi92', 'ID91', 'ID92')[k - 1]}", "yield", "MN92"),
        (lambda k: f"E{k}", "value", "E1"),
    ],
)
def test_a_column_for_each_environment(read, heading, trait, first):
    study = read(wide_rows(heading))
    levels = study.plots.column("environment").levels
    assert (len(levels), levels[0]) == (4, first)
    assert set(study.traits) == {trait, *map(heading, (1, 2, 3, 4))}
    assert has_the_true_means(study, trait)


@pytest.mark.parametrize("heading", [lambda k, r: f"yield_E{k}_R{r}", lambda k, r: f"E{k}.Rep{r}.yield"])
def test_a_column_for_each_replicate_too(read, heading):
    study = read(wide_rows(heading, replicates=True))
    assert study.plots.layout.named == {"environment": "environment", "replicate": "replicate"}
    assert len(study.plots.entry) == len(trial().plots.entry)
    assert has_the_true_means(study)


@pytest.mark.parametrize(
    "top",
    [
        ",E1,,E2,\nline,yield,height,yield,height",
        "line,E1,,E2,\n,yield,height,yield,height",
        "line,yield,yield,height,height\nline,E1,E2,E1,E2",
        ",yield,,height,\nline,2019,2020,2019,2020",
    ],
)
def test_two_rows_of_headings(read, tmp_path, top):
    path = tmp_path / "book.csv"
    path.write_text(top + "\n" + wide_rows(str).to_csv(index=False, header=False))
    plots = read(path).plots
    assert plots.measured == ["yield", "height"]
    assert len(plots.column("environment").levels) == 2


def test_an_environment_in_which_only_one_trait_was_measured(read, tmp_path):
    path = tmp_path / "book.csv"
    rows = wide_rows(str).assign(more=1.5).to_csv(index=False, header=False)
    path.write_text(",yield,,,malt,\nline,MN92,ID91,NY92,MN92,ID91\n" + rows)
    assert read(path).plots.column("environment").levels == ("MN92", "ID91", "NY92")


@pytest.mark.parametrize(
    "headings",
    [
        ("height_d10", "height_d20", "height_d30", "height_d40"),
        ("T10", "T20", "T30", "T40"),
        ("weight_1", "weight_2", "weight_3", "weight_4"),
        ("ndvi_2019-06-01", "ndvi_2019-07-01", "ndvi_2019-08-01", "ndvi_2019-09-01"),
        ("leaf_length", "leaf_width", "root_length", "root_width"),
        ("days_R1", "days_R8", "oil_C16", "oil_C18"),
        ("count_CD14", "count_CD19", "level_IL10", "level_IL12"),
        ("grain_yield_2019", "grain_protein_2019", "plant_height_2020", "seed_oil_2020"),
        ("yield_Ames", "yield_Boone", "yield_Clay", "yield_Dows"),
    ],
)
def test_other_columns_are_not_taken_for_environments(tmp_path, headings):
    book = written(tmp_path, wide_rows(lambda k: headings[k - 1]))
    study = qtldesk.read(genotype_file(tmp_path), book, cross="dh")
    assert study.plots is None
    assert tuple(study.traits) == headings


@pytest.mark.parametrize("derived", ["yield_{}_normalized", "log_yield_{}", "yield_{}_SE"])
def test_a_column_that_is_made_from_another_is_no_environment(derived):
    headings = [name.format(year) for year in (2013, 2014) for name in ("yield_{}", derived)]
    wide = find_wide(headings, ReadOptions())
    assert (wide.traits, wide.environments) == (["yield"], ["2013", "2014"])


def test_numbered_compounds_are_no_environments():
    assert find_wide([f"Flavonol{k}.deoxy.hexoside" for k in range(5)], ReadOptions()) is None


def test_a_column_that_names_the_trait(read):
    rows = plot_rows().assign(height=lambda rows: 5 * rows["yield"])
    study = read(rows.melt(id_vars=["line", *FULL.values()], var_name="trait"))
    assert study.plots.measured == ["value (height)", "value (yield)"]
    assert has_the_true_means(study, "value (yield)")


def test_the_user_can_say_what_similar_columns_are(read):
    study = read(wide_rows(lambda k: f"yield_{PLACES[k - 1]}"), wide="environments")
    assert study.plots.column("environment").levels == PLACES


def test_plots_in_the_file_of_genotypes(tmp_path):
    calls = pd.read_csv(genotype_file(tmp_path), dtype=str)
    name = calls.columns[0]
    rows = plot_rows().rename(columns={"line": name}).astype(str).merge(calls[2:], on=name)
    study = qtldesk.read(written(tmp_path, pd.concat([rows[:0], calls[:2], rows])), cross="dh")
    assert study.plots.layout.named == FULL
    assert len(study.plots.entry) == 8 * LINES
    assert has_the_true_means(study)


def test_families_in_several_files_share_a_field_book(tmp_path):
    lines = genotype_file(tmp_path).read_text().splitlines()
    for name, own in (("one.csv", lines[3:18]), ("two.csv", lines[18:])):
        (tmp_path / name).write_text("\n".join(lines[:3] + own))
    files = (tmp_path / "one.csv", tmp_path / "two.csv", written(tmp_path, plot_rows()))
    study = qtldesk.read(*files, families=["one.csv=dh,P1,P2", "two.csv=dh,P1,Amber"])
    assert len(study.plots.entries_of(EntryKind.PARENT)) == 3
    assert study.plots.layout.named == FULL


def test_a_field_book_needs_a_column_of_lines(tmp_path):
    with pytest.raises(InputError, match="no column names the lines"):
        qtldesk.read(written(tmp_path, plot_rows().drop(columns="line")))


def test_a_field_book_alone_cannot_be_mapped(tmp_path):
    with pytest.raises(InputError, match="field book alone"):
        qtldesk.scan(qtldesk.read(written(tmp_path, plot_rows())), "yield")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"layout": ["block=nothing"]}, "no column of the field book “nothing”"),
        ({"layout": ["block=rep", "replicate=rep"]}, "two parts"),
        ({"entries": ["Nobody=check"]}, "no entry “Nobody”"),
        ({"entries": ["Amber=weed"]}, "line, parent or check"),
    ],
)
def test_a_wrong_statement_is_refused(read, options, cause):
    with pytest.raises(InputError, match=cause):
        read(plot_rows(), **options)


def icimapping_sheets():
    study = trial()
    markers = [(name, int(c.name), c.positions[k], c.calls[k]) for name, (c, k) in study.marker_index.items()]
    first_call = study.population.cross.bits[0]
    values = wide_rows(lambda k: ENVIRONMENTS[k - 1]).set_index("line").loc[list(study.individuals)]
    settings = [[number] for number in (3, 2, 2, 1, 2, LINES)]
    return {
        "GeneralInfo": [*settings, [4, "!Number of environments"]],
        "Chromosome": [[f"Ch{c.name}", len(c.markers)] for c in study.chromosomes],
        "LinkageMap": [[name, number, float(position)] for name, number, position, _ in markers],
        "Genotype": [[name, *np.where(calls == first_call, 2, 0).tolist()] for name, _, _, calls in markers],
        "Phenotype": [[name, *values[name].tolist()] for name in values],
    }


@pytest.mark.parametrize("name", ["trial.xlsx", "trial.met"])
def test_icimapping_in_several_environments(tmp_path, name):
    sheets = icimapping_sheets()
    if name.endswith("xlsx"):
        workbook = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = workbook.create_sheet(title)
            for cells in rows:
                sheet.append(cells)
        workbook.save(tmp_path / name)
    else:
        (tmp_path / name).write_text(
            "".join(" ".join(map(str, row)) + "\n" for rows in sheets.values() for row in rows)
        )
    study = qtldesk.read(tmp_path / name)
    assert study.population.key == "dh"
    assert study.plots.column("environment").levels == ENVIRONMENTS
    assert np.allclose(study.trait("value").values, trial().trait("yield").values)
