"""Results do not change unless that is meant. `record.py` says how to accept a change."""

import json

import pytest

from tests.released.replay import CASES, RECORDINGS, differences, run, tolerances_for


@pytest.mark.parametrize("name", CASES)
def test_a_command_gives_what_was_recorded(name, tmp_path):
    line = CASES[name]
    recorded = json.loads((RECORDINGS / f"{name}.json").read_text(encoding="utf-8"))
    found = run(line, tmp_path)
    if "exit" in found and "exit" not in recorded:
        pytest.fail(f"qtldesk {line}\nwas refused: {found['message']}", pytrace=False)
    changes = list(differences(found, recorded, tolerances_for(line, recorded)))
    if changes:
        pytest.fail("\n".join([f"qtldesk {line}", *changes]), pytrace=False)


def test_every_recording_has_a_case():
    assert {path.stem for path in RECORDINGS.glob("*.json")} == set(CASES)
