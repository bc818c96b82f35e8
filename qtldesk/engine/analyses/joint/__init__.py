"""Scans, thresholds and fits of several values of each line at once: environments, or traits."""
