"""python packaging/dev.py windows [STEP [ARGUMENT ...]]

With no step, all of these are taken in turn. Setting up, freezing and packing are skipped while up to date.

    setup                  Wine's prefix in build/windows, with a Windows Python and the pinned libraries
    test [ARGUMENT ...]    the tests; arguments go to pytest
    freeze                 the frozen folder
    pack                   the installer, in dist/
    trial [ARGUMENT ...]   install, use, upgrade and uninstall it; arguments go to pytest
    pictures               the installed program at 100% and 150%, in build/windows/pictures

After a pin has changed, the step "lock" records the hashes of the Windows wheels.
"""

import subprocess
import sys
import time

from windows_check import steps, wheels
from windows_check.wine import started_wine

_STEPS = {
    step.__name__: step for step in (steps.setup, steps.test, steps.freeze, steps.pack, steps.trial, steps.pictures)
}
_RUN_PYTEST = ("test", "trial")


def main(arguments: list[str]) -> int:
    if arguments == ["lock"]:
        wheels.write_lock()
        return 0
    names = arguments[:1] or list(_STEPS)
    for_pytest = arguments[1:]
    if names[0] not in _STEPS or (for_pytest and names[0] not in _RUN_PYTEST):
        print(__doc__, file=sys.stderr)
        return 2
    if wheels.locked_pins() != wheels.wanted_pins():
        print("The pins have changed. Run: python packaging/dev.py windows lock", file=sys.stderr)
        return 2
    return _take(names, for_pytest)


def _take(names: list[str], for_pytest: list[str]) -> int:
    """Failed tests do not stop the later steps, so that one long run tells all that it can."""
    outcomes = []
    failed = False
    with started_wine() as wine:
        for name in names:
            print(f"== {name}", flush=True)
            start = time.monotonic()
            try:
                if name in _RUN_PYTEST:
                    _STEPS[name](wine, for_pytest)
                else:
                    _STEPS[name](wine)
            except subprocess.CalledProcessError as error:
                outcomes.append(f"{name}: FAILED at {' '.join(map(str, error.cmd))}")
                failed = True
                if name not in _RUN_PYTEST:
                    break
            else:
                outcomes.append(f"{name}: done in {time.monotonic() - start:.0f} s")
    print(*outcomes, sep="\n")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
