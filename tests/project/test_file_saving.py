"""Saves that fail, are killed or meet each other lose nothing and leave nothing behind."""

import errno
import os
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import pytest

from qtldesk import InputError
from qtldesk.formats.text.writing import write_file
from qtldesk.project.file import store
from qtldesk.project.file.archive import project_bytes
from qtldesk.project.file.store import ChangedMeanwhile, load_project, save_project, update_project
from qtldesk.project.record import Project
from tests.support import command, saved, small_study

ROOT = Path(__file__).parents[2]


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "work" / "work.qtldesk"
    path.parent.mkdir()
    save_project(path, Project(original=replace(small_study(), description="")))
    return path


@pytest.fixture(params=["nameless", "named"])
def either_way(request, monkeypatch):
    """Linux writes a file without a name first. Other systems cannot."""
    if request.param == "named":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)


def adding(letter):
    def change(project):
        return replace(project, original=replace(project.original, description=project.original.description + letter))

    return change


def letters_in(path):
    return load_project(path).study.description


def scan_into(path):
    return command("scan", path, "--trait", "trait", "--step", 10, "--project", path)


def test_changes_made_at_once_are_all_kept(path):
    threads = [threading.Thread(target=update_project, args=(path, adding(letter))) for letter in "abcdefghijklmnop"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(letters_in(path)) == list("abcdefghijklmnop")
    assert list(path.parent.iterdir()) == [path]


def hold_open_as_on_windows(monkeypatch, tries):
    """The next so many tries to replace a file fail."""
    refusal = PermissionError(13, "Access is denied")
    refusal.winerror = 5
    refusals = [refusal] * tries
    replace = Path.replace

    def replace_unless_held(partial, target):
        if refusals:
            raise refusals.pop()
        return replace(partial, target)

    monkeypatch.setattr(Path, "replace", replace_unless_held)


def test_a_save_waits_for_a_passing_reader(path, monkeypatch):
    hold_open_as_on_windows(monkeypatch, tries=3)
    update_project(path, adding("a"))
    assert list(letters_in(path)) == ["a"]


def test_a_save_gives_up_on_a_file_that_stays_open(path, monkeypatch):
    before = path.read_bytes()
    hold_open_as_on_windows(monkeypatch, tries=100)
    with pytest.raises(InputError, match="cannot be written"):
        update_project(path, adding("a"))
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("exists", [True, False], ids=["to a project", "to a new file"])
def test_commands_that_add_at_once_all_keep_their_results(tmp_path, exists):
    data = saved(small_study(), tmp_path)
    path = tmp_path / "work.qtldesk"
    if exists:
        assert command("marker", data, "--trait", "trait", "--marker", "D1M1", "--project", path)[0] == 0
    # Each command has read whatever it reads before any of them saves.
    script = (
        "import sys; from qtldesk.__main__ import main; from qtldesk.project.file import store\n"
        "locked = store._locked\n"
        "store._locked = lambda path: (print('ready', flush=True), input(), locked(path))[-1]\n"
        "sys.exit(main(sys.argv[1:]))"
    )
    words = [sys.executable, "-c", script, "scan", data, "--trait", "trait", "--project", path, "--step"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    commands = [subprocess.Popen([*words, step], cwd=ROOT, **pipes) for step in ("10", "20")]
    for process in commands:
        assert process.stdout.readline() == "ready\n"
    for process in commands:
        process.stdin.write("\n")
        process.stdin.flush()
    for process in commands:
        process.communicate()
        assert process.returncode == 0
    assert {entry.settings.step for entry in load_project(path).entries if entry.key == "scan"} == {10, 20}


def test_a_change_is_made_anew_after_a_save_by_someone_without_the_lock(path):
    def interrupted(project):
        if not project.study.description:
            path.write_bytes(project_bytes(adding("a")(project)))
        return adding("b")(project)

    update_project(path, interrupted)
    assert letters_in(path) == "ab"


def test_a_whole_save_refuses_to_replace_what_it_has_not_read(path):
    project = load_project(path)
    fingerprint = save_project(path, project)
    update_project(path, adding("a"))
    with pytest.raises(ChangedMeanwhile):
        save_project(path, project, replacing=fingerprint)
    assert letters_in(path) == "a"


def test_saving_needs_no_place_for_its_lock(path, monkeypatch):
    monkeypatch.setattr(store, "lock_folder", lambda: path / "not a folder")
    update_project(path, adding("a"))
    assert letters_in(path) == "a"


def test_waiting_for_the_lock_ends(path, monkeypatch):
    monkeypatch.setattr(store, "_WAIT_SECONDS", 0.05)
    with pytest.raises(InputError, match="still saving work"):
        update_project(path, lambda project: save_project(path, project))


def test_a_read_only_project_is_refused(path):
    before = path.read_bytes()
    path.chmod(0o444)
    code, _, message = scan_into(path)
    assert code == 2
    assert "work.qtldesk is read-only" in message
    assert path.read_bytes() == before


def test_a_read_only_folder_is_refused_at_once(path, monkeypatch):
    system_open = os.open

    def refuse(name, *arguments, **keywords):  # root may write anywhere, so the refusal is staged
        if path.parent in (Path(name), Path(name).parent):
            raise PermissionError(errno.EACCES, "Permission denied")
        return system_open(name, *arguments, **keywords)

    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(InputError, match="cannot be written: Permission denied"):
        update_project(path, adding("a"))


@pytest.mark.skipif(os.name != "posix", reason="other systems have no mode bits")
def test_a_save_keeps_the_mode_and_follows_a_link(path, either_way):
    path.chmod(0o660)
    link = path.with_name("link.qtldesk")
    link.symlink_to(path)
    update_project(link, adding("a"))
    assert letters_in(path) == "a"
    assert path.stat().st_mode & 0o777 == 0o660


def test_a_full_disk_leaves_the_old_project(path, monkeypatch, either_way):
    def full(file):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    code, _, message = scan_into(path)
    assert code == 2
    assert "No space left" in message
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_an_interrupted_save_leaves_nothing(path, monkeypatch, either_way):
    def interrupt(file):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    assert scan_into(path)[0] == 130
    assert list(path.parent.iterdir()) == [path]


def can_write_nameless_files(folder):
    try:
        os.close(os.open(folder, os.O_TMPFILE | os.O_WRONLY))
    except (AttributeError, OSError):
        return False
    return True


def test_a_killed_save_leaves_the_old_project_and_holds_nobody_up(path):
    before = path.read_bytes()
    script = (
        "import os, signal, sys; from qtldesk.__main__ import main\n"
        "os.fsync = lambda file: os.kill(os.getpid(), getattr(signal, 'SIGKILL', signal.SIGTERM))\n"
        "main(['scan', sys.argv[1], '--trait', 'trait', '--project', sys.argv[1]])"
    )
    assert subprocess.run([sys.executable, "-c", script, path], cwd=ROOT).returncode in (-9, 15)
    assert path.read_bytes() == before
    if can_write_nameless_files(path.parent):
        assert list(path.parent.iterdir()) == [path]
    assert scan_into(path)[0] == 0


def test_a_save_clears_what_killed_saves_left_long_ago_and_nothing_else(tmp_path):
    stale = tmp_path / ".qtldesk-0123456789abcdef.partial"
    being_written = tmp_path / ".qtldesk-fedcba9876543210.partial"
    users_own = tmp_path / ".qtldesk-notes.partial"
    for file in (stale, being_written, users_own):
        file.touch()
    yesterday = time.time() - 24 * 3600
    for file in (stale, users_own):
        os.utime(file, (yesterday, yesterday))
    write_file(tmp_path / "new.csv", b"")
    assert set(tmp_path.iterdir()) == {being_written, users_own, tmp_path / "new.csv"}
