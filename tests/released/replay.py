"""Command lines on small simulated files, and how to compare what they print with what was recorded."""

import json
import math
import re
from pathlib import Path

from tests.support import command

FOLDER = Path(__file__).parent
DATA = FOLDER / "data"
RECORDINGS = FOLDER / "recordings"

#: Each case's name and command line. A word that ends in .csv names a file in `DATA`.
CASES = {
    "info-f2": "info f2.csv",
    "info-backcross": "info backcross.csv",
    "info-repeats": "info repeats.csv --cross dh",
    "info-lines": "info diallel.csv",
    "info-families": "info sibships.csv",
    "scan-backcross": "scan backcross.csv --trait trait --step 2",
    "scan-f2": "scan f2.csv --trait trait --step 5",
    "scan-covariates": "scan f2.csv --trait trait --step 10 --covariate age --covariate diet --covariate sex",
    "scan-hk": "scan f2.csv --trait trait --step 10 --method hk --covariate age",
    "scan-np": "scan f2.csv --trait trait --step 10 --method np",
    "scan-spike": "scan backcross.csv --trait spiked --step 10",
    "scan-spike-np": "scan backcross.csv --trait spiked --step 10 --method np",
    "scan-cim-count": "scan backcross.csv --trait trait --step 5 --cofactors 2",
    "scan-cim-named": "scan f2.csv --trait trait --step 10 --cofactor D1M3 --cofactor D2M3 --cofactor-dominance",
    "scan-cim-window": "scan f2.csv --trait trait --step 10 --method cim --window 20",
    "scan-ecm": "scan f2.csv --trait trait --step 10 --algorithm ecm --chr 1,X",
    "scan-flanking": "scan f2.csv --trait trait --step 10 --probabilities flanking",
    "scan-kosambi": "scan backcross.csv --trait trait --step 10 --map-function kosambi --error-prob 0.01",
    "scan-additive": "scan f2.csv --trait trait --step 0 --effects additive",
    "scan-dominance": "scan f2.csv --trait trait --step 10 --effects dominance --chr 1,2",
    "scan-f3": "scan f3.csv --cross f3 --trait trait --step 10",
    "scan-dh": "scan dh.csv --cross dh --trait trait --step 10",
    "scan-riself": "scan riself.csv --cross riself --trait trait --step 10",
    "scan-risib": "scan risib.csv --cross risib --trait trait --step 10",
    "scan-fourway": "scan fourway.csv --trait trait --step 10",
    "scan-repeats": "scan repeats.csv --cross dh --trait trait --step 10",
    "scan-counts": "scan means.csv --cross dh --trait trait --step 10 --counts plants --repeatability 0.4",
    "scan-lines": "scan diallel.csv --trait trait --step 10",
    "scan-lines-separate": "scan diallel.csv --trait trait --step 10 --alleles separate",
    "scan-lines-variances": "scan diallel.csv --trait trait --step 10 --variances family",
    "scan-families": "scan sibships.csv --trait trait --step 5",
    "scan-families-regression": "scan sibships.csv --trait trait --step 10 --method regression",
    "scan-families-environment": "scan halfsibs.csv --trait trait --step 0 --family-environment --covariate age",
    "scan-families-next-markers": "scan sibships.csv --trait trait --step 10 --next-markers --chr 1",
    "permute-em": "permute backcross.csv --trait trait --step 10 --n 40 --seed 2",
    "permute-hk": "permute f2.csv --trait trait --step 10 --method hk --covariate age --chr 1,2 --n 40 --seed 3",
    "permute-np": "permute backcross.csv --trait spiked --step 10 --method np --n 40 --seed 4",
    "permute-cim": "permute backcross.csv --trait trait --step 10 --cofactors 2 --n 20 --seed 5",
    "permute-x": "permute f2.csv --trait trait --step 10 --n 20 --seed 6",
    "permute-lines": "permute diallel.csv --trait trait --step 10 --n 20 --seed 7",
    "permute-families": "permute sibships.csv --trait trait --step 0 --n 20 --seed 8",
    "fit-one": "fit f2.csv --trait trait --qtl 1@26 --covariate age --covariate diet",
    "fit-fixed": "fit f2.csv --trait trait --qtl 1@26 --fixed",
    "fit-on-marker": "fit backcross.csv --trait trait --qtl 1@9.5 --fixed --algorithm ecm",
    "fit-cofactor": "fit backcross.csv --trait trait --qtl 2@20 --cofactor D1M2",
    "fit-x": "fit f2.csv --trait trait --qtl X@18",
    "fit-linked": "fit backcross.csv --trait trait --qtl 1@5 --qtl 1@52",
    "fit-epistasis": "fit backcross.csv --trait trait --qtl 1@5 --qtl 2@20 --epistasis 1:2",
    "fit-some-terms": "fit f2.csv --trait trait --qtl 1@26 --qtl 2@33 --epistasis 1:2=aa,dd --fixed",
    "fit-risib": "fit risib.csv --cross risib --trait trait --qtl 1@26",
    "fit-fourway": "fit fourway.csv --trait trait --qtl 1@26",
    "fit-repeats": "fit repeats.csv --cross dh --trait trait --qtl 1@26",
    "fit-lines": "fit diallel.csv --trait trait --qtl 1@20",
    "fit-lines-variances": "fit diallel.csv --trait trait --qtl 1@20 --fixed --variances family",
    "fit-families": "fit sibships.csv --trait trait --qtl 1@20",
    "fit-families-environment": "fit halfsibs.csv --trait trait --qtl 1@20 --fixed --family-environment",
    "search-plod": "search backcross.csv --trait trait --n 20 --seed 2 --max-qtl 4",
    "search-bic": "search f2.csv --trait trait --criterion bic --additive --max-qtl 3",
    "marker-plain": "marker f2.csv --trait trait --marker D1M3",
    "marker-unequal-variances": "marker f2.csv --trait trait --marker D1M3 --unequal-variances",
    "marker-moments": "marker f2.csv --trait trait --marker D1M4 --moments",
    "simulate-f2": "simulate --individuals 20 --chromosomes 2 --length 30 --qtl 1@12 --missing 0.1 --errors 0.05",
    "simulate-risib": "simulate --cross risib --individuals 20 --chromosomes 1 --qtl 1@40 --heritability 0.6 --seed 2",
    "simulate-lines": "simulate --cross diallel --individuals 24 --chromosomes 1 --spacing 25 --qtl 1@40 --seed 3",
    "simulate-families": "simulate --cross sibships --individuals 12 --chromosomes 1 --spacing 25 --qtl 1@40 --seed 4",
    "export-f2": "export f2.csv",
    "export-repeats": "export repeats.csv --cross dh",
    "refuse-unnamed-cross": "scan dh.csv --trait trait",
    "refuse-unknown-trait": "scan f2.csv --trait weight",
    "refuse-unknown-marker": "marker f2.csv --trait trait --marker D9M9",
    "refuse-off-the-map": "fit f2.csv --trait trait --qtl 1@200",
    "refuse-np-with-covariate": "scan f2.csv --trait trait --method np --covariate age",
    "refuse-vc-for-a-cross": "scan f2.csv --trait trait --method vc",
}

