"""Scans, thresholds and fits of a cross with a polygenic term."""
