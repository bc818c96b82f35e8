"""The command line: argument parsing and printing only."""

COMMANDS = ("info", "scan", "fit", "export", "template", "self-test")
