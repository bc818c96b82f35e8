"""Genome scans for one QTL, and their peaks."""
