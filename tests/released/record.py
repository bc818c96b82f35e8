"""Record what the command lines in `replay.py` give now.

    python -m tests.released.record [CASE ...]

Without names, every case is recorded. Record a case again only when its result is meant to change, and read the
difference before committing it.
"""

import json
import sys
import tempfile
from pathlib import Path

from tests.released.replay import CASES, RECORDINGS, run


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [rounded(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.9g}")
    return value


def laid_out(recording):
    """JSON with a line for each key and for each row of a table, so that a change is easy to read."""
    entries = []
    for key, value in recording.items():
        text = json.dumps(value)
        is_table = isinstance(value, list) and any(isinstance(row, dict | list | str) for row in value)
        if is_table:
            rows = ",\n".join(f"  {json.dumps(row)}" for row in value)
            text = f"[\n{rows}\n ]"
        entries.append(f" {json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(entries) + "\n}\n"


def record(names):
    RECORDINGS.mkdir(exist_ok=True)
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            result = run(CASES[name], Path(folder))
        text = laid_out(rounded(result))
        (RECORDINGS / f"{name}.json").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    record(sys.argv[1:] or CASES)
