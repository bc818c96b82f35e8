"""The command line: argument parsing and printing only."""

COMMANDS = ("info", "scan", "permute", "fit", "export", "template", "self-test")
