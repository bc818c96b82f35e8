"""The main window, which wires the rest together."""
