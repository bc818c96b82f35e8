"""Where the icons and examples are, in a wheel and in a checkout."""

from pathlib import Path


def resource(name: str) -> Path:
    package = Path(__file__).parent
    installed = package / "_resources"
    return (installed if installed.is_dir() else package.parent / "resources") / name


def manual_folder() -> Path:
    installed = resource("docs")
    return installed if installed.is_dir() else Path(__file__).parent.parent / "docs"
