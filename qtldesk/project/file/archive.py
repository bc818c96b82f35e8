"""A project as a zip of JSON and NumPy arrays, without pickle. docs/projects.md describes the format."""

import dataclasses
import io
import json
import math
import re
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from qtldesk.engine.analyses.estimates import result as fit
from qtldesk.engine.analyses.estimates.settings import FitSettings, Interaction, Locus
from qtldesk.engine.analyses.marker.result import MarkerClass, MarkerResult, MarkerSettings
from qtldesk.engine.analyses.pairs.scan import BestPair, PairScan, PairTest
from qtldesk.engine.analyses.scan.peaks import Peak
from qtldesk.engine.analyses.scan.result import Curve, ScanResult
from qtldesk.engine.analyses.scan.settings import ModelSettings, ScanSettings
from qtldesk.engine.analyses.scan.traits import TraitsScan
from qtldesk.engine.analyses.search.penalties import Penalties
from qtldesk.engine.analyses.search.search import SearchResult, SearchSettings, Step
from qtldesk.engine.analyses.thresholds.result import PermutationResult, PermutationSettings, Region
from qtldesk.engine.analyses.thresholds.significance import JudgedPeak
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.decisions import Decision
from qtldesk.engine.data.edits import Edit
from qtldesk.engine.data.populations.line_families import Matings
from qtldesk.engine.data.study import Study
from qtldesk.engine.data.trait import Trait
from qtldesk.engine.genetics import crosses
from qtldesk.engine.genetics.chromosome import Chromosome
from qtldesk.engine.genetics.matings import Mating
from qtldesk.engine.genetics.pedigree import Pedigree
from qtldesk.formats.text.source import Source
from qtldesk.project.old_record import KeptPick, KeptScan, Others, Project
from qtldesk.version import VERSION

ENDING = ".qtldesk"
FORMAT_VERSION = 2
_INDEX = "project.json"
_MOST_BYTES = 8 * 2**30

#: The names of these classes and of their fields are the format. A new field needs a default and a new version;
#: any other change needs a migration too.
KINDS: dict[str, Any] = {
    kind.__name__: kind
    for group in (
        (Project, KeptScan, KeptPick, Others, Study, Chromosome, Trait, Mating, Matings, Pedigree, Edit, Decision),
        (ModelSettings, ScanSettings, ScanResult, Curve, Peak, TraitsScan),
        (PermutationSettings, PermutationResult, Region, JudgedPeak, PairScan, PairTest, BestPair),
        (FitSettings, Locus, Interaction, fit.FitResult, fit.Estimate, fit.Qtl, fit.GenotypeClass, fit.TermTest),
        (fit.Comparison, fit.VariancePart, fit.Resemblance, fit.SibPairs),
        (SearchSettings, SearchResult, Step, Penalties, MarkerSettings, MarkerResult, MarkerClass),
    )
    for kind in group
}
_CROSSES = crosses.CROSSES | {"bc to B": crosses.BACKCROSS_TO_B, "several": crosses.SEVERAL, "outbred": crosses.OUTBRED}


def is_project(source: Source) -> bool:
    """The index comes first, so even a file that was cut short is known."""
    return source.name.casefold().endswith(ENDING) or (
        source.data[:2] == b"PK" and source.data[30:42] == _INDEX.encode()
    )


def project_bytes(project: Project) -> bytes:
    """What is one object in memory is one in the file, so that edits cost little and results know their data."""
    objects: list[Any] = []
    arrays: list[np.ndarray] = []
    known: dict[int, dict[str, int]] = {}

    def plain(value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not math.isfinite(value):
            return {"number": str(value)}
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, tuple | list):
            return [plain(item) for item in value]
        if isinstance(value, Mapping):
            return {"pairs": [[key, plain(item)] for key, item in value.items()]}
        if isinstance(value, crosses.Cross):
            return {"cross": next(name for name, cross in _CROSSES.items() if cross is value)}
        if id(value) not in known and isinstance(value, np.ndarray):
            arrays.append(value)
            known[id(value)] = {"array": len(arrays) - 1}
        elif id(value) not in known:
            fields = {
                field.name: plain(getattr(value, field.name))
                for field in dataclasses.fields(KINDS[type(value).__name__])
            }
            objects.append({"kind": type(value).__name__, "fields": fields})
            known[id(value)] = {"object": len(objects) - 1}
        return known[id(value)]

    plain(project)
    index = {"format": "QTL Desk project", "version": FORMAT_VERSION, "written_by": VERSION, "objects": objects}
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        archive.writestr(_INDEX, json.dumps(index, allow_nan=False))
        for number, array in enumerate(arrays):
            np.save(member := io.BytesIO(), array, allow_pickle=False)
            archive.writestr(f"arrays/{number}.npy", member.getvalue())
    return data.getvalue()


def read_project(source: Source) -> Project:
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
                raise InputError(f"{source.name} would unpack to over {_MOST_BYTES >> 30} GB, which is too much.")
            index = json.loads(archive.read(_INDEX))
            if index["version"] > FORMAT_VERSION:
                raise InputError(
                    f"{source.name} was saved by a newer QTL Desk (format {index['version']}), and this is {VERSION}, "
                    f"which reads up to format {FORMAT_VERSION}. Install the newer version to open it."
                )
            if index["version"] == 1:
                _drop_flags_from_notes(index["objects"])
            return _rebuilt(index["objects"], archive)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, LookupError, TypeError, ValueError, EOFError, RuntimeError, OSError):
        raise InputError(f"{source.name} is damaged or was cut short, or is not a QTL Desk project.") from None


def _drop_flags_from_notes(entries: list[Any]) -> None:
    """Version 1 named flags in its notes on reading, which mean nothing in the window."""
    for entry in entries:
        if entry["kind"] == "Study":
            notes = entry["fields"].get("warnings", [])
            entry["fields"]["warnings"] = [re.sub(r" \(--(codes|encoding)\)", "", note) for note in notes]


def _rebuilt(entries: list[Any], archive: zipfile.ZipFile) -> Project:
    objects: list[Any] = []
    arrays: dict[int, np.ndarray] = {}

    def rebuilt(value: Any) -> Any:
        if isinstance(value, list):
            return tuple(map(rebuilt, value))
        if not isinstance(value, dict):
            return value
        ((kind, content),) = value.items()
        if kind == "pairs":
            return {key: rebuilt(item) for key, item in content}
        if kind == "array" and content not in arrays:
            arrays[content] = np.load(io.BytesIO(archive.read(f"arrays/{content}.npy")), allow_pickle=False)
        tables: dict[str, Any] = {"array": arrays, "object": objects, "cross": _CROSSES}
        return float(content) if kind == "number" else tables[kind][content]

    for entry in entries:
        objects.append(KINDS[entry["kind"]](**{name: rebuilt(value) for name, value in dict(entry["fields"]).items()}))
    if not isinstance(objects[-1], Project) or not isinstance(objects[-1].study, Study):
        raise TypeError
    return objects[-1]
