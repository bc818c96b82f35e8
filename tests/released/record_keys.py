"""Record the JSON keys that the first release prints, in `keys.json`.

Copy this folder into a checkout of commit f7e6bd3, and run there:

    python -m tests.released.record_keys
"""

import json

from tests.released.replay import CASES, FOLDER, arguments_of
from tests.support import command_json

KEYS = FOLDER / "keys.json"

#: A case for each shape of output.
SHAPES = (
    "info-f2",
    "info-backcross",
    "info-lines",
    "scan-cim-named",
    "scan-families",
    "permute-x",
    "permute-families",
    "fit-one",
    "fit-epistasis",
    "fit-lines",
    "fit-families",
    "search-bic",
    "marker-moments",
)


def key_paths(value, path=""):
    """The path of every key within a JSON value. A list's items share one, such as `.peaks[].lod`."""
    paths = set()
    if isinstance(value, dict):
        for key, item in value.items():
            paths.add(f"{path}.{key}")
            paths |= key_paths(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            paths |= key_paths(item, f"{path}[]")
    return paths


def printed_keys(name):
    return key_paths(command_json(*arguments_of(CASES[name])))


if __name__ == "__main__":
    keys = {name: sorted(printed_keys(name)) for name in SHAPES}
    KEYS.write_text(json.dumps(keys, indent=1) + "\n", encoding="utf-8", newline="\n")
