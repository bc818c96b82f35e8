"""The flags of the commands: those that follow from options, and those for reading and for simulating data."""

import argparse
from collections.abc import Callable, Iterable
from dataclasses import fields
from typing import Any

from qtldesk.engine.analyses.classroom.experiment import Experiment, with_effects
from qtldesk.engine.analyses.classroom.populations import population_name
from qtldesk.engine.analyses.estimates.settings import Locus
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.options import REQUIRED, Listed, Option
from qtldesk.engine.genetics.crosses.naming import NAMES
from qtldesk.engine.genetics.maps import MAP_FUNCTIONS
from qtldesk.formats.common import options as reading
from qtldesk.formats.common.options import ReadOptions

#: The `add_argument` of a parser, or of a group of its flags.
AddFlag = Callable[..., object]

_GENERATIONS_HELP = "of an advanced intercross: 8 for an F8"


def add_options(add: AddFlag, options: Iterable[Option]) -> None:
    """A flag that is not given leaves None, so that the settings alone hold the defaults."""
    for one in options:
        add(f"--{one.flag}", dest=one.name, help=one.help.replace("%", "%%"), default=None, **_how_to_parse(one))


def _how_to_parse(one: Option) -> dict[str, Any]:
    if one.kind is bool:
        return {"action": "store_false" if one.default else "store_true"}
    how = {"type": _converter(one.kind), "metavar": one.metavar, "required": one.default is REQUIRED}
    if one.choices is not None:
        return how | {"choices": list(one.choices)}
    if not one.is_list:
        return how
    if one.listed is Listed.COMMAS:
        return how | {"type": _comma_list}
    if one.listed is Listed.SPACES:
        return how | {"action": "extend", "nargs": "+"}
    return how | {"action": "append"}


def _converter(kind: Any) -> Callable[[str], Any]:
    """A type such as `Locus` reads itself from text, and says itself what is wrong with it."""
    if not hasattr(kind, "parse"):
        return kind

    def convert(text: str) -> Any:
        try:
            return kind.parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error).removesuffix(".")) from None

    return convert


def _comma_list(text: str) -> tuple[str, ...]:
    return tuple(part.strip() for part in text.split(","))


def add_reading_flags(add: AddFlag) -> None:
    roles = ", ".join(reading.ROLES)
    add("--cross", metavar="NAME", help=f"the kind of cross: {NAMES}")
    add("--generations", type=int, metavar="N", help=_GENERATIONS_HELP)
    add("--codes", type=_comma_list, metavar="AA,AB,BB", help="the genotype codes; then, if any, not BB and not AA")
    add("--missing", type=_comma_list, metavar="WORDS", help="further spellings of a missing value")
    add("--no-call", action="append", metavar="CODE", help="a further spelling of a missing call; may be repeated")
    add("--parents", type=_comma_list, metavar="FIRST,SECOND", help="the parents' names, or the IDs of their rows")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    add("--decimal", choices=reading.DECIMAL_MARKS, help="the decimal mark, where 1,234 is ambiguous")
    add("--positions", choices=reading.POSITION_UNITS, help="the map's unit; order estimates the distances")
    add(
        "--distances",
        choices=reading.DISTANCES,
        help="what the map's numbers are: positions, or distances to a neighbour",
    )
    add("--keep", action="append", metavar="NAME", help="a row, hidden sheet or value that would be set aside")
    add("--ids", choices=reading.ID_MATCHES, help="join only identical IDs, or even those that share just a number")
    add("--repeats", choices=reading.REPEATS, help="what becomes of several rows with one individual's genotypes")
    add("--rows", choices=reading.ROWS, help="what each row of the genotypes is")
    add("--column", dest="columns", action="append", metavar="NAME=ROLE", help=f"a column's role: {roles}")
    add("--family", dest="families", action="append", metavar="KEY=CROSS,P1,P2", help="a family's type and parents")
    add(
        "--family-by",
        metavar="file|prefix|COLUMN",
        help="what a family's key is (default: the file, or an ID's prefix)",
    )
    parts = ", ".join(reading.LAYOUT_PARTS)
    add("--layout", action="append", metavar="PART=COLUMN", help=f"a field book's column for: {parts}")
    add("--entry", dest="entries", action="append", metavar="NAME=KIND", help="an entry is a line, parent or check")
    add("--wide", choices=reading.WIDE, help="what columns such as yield_A and yield_B are")
    add(
        "--progeny-selfings",
        action="append",
        metavar="TRAIT=N",
        help="a trait is the mean of progeny selfed N times, or with 0 the plant's own",
    )
    add("--outside-files", choices=["allow"], help="let a control file name files outside its folder")
    add("--map-function", choices=MAP_FUNCTIONS, help="default: the file's, or haldane")


def add_simulation_flags(add: AddFlag) -> None:
    locus = _converter(Locus)
    add(
        "--cross",
        dest="population",
        metavar="NAME",
        default="f2",
        help=f"diallel, sibpairs, sibships, {NAMES} (default f2)",
    )
    add("--generations", type=int, metavar="N", help=_GENERATIONS_HELP)
    add("--individuals", type=int, metavar="N", help="default 200")
    add("--chromosomes", type=int, metavar="K", help="default 5")
    add("--length", type=float, metavar="CM", help="of each chromosome (default 100)")
    add("--spacing", type=float, metavar="CM", help="between markers (default 10)")
    add(
        "--qtl",
        dest="loci",
        type=locus,
        action="extend",
        nargs="+",
        metavar="CHR@CM",
        help="where each QTL lies",
    )
    add("--additive", type=float, action="extend", nargs="+", metavar="A", help="each QTL's own a (default 1)")
    add("--dominance", type=float, action="extend", nargs="+", metavar="D", help="each QTL's own d (default 0)")
    add("--heritability", type=float, metavar="H", help="of all QTL together (default 0.3)")
    add("--residual-sd", type=float, metavar="SD", help="in place of the heritability")
    add("--missing", type=float, metavar="SHARE", help="of the calls (default 0)")
    add("--errors", type=float, metavar="SHARE", help="of the calls that are wrong (default 0)")
    add("--seed", type=int, metavar="S", help="default 1")


def given(parsed: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """The values of those of these flags that were given."""
    values = {name: getattr(parsed, name, None) for name in names}
    stated = {name: value for name, value in values.items() if value is not None}
    return {name: tuple(value) if isinstance(value, list) else value for name, value in stated.items()}


def read_options(parsed: argparse.Namespace) -> ReadOptions:
    return ReadOptions(**given(parsed, (field.name for field in fields(ReadOptions))))


def experiment(parsed: argparse.Namespace) -> Experiment:
    stated = given(parsed, (field.name for field in fields(Experiment)))
    stated["population"] = population_name(parsed.population, parsed.generations)
    if "residual_sd" in stated:
        if "heritability" in stated:
            raise InputError("--heritability and --residual-sd both set the noise. Give one of them.")
        stated["heritability"] = None
    return with_effects(Experiment(**stated), parsed.loci or (), parsed.additive or (), parsed.dominance or ())
