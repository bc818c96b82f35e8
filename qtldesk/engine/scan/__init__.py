"""Genome scans for one QTL."""
