"""The flags of each command, and the settings that they stand for."""

import argparse
import re
import sys
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, NoReturn

from qtldesk.engine.analyses.classroom.experiment import POPULATIONS, Experiment
from qtldesk.engine.analyses.estimates.settings import FitSettings, Interaction, Locus
from qtldesk.engine.analyses.marker.linkage import MarkerSettings
from qtldesk.engine.analyses.scan.settings import (
    ALLELES,
    EFFECTS,
    METHODS,
    PROBABILITIES,
    VARIANCES,
    ModelSettings,
    ScanSettings,
    scan_settings,
)
from qtldesk.engine.analyses.search.search import CRITERIA, SearchSettings
from qtldesk.engine.analyses.thresholds.result import PermutationSettings
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.study import Study
from qtldesk.engine.genetics.crosses import CROSSES
from qtldesk.engine.genetics.maps import MAP_FUNCTIONS
from qtldesk.engine.simulation.plan import PlannedQtl
from qtldesk.formats.common.options import (
    DECIMAL_MARKS,
    DISTANCES,
    ID_MATCHES,
    POSITION_UNITS,
    REPEATS,
    ROLES,
    ROWS,
    ReadOptions,
)
from qtldesk.version import VERSION

_DASHED_VALUES = ("--codes", "--missing", "--no-call", "--keep")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        sys.stdout.flush()  # so that help which cannot be written is an error like any other
        super().exit(status, message)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see “{self.prog} --help”)")


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """A value may start with a dash, as in --codes -1,0,1, which argparse would take for a flag."""
    joined: list[str] = []
    for word in arguments:
        if joined and joined[-1] in _DASHED_VALUES and word.startswith("-") and not re.match(r"--[a-z]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return build_parser().parse_args(joined)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="qtldesk",
        description="Find the genes behind quantitative traits. With no command, or with files alone, "
        "the window opens.",
    )
    parser.add_argument("--version", action="version", version=f"qtldesk {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose[0].upper() + purpose[1:] + ".")

    info = command("info", "say what was read, and what the data checks found")
    _add_data(info)

    scan = command("scan", "scan the genome for a QTL and print the curve")
    _add_data(scan)
    _add_model(scan)
    _add_scan(scan)

    permute = command("permute", "find thresholds and p-values for a scan by permutation")
    _add_data(permute)
    _add_model(permute)
    _add_scan(permute)
    add = permute.add_argument_group("the permutations").add_argument
    add("--n", type=int, default=PermutationSettings.count, help="how many (default 1000)")
    add("--seed", type=int, default=PermutationSettings.seed, metavar="S", help="default 1")
    add("--threads", type=int, metavar="N", help="default: one for each core; the result is the same")

    fit = command("fit", "estimate the positions and effects of QTL, with standard errors")
    _add_data(fit)
    _add_model(fit)
    fit.add_argument(
        "--qtl",
        type=_locus,
        action="extend",
        nargs="+",
        required=True,
        metavar="CHR@CM",
        help="where to start; repeat it for more QTL",
    )
    fit.add_argument("--step", type=float, default=1.0, metavar="CM", help="of the curve that gives the intervals")
    fit.add_argument("--fixed", action="store_true", help="treat the positions as known")

    fit.add_argument(
        "--epistasis", action="extend", nargs="+", metavar="1:2", help="QTL that interact; 1:2=aa,dd for some terms"
    )

    search = command("search", "search for a model with several QTL")
    _add_data(search)
    _add_model(search)
    add = search.add_argument_group("the search").add_argument
    add("--criterion", choices=CRITERIA, help="penalised LOD (default) or BIC")
    add("--max-qtl", dest="most_qtl", type=int, metavar="K", help="default 10")
    add("--additive", dest="epistasis", action="store_false", help="try no interactions")
    add("--n", dest="permutations", type=int, metavar="N", help="permutations for the penalties (default 1000)")
    add("--seed", type=int, metavar="S", help="default 1")

    marker = command("marker", "estimate the linkage between one marker and a QTL")
    _add_data(marker)
    _add_model(marker)
    marker.add_argument("--marker", required=True, metavar="M")
    marker.add_argument("--unequal-variances", action="store_true", help="a variance for each QTL genotype")
    marker.add_argument("--moments", action="store_true", help="report the moment solution")

    add = command("simulate", "write a simulated cross in R/qtl's csv layout").add_argument
    add("--cross", dest="population", choices=POPULATIONS, default="f2", help="default f2")
    add("--individuals", type=int, metavar="N", help="default 200")
    add("--chromosomes", type=int, metavar="K", help="default 5")
    add("--length", type=float, metavar="CM", help="of each chromosome (default 100)")
    add("--spacing", type=float, metavar="CM", help="between markers (default 10)")
    add("--qtl", dest="loci", type=_locus, action="extend", nargs="+", metavar="CHR@CM", help="additive and equal")
    add("--heritability", type=float, metavar="H", help="of all QTL together (default 0.3)")
    add("--missing", type=float, metavar="SHARE", help="of the calls (default 0)")
    add("--errors", type=float, metavar="SHARE", help="of the calls that are wrong (default 0)")
    add("--seed", type=int, metavar="S", help="default 1")
    add("--out", required=True, metavar="FILE.csv")

    report = command("report", "write the report of a saved project")
    report.add_argument("project", metavar="PROJECT")
    report.add_argument("--out", required=True, metavar="FILE", help="PDF if it ends in .pdf, and otherwise HTML")

    _add_data(command("export", "write the data in R/qtl's csv layout"))
    template = command("template", "write a blank workbook to fill in")
    template.add_argument("--out", required=True, metavar="FILE.xlsx")

    self_test = command("self-test", "drive the real window through an example, a scan and a peak")
    self_test.add_argument("--screenshot", metavar="PNG", help="save a picture of the window")
    return parser


def _add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="the files of one data set, in any order")
    parser.add_argument("--out", metavar="FILE", help="write the result here, not to standard output")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add = parser.add_argument_group("reading the data").add_argument
    add("--cross", choices=CROSSES, help="the kind of cross")
    add("--codes", type=_list, metavar="AA,AB,BB", help="the genotype codes; then, if any, not BB and not AA")
    add("--missing", type=_list, metavar="WORDS", help="further spellings of a missing value")
    add("--no-call", action="append", metavar="CODE", help="a further spelling of a missing call; may be repeated")
    add("--parents", type=_list, metavar="FIRST,SECOND", help="the parents' names, or the IDs of their rows")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    add("--decimal", choices=DECIMAL_MARKS, help="the decimal mark, where 1,234 is ambiguous")
    add("--positions", choices=POSITION_UNITS, help="the map's unit; order estimates the distances")
    add("--distances", choices=DISTANCES, help="what the map's numbers are: positions, or distances to a neighbour")
    add("--keep", action="append", metavar="NAME", help="a row, hidden sheet or value that would be set aside")
    add("--ids", choices=ID_MATCHES, help="join only identical IDs, or even those that share just a number")
    add("--repeats", choices=REPEATS, help="what becomes of several rows with one individual's genotypes")
    add("--rows", choices=ROWS, help="what each row of the genotypes is")
    add("--column", dest="columns", action="append", metavar="NAME=ROLE", help=f"a column's role: {', '.join(ROLES)}")
    add("--family", dest="families", action="append", metavar="KEY=CROSS,P1,P2", help="a family's type and parents")
    add(
        "--family-by",
        metavar="file|prefix|COLUMN",
        help="what a family's key is (default: the file, or an ID's prefix)",
    )
    add("--outside-files", choices=["allow"], help="let a control file name files outside its folder")
    add("--map-function", choices=MAP_FUNCTIONS, help="default: the file's, or haldane")
    add("--error-prob", type=float, metavar="P", help="the genotyping error rate (default 0.0001)")


