"""`--project` adds a result, and loses none."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from qtldesk.project.file.store import load_project, save_project
from tests.support import command, saved, small_study


@pytest.fixture
def project(tmp_path):
    return tmp_path / "work.qtldesk"


@pytest.fixture
def add(tmp_path, project):
    data = saved(small_study(), tmp_path)

    def add(line):
        code, _, message = command(*line.split(), "--trait", "trait", data, "--step", 10, "--project", project)
        assert code == 0, message
        return load_project(project)

    return add


def keys(project):
    return [entry.key for entry in project.entries]


def fitted_chromosomes(project):
    return sorted(entry.result.qtl[0].chromosome for entry in project.entries if entry.key == "fit")


def test_a_second_fit_keeps_the_first(add):
    add("fit --qtl 1@33")
    kept = add("fit --qtl 2@20")
    assert fitted_chromosomes(kept) == ["1", "2"]
    assert keys(kept).count("scan") == 1
    assert kept.view.pick.chromosome == "2"
    assert kept.view.pick.entry in kept.entries


def test_a_fit_that_was_only_in_view_is_kept_too(add, project):
    first = add("fit --qtl 1@33")
    save_project(project, replace(first, entries=first.entries[:1]))
    assert fitted_chromosomes(add("fit --qtl 2@20")) == ["1", "2"]


def test_the_same_analysis_is_kept_once(add):
    add("pairs --method hk")
    add("pairs")
    assert keys(add("pairs --method hk")) == ["pairs", "pairs"]


def test_permutations_outlast_a_later_scan_and_other_permutations(add):
    add("scan --method hk")
    assert keys(add("permute --method hk --n 20")) == ["permute"]
    assert keys(add("scan --method hk")) == ["permute"]
    kept = add("permute --method hk --n 20 --seed 2")
    assert [entry.settings.seed for entry in kept.entries] == [1, 2]
    assert [shown.entry for shown in kept.view.scans] == list(kept.entries)
    assert [shown.colour for shown in kept.view.scans] == [0, 1]


def test_commands_that_run_at_once_all_keep_their_results(tmp_path, project):
    data = saved(small_study(), tmp_path)
    steps = [5.0, 10.0, 20.0]
    start = [sys.executable, "-m", "qtldesk", "scan", data, "--trait", "trait", "--project", project, "--step"]
    root = Path(__file__).parents[2]
    runs = [subprocess.Popen([*start, str(step)], cwd=root, stdout=subprocess.DEVNULL) for step in steps]
    assert [run.wait() for run in runs] == [0, 0, 0]
    assert sorted(entry.settings.step for entry in load_project(project).entries) == steps


def test_the_output_is_never_written_over_the_project(tmp_path, project):
    data = saved(small_study(), tmp_path)
    code, _, message = command("scan", data, "--trait", "trait", "--project", project, "--out", project)
    assert code == 2
    assert "both the project and the output" in message
