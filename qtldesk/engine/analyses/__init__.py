"""The analyses. Each is a generator that takes a study and settings, and ends in a result."""