def _add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--project", metavar="FILE.qtldesk", help="keep the data and this analysis in a project")
    add = parser.add_argument_group("the model").add_argument
    add("--trait", required=True, metavar="T", help="the trait to map")
    add("--covariate", dest="covariates", action="append", metavar="NAME", help="a covariate; may be repeated")
    add("--effects", choices=EFFECTS, help="an F2's effects (default full)")
    add("--algorithm", choices=ALGORITHMS, help="default em")
    add("--probabilities", choices=PROBABILITIES, help="from all markers (default), or the two flanking ones")
    add("--cofactors", dest="cofactor_count", type=int, metavar="N", help="select this many cofactors")
    add("--cofactor", dest="cofactors", action="extend", nargs="+", metavar="MARKER", help="a named cofactor")
    add("--cofactor-dominance", action="store_true", help="give cofactors a dominance term too")
    add("--alleles", choices=ALLELES, help="with several lines: whether families share effects (default shared)")
    add("--variances", choices=VARIANCES, help="with several lines: one residual variance, or one for each family")
    add("--counts", metavar="COLUMN", help="the number of measurements behind each value")
    add("--repeatability", type=float, metavar="T", help="for weighting means; default: estimated from the repeats")
    add("--family-environment", action="store_true", help="outbred families: a variance that each family shares")
    add("--next-markers", action="store_true", help="outbred families: allow for QTL beyond the next markers")
    add("--window", type=float, metavar="CM", help="drop cofactors this near the flanking markers (default 10)")


