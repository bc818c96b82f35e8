"""The settings and results of those analyses that join several steps of the engine."""
