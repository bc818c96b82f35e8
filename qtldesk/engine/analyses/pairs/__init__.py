"""The two-dimensional scan, and its thresholds."""