def _add_scan(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the scan").add_argument
    add("--method", choices=METHODS, help="default em, or cim with cofactors; vc for outbred families")
    add("--step", type=float, default=1.0, metavar="CM", help="default 1; 0 scans the markers only")
    add("--chr", type=_list, metavar="1,4", help="scan these chromosomes only")


def _list(text: str) -> tuple[str, ...]:
    return tuple(part.strip() for part in text.split(","))


def _locus(text: str) -> Locus:
    chromosome, _, position = text.rpartition("@")
    try:
        if chromosome:
            return Locus(chromosome, float(position))
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"“{text}” is not a chromosome and a position, such as 5@28")


def _given(arguments: argparse.Namespace, kind: Any) -> dict[str, Any]:
    """The flags that were given and that are named like the fields of `kind`."""
    values = {field.name: getattr(arguments, field.name, None) for field in fields(kind)}
    return {name: tuple(v) if isinstance(v, list) else v for name, v in values.items() if v is not None}


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    return ReadOptions(**_given(arguments, ReadOptions))


def model_settings(arguments: argparse.Namespace) -> ModelSettings:
    return ModelSettings(**_given(arguments, ModelSettings))


def scan_settings_of(study: Study, arguments: argparse.Namespace) -> ScanSettings:
    model = model_settings(arguments)
    if arguments.method == "cim" and arguments.cofactor_count == 0:
        return ScanSettings(model=model, method="cim", step=arguments.step, chromosomes=arguments.chr)
    return scan_settings(study, model, arguments.method, arguments.step, arguments.chr)


def fit_settings(arguments: argparse.Namespace) -> FitSettings:
    epistasis = tuple(map(Interaction.parse, arguments.epistasis or ()))
    return FitSettings(
        model=model_settings(arguments),
        qtl=tuple(arguments.qtl),
        epistasis=epistasis,
        fixed=arguments.fixed,
        step=arguments.step,
    )


def search_settings(arguments: argparse.Namespace) -> SearchSettings:
    return SearchSettings(model=model_settings(arguments), **_given(arguments, SearchSettings))


def marker_settings(arguments: argparse.Namespace) -> MarkerSettings:
    return MarkerSettings(model=model_settings(arguments), **_given(arguments, MarkerSettings))


def experiment(arguments: argparse.Namespace) -> Experiment:
    qtl = tuple(PlannedQtl(locus.chromosome, locus.position) for locus in arguments.loci or ())
    return Experiment(qtl=qtl, **_given(arguments, Experiment))
