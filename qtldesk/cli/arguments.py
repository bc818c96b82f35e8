"""The parser: a command for each analysis of the catalogue, and a few that write files or draw."""

import argparse
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from qtldesk.cli.flags import add_options, add_reading_flags, add_simulation_flags
from qtldesk.engine.core.errors import InputError
from qtldesk.engine.core.prose import capitalised
from qtldesk.project.analysis import Analysis
from qtldesk.project.catalogue import ANALYSES
from qtldesk.project.settings import ModelUse, own_options
from qtldesk.version import VERSION

#: The commands that are no analyses, each with its purpose.
_OTHER_COMMANDS = {
    "simulate": "write a simulated cross in R/qtl's csv layout",
    "report": "write the report of a saved project",
    "export": "write the data in R/qtl's csv layout",
    "template": "write a blank workbook to fill in",
    "self-test": "drive the real window through an example, a scan and a peak",
}
COMMANDS = {analysis.key: analysis.purpose for analysis in ANALYSES} | _OTHER_COMMANDS

#: Their values may start with a dash, as in --codes -1,0,1, which argparse would take for a flag.
_DASHED_VALUES = ("--codes", "--missing", "--no-call", "--keep")
_FLAG = re.compile(r"--[a-z]")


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
    words: list[str] = []
    for word in arguments:
        is_dashed_value = word.startswith("-") and not _FLAG.match(word)
        if words and words[-1] in _DASHED_VALUES and is_dashed_value:
            words[-1] += f"={word}"
        else:
            words.append(word)
    return build_parser().parse_args(words)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="qtldesk",
        description="Find the genes behind quantitative traits. With no command, or with files alone, "
        "the window opens.",
    )
    parser.add_argument("--version", action="version", version=f"qtldesk {VERSION}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    commands = {
        name: subparsers.add_parser(name, help=purpose, description=f"{capitalised(purpose)}.")
        for name, purpose in COMMANDS.items()
    }
    for analysis in ANALYSES:
        _add_analysis(commands[analysis.key], analysis)

    add_simulation_flags(commands["simulate"].add_argument)
    commands["simulate"].add_argument("--out", required=True, metavar="FILE.csv")
    commands["report"].add_argument("project", metavar="PROJECT")
    commands["report"].add_argument(
        "--out", required=True, metavar="FILE", help="PDF if it ends in .pdf, and otherwise HTML"
    )
    _add_data(commands["export"])
    _accept_an_error_rate(commands["export"])
    commands["template"].add_argument("--out", required=True, metavar="FILE.xlsx")
    commands["self-test"].add_argument("--screenshot", metavar="PNG", help="save a picture of the window")
    return parser


def _add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="the files of one data set, in any order")
    parser.add_argument("--out", metavar="FILE", help="write the result here, not to standard output")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_reading_flags(parser.add_argument_group("reading the data").add_argument)


def _add_analysis(parser: argparse.ArgumentParser, analysis: Analysis[Any, Any]) -> None:
    _add_data(parser)
    parser.add_argument("--project", metavar="FILE.qtldesk", help="keep the data and this analysis in a project")
    if analysis.model_use is ModelUse.NONE:
        _accept_an_error_rate(parser)
    else:
        # One flag states the map function both of the files and of the model.
        of_the_model = [one for one in analysis.model_use.options if one.name != "map_function"]
        add_options(parser.add_argument_group("the model").add_argument, of_the_model)

    add = parser.add_argument_group("the analysis").add_argument
    add_options(add, own_options(analysis.settings))
    if analysis.run_on_threads is not None:
        add("--threads", type=int, metavar="N", help="default: one for each core; the result is the same")


def _accept_an_error_rate(parser: argparse.ArgumentParser) -> None:
    """It has no part here, but a script may give every command the same flags about its data."""
    parser.add_argument("--error-prob", type=float, help=argparse.SUPPRESS)
