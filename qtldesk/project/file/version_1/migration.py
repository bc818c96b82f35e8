"""From the plain data of a version 1 project to the plain document of version 2."""

from collections.abc import Callable

from qtldesk.project.file.version_1 import names, results
from qtldesk.project.file.version_1.reader import Fields
from qtldesk.project.file.version_1.results import Plain, kept, maybe


def to_version_2(project: Fields) -> dict[str, Plain]:
    studies = _Studies()
    original = studies.row_of(project["original"])
    edits = [[_edit(edit), studies.row_of(after)] for edit, after in project["edits"]]
    edited = edits[-1][1] if edits else original
    # The scans come first and then the saved models, as `_view` numbers them.
    entries = [_scan_entry(scan, studies) for scan in project["scans"]]
    for study, fit in project["saved_models"]:
        result = results.fit_result(fit)
        entries.append(_entry("fit", studies.row_of(study), result["settings"], result))
    entries += _other_entries(project["others"], edited, studies)
    return {**studies.tables, "original": original, "edits": edits, "entries": entries, "view": _view(project)}


class _Studies:
    """Fills version 2's tables. What was one object in the old file is one row."""

    def __init__(self) -> None:
        self.tables: dict[str, list[Plain]] = {
            name: [] for name in ("studies", "populations", "individuals", "chromosomes", "traits")
        }
        self._rows: dict[tuple[str, int], int] = {}

    def row_of(self, study: Fields) -> int:
        return self._shared("studies", study, self._study)

    def _shared(self, table: str, old: Fields, convert: Callable[[Fields], Plain]) -> int:
        key = table, id(old)
        if key not in self._rows:
            self.tables[table].append(convert(old))
            self._rows[key] = len(self.tables[table]) - 1
        return self._rows[key]

    def _by_value(self, table: str, new: Plain) -> int:
        """Version 1 repeated these in each study."""
        rows = self.tables[table]
        if new not in rows:
            rows.append(new)
        return rows.index(new)

    def _population(self, study: Fields) -> int:
        if study["pedigree"] is not None:
            return self._shared("populations", study["pedigree"], _outbred_families)
        if study["matings"] is not None:
            return self._shared("populations", study["matings"], _line_families)
        cross = "bc-to-second" if study["cross"] == "bc to B" else study["cross"]
        return self._by_value("populations", {"kind": "cross", "cross": cross, "parents": study["parents"]})

    def _study(self, old: Fields) -> Plain:
        return kept(old, "name", "map_function", "description", has_map="mapped", read_as="format") | {
            "population": self._population(old),
            "individuals": self._by_value("individuals", old["individuals"]),
            "chromosomes": [self._shared("chromosomes", one, _chromosome) for one in old["chromosomes"]],
            "traits": [self._shared("traits", trait, _trait) for _, trait in old["traits"]],
            "notes": [names.note(sentence) for sentence in old["warnings"]],
            "decisions": [],
        }


def _chromosome(old: Fields) -> Plain:
    return kept(old, "name", "markers", "calls", "is_x", cM="positions")


def _trait(old: Fields) -> Plain:
    """A transformed trait took its original's place in version 1, so it has none to follow."""
    added: Plain = {"stands_for": None, "coded_as": None, "parents": [], "derivation": None}
    return kept(old, "name", "values", "levels", "counts", "within_variance") | added


def _line_families(old: Fields) -> Plain:
    families = [kept(mating, "parents", cross="kind") for mating in old["families"]]
    return {"kind": "lines", "families": families, "family_of": old["member"]}


def _outbred_families(old: Fields) -> Plain:
    pedigree = kept(old, "parents", "sex", "alleles", family_of="families", names="people")
    pedigree["allele_frequencies"] = old["frequencies"]
    return {"kind": "outbred", "pedigree": pedigree}


def _edit(old: Fields) -> Plain:
    return kept(old, "individuals", "markers", "traits", "value", action="kind")


def _entry(analysis: str, study: int, settings: Plain, result: Plain) -> Plain:
    return {"analysis": analysis, "study": study, "settings": settings, "result": result}


def _scan_entry(old: Fields, studies: _Studies) -> Plain:
    was_stopped = old["result"] is None
    outcome = {
        "settings": results.scan_settings(old["settings"]),
        "curves_when_stopped": [results.curve(curve) for curve in old["curves"]] if was_stopped else [],
        "scan": maybe(results.scan_result, old["result"]),
        "test": maybe(results.permutation_result, old["test"]),
        "permutations_wanted": old["wanted_permutations"],
    }
    study = studies.row_of(old["study"])
    if old["test"] is None:
        return _entry("scan", study, outcome["settings"], outcome)
    return _entry("permute", study, outcome["test"]["settings"], outcome)


def _other_entries(others: Fields, edited: int, studies: _Studies) -> list[Plain]:
    """Any edit discarded these, so they belong to the `edited` study. The scan of all traits named its own."""
    entries = []
    if others["search"] is not None:
        search = results.search_result(others["search"])
        entries.append(_entry("search", edited, search["settings"], search))
    for old in others["markers"]:
        marker = results.marker_result(old)
        entries.append(_entry("marker", edited, marker["settings"], marker))
    if others["pairs"] is not None:
        settings = results.pairs_settings(others["pairs"], others["pair_test"])
        entries.append(_entry("pairs", edited, settings, results.pairs_result(others["pairs"], others["pair_test"])))
    if others["traits"] is not None:
        study, scan = others["traits"]
        traits = results.traits_result(scan)
        entries.append(_entry("traits", studies.row_of(study), traits["scan"]["settings"], traits))
    return entries


def _view(project: Fields) -> Plain:
    number_of = {id(scan): number for number, scan in enumerate(project["scans"])}
    number_of |= {id(fit): number for number, (_, fit) in enumerate(project["saved_models"], len(project["scans"]))}

    def fit(old: Fields) -> Plain:
        """One that was saved too is given by the number of its entry."""
        return number_of[id(old)] if id(old) in number_of else results.fit_result(old)

    def pick(old: Fields) -> Plain:
        new = kept(old, "fixed", chr="chromosome", cM="position")
        return new | {"entry": number_of[id(old["scan"])], "fit": maybe(fit, old["fit"])}

    return kept(project, "trait", "page", chr="chromosome") | {
        "scans": [{"entry": k} | kept(scan, "colour", "visible") for k, scan in enumerate(project["scans"])],
        "current": maybe(lambda scan: number_of[id(scan)], project["current"]),
        "pick": maybe(pick, project["pick"]),
        "model": maybe(results.fit_settings, project["model"]),
        "model_fit": maybe(fit, project["model_fit"]),
        "profiles": [[number, results.curve(curve)] for number, curve in project["profiles"]],
    }