WRITES_A_FILE = ("simulate", "export")
OUTBRED_FILES = ("sibships.csv", "halfsibs.csv")

#: Relative, for whatever is computed directly or converges tightly. The recordings have nine digits.
EXACT = 1e-6
#: In cM. A climb along the chromosome stops when the position is known to about half of this.
FITTED_POSITION = 0.002
#: Relative, for what is evaluated at a fitted position and so moves with it.
AT_FITTED_POSITION = 1e-3
#: Relative, for variance components, where the likelihood is flat around its maximum.
VARIANCE_COMPONENT = 1e-4


def arguments_of(line):
    return [DATA / word if word.endswith(".csv") else word for word in line.split()]


def run(line, folder):
    """What a command line gives: its JSON, the lines of the file that it writes in `folder`, or its refusal."""
    arguments = arguments_of(line)
    written = folder / "written.csv"
    writes_a_file = arguments[0] in WRITES_A_FILE
    output_flags = ["--out", written] if writes_a_file else ["--json"]
    code, out, err = command(*arguments, *output_flags)
    if code != 0:
        return {"exit": code, "message": err.strip()}
    if writes_a_file:
        return {"lines": written.read_text(encoding="utf-8").splitlines()}
    printed = json.loads(out)
    printed.pop("version", None)
    return printed


def differences(found, recorded, tolerance, path=""):
    """A sentence for each place where `found` departs from `recorded`. It may have further keys.

    `tolerance` gives a path's relative and absolute tolerance.
    """
    if isinstance(recorded, dict) and isinstance(found, dict):
        for key, item in recorded.items():
            if key in found:
                yield from differences(found[key], item, tolerance, f"{path}.{key}")
            else:
                yield f"{path}.{key}: found no such key, recorded {item!r}"
    elif isinstance(recorded, list) and isinstance(found, list) and len(found) == len(recorded):
        for index, item in enumerate(recorded):
            yield from differences(found[index], item, tolerance, f"{path}[{index}]")
    elif not agree(found, recorded, *tolerance(path)):
        yield f"{path}: found {found!r}, recorded {recorded!r}"


def agree(found, recorded, relative, absolute):
    if is_number(found) and is_number(recorded):
        return math.isclose(found, recorded, rel_tol=relative, abs_tol=absolute)
    return type(found) is type(recorded) and found == recorded


def is_number(value):
    return isinstance(value, int | float) and not isinstance(value, bool)


def tolerances_for(line, recorded):
    """A function from a path in this command's output to its relative and absolute tolerance."""
    words = line.split()
    climbs = words[0] in ("fit", "search", "marker") and "--fixed" not in words
    has_components = words[1] in OUTBRED_FILES and "regression" not in words
    parameters = recorded.get("parameters", [])
    fitted_positions = {
        f".parameters[{index}].estimate"
        for index, parameter in enumerate(parameters)
        if parameter["name"].endswith(".position")
    }

    def tolerance(path):
        # A search's last fit starts from the positions that the search itself fitted.
        if words[0] == "search" and re.fullmatch(r"\.settings\.qtl\[\d+\]\.position", path):
            return 0.0, FITTED_POSITION
        if path.startswith((".settings", ".search")):
            return EXACT, 0.0
        if climbs and (path in fitted_positions or re.fullmatch(r"\.qtl\[\d+\]\.pos", path)):
            return 0.0, FITTED_POSITION
        # The likelihood is level at its maximum, so it hardly feels where a climb stopped.
        if path == ".loglik":
            return EXACT, 0.0
        relative = EXACT
        if has_components:
            relative = VARIANCE_COMPONENT
        if climbs:
            relative = AT_FITTED_POSITION
        # A number near zero is judged on the scale of its neighbours: LODs and effects are of order 1.
        scale = covariance_scale(path, recorded) or 1.0
        return relative, relative * scale

    return tolerance


def covariance_scale(path, recorded):
    """For a cell of the covariance matrix, the product of its two standard errors. Otherwise None."""
    cell = re.fullmatch(r"\.covariance\[(\d+)\]\[(\d+)\]", path)
    if cell is None:
        return None
    errors = [recorded["parameters"][int(index)]["se"] for index in cell.groups()]
    return None if None in errors else math.prod(errors)
