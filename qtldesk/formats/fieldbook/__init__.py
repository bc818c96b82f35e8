"""A table of traits as a field book: its plots, their layout, and which entries are parents or checks."""
