"""Seeded simulation of crosses."""
