"""The licences of QTL Desk and of all that its bundles hold, as resources/licences/index.toml lists them."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from qtldesk.locate import resource

#: In a bundle, this folder beside the index holds KEY.txt for each component to which its build added texts.
BUILT = "built"


@dataclass(frozen=True)
class Component:
    """One entry of the index, whose first lines explain the fields."""

    key: str
    folder: Path
    name: str
    what: str
    licence: str
    copyright: str
    source: str
    texts: Sequence[str]
    origin: str = ""
    distributions: Sequence[str] = ()
    files: Sequence[str] = ()

    def notice(self) -> str:
        """The entry and all its texts, to be read by a person."""
        facts = f"{self.what}\n\nLicence: {self.licence}\nCopyright: {self.copyright}\nSource: {self.source}"
        paths = [self.folder / text for text in self.texts]
        added = self.folder / BUILT / f"{self.key}.txt"
        if added.exists():
            paths.append(added)
        texts = [path.read_text(encoding="utf-8").strip("\n") for path in paths]
        return f"\n\n{'_' * 78}\n\n".join([f"{self.name}\n\n{facts}", *texts])


def components(folder: Path | None = None) -> list[Component]:
    folder = folder or resource("licences")
    index = tomllib.loads((folder / "index.toml").read_text(encoding="utf-8"))
    return [Component(key, folder, **entry) for key, entry in index.items()]
