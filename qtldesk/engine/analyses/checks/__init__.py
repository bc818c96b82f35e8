"""Checks that find faults in the data before they mislead. `checks.CHECKS` lists them.

Each test allows for the number of markers, individuals or traits that it looks at, so clean data stays quiet.
"""
