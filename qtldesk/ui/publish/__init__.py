"""Figures, tables and reports as files."""
