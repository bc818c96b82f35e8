"""Estimates and standard errors at a chosen position."""
