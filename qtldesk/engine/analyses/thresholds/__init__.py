"""Genome-wide thresholds by permutation."""
