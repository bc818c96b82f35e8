"""The command line: parsing and printing only. The catalogue gives it a command for each analysis."""
