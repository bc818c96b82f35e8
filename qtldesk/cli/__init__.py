"""The command line: argument parsing and printing only."""

COMMANDS = ("info", "scan", "permute", "fit", "search", "marker", "simulate", "export", "template", "self-test")
