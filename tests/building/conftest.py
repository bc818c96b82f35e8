import sys
from pathlib import Path

# The build scripts import each other by their bare names. Their folder cannot be a package, as a library has its name.
sys.path.append(str(Path(__file__).parents[2] / "packaging"))
