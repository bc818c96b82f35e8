"""The command line: argument parsing and printing only."""

COMMANDS = (
    "info",
    "scan",
    "permute",
    "fit",
    "search",
    "marker",
    "simulate",
    "report",
    "export",
    "template",
    "self-test",
)
