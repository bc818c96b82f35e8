"""Estimates and standard errors for one QTL in a cross."""
