"""Field books in several files or sheets, with labels in several spellings, or without any repeats."""

import numpy as np
import pandas as pd
import pytest

import qtldesk
from qtldesk.engine.data.doubts import doubtful_decisions
from tests.formats.books import ENVIRONMENTS, genotype_file, plot_rows, written


def read(folder, *books, **options):
    return qtldesk.read(genotype_file(folder, untyped=2), *books, cross="dh", **options)


def variances(study):
    return qtldesk.trial(study, study.plots.measured[-1]).variances


@pytest.fixture
def whole(tmp_path):
    return pytest.approx(variances(read(tmp_path, written(tmp_path, plot_rows()))), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("heading", ["env", "Anlage"])
def test_labels_that_differ_in_case_or_spaces_are_one(tmp_path, whole, heading):
    rows = plot_rows()
    rows["rep"] = "R" + rows["rep"].astype(str)
    rows["block"] = "Block " + rows["block"].astype(str)
    for column in ("env", "rep", "block"):
        rows.loc[::7, column] = rows[column].str.lower()
        rows.loc[::11, column] = rows[column].str.replace(" ", "").str.replace(r"(\d+)", r" \1", regex=True)
    rows.loc[rows.index[rows["line"] == "Amber"][:3], "line"] = ["AMBER", "amber", "Am ber"]
    study = read(tmp_path, written(tmp_path, rows.rename(columns={"env": heading})))
    assert study.plots.column(heading).levels == ENVIRONMENTS
    assert len(study.plots.entries) == 33
    assert variances(study) == whole
    assert sum("only in case or spaces" in warning for warning in study.warnings) == 4


@pytest.mark.parametrize("kept", ["no column", "a column", "plot numbers", "two columns"])
def test_a_file_for_each_environment_is_one_field_book(tmp_path, whole, kept):
    rows = plot_rows()
    if kept == "plot numbers":
        rows.insert(0, "plot", range(len(rows)))
    by = rows["env"] if kept == "a column" else rows.pop("env")
    if kept == "two columns":
        rows.insert(1, "site", by.map({"E1": "Ames", "E2": "Boone", "E3": "Ames", "E4": "Boone"}))
        by = by.map({"E1": "2022", "E2": "2022", "E3": "2023", "E4": "2023"})
    files = [written(tmp_path, own, f"{name}.csv") for name, own in rows.groupby(by)]
    for study in (read(tmp_path, *files), qtldesk.read(*files)):
        assert len(study.plots.column(study.plots.layout.environment).levels) == 4
        assert variances(study) == whole


def test_each_sheets_own_traits_stay_and_are_said_to_be_parts(tmp_path, whole):
    rows = plot_rows()
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, own in rows.groupby(rows.pop("env")):
            own = own.iloc[:, ::-1].rename(columns={"rep": "Rep"}) if name == "E3" else own
            own.to_excel(book, sheet_name=name, index=False)
    study = read(tmp_path, tmp_path / "book.xlsx")
    apart = read(tmp_path, tmp_path / "book.xlsx", wide="traits")
    assert list(study.traits) == [*apart.traits, "yield (all)"]
    for name, trait in apart.traits.items():
        assert np.array_equal(study.traits[name].values, trait.values, equal_nan=True)
    assert study.plots.is_consistent()
    assert study.plots.column("sheet").levels == ENVIRONMENTS
    assert variances(study) == whole
    assert "“yield (all)” holds those of all" in doubtful_decisions(study, ["yield (2)"])[0].text
    assert all("yield" in name for name in study.traits if not study.is_bookkeeping(name))


def test_files_of_other_traits_are_not_stacked_and_files_of_replicates_are_no_environments(tmp_path):
    rows = plot_rows().query("env == 'E1'").drop(columns="env")
    other = written(tmp_path, rows.rename(columns={"yield": "height"}), "heights.csv")
    assert read(tmp_path, written(tmp_path, rows), other).plots.measured == ["yield"]
    files = [written(tmp_path, own, f"day{rep}.csv") for rep, own in rows.groupby("rep")]
    layout = read(tmp_path, *files).plots.layout
    assert (layout.environment, layout.replicate) == (None, "rep")


def test_blocks_without_any_repeats_are_doubted_if_they_matter(tmp_path):
    rows = plot_rows().query("env == 'E1' and rep == 1")[["line", "block", "yield"]]
    rows["height"] = rows["yield"] - rows.groupby("block")["yield"].transform("mean")
    rows["yield"] += 10 * rows["block"]
    study = read(tmp_path, written(tmp_path, rows))
    assert "was not allowed for" in doubtful_decisions(study, ["yield"])[0].text
    assert not doubtful_decisions(study, ["height"])


def test_families_in_several_files_share_the_stacked_book(tmp_path):
    lines = genotype_file(tmp_path).read_text().splitlines()
    (tmp_path / "a.csv").write_text("\n".join(lines[:18]))
    (tmp_path / "b.csv").write_text("\n".join(lines[:3] + lines[18:]))
    rows = plot_rows()
    books = [written(tmp_path, own, f"{name}.csv") for name, own in rows.groupby(rows.pop("env"))]
    study = qtldesk.read(tmp_path / "a.csv", tmp_path / "b.csv", *books, families=["a=dh,P1,P2", "b=dh,P1,P3"])
    assert study.plots.column("file").levels == ENVIRONMENTS
    assert study.plots.portion_of("yield (4)").where == (("file", "E4"),)
    assert {"yield (4)", "yield (all)"} <= study.traits.keys()
