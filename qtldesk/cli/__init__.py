"""The command line: argument parsing and printing only."""

COMMANDS = ("info", "scan", "permute", "fit", "search", "marker", "export", "template", "self-test")
