"""Data in the layouts that other people and programs read."""
