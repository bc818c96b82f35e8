"""The data of one experiment: its population, map and traits, and the edits that can be made to it."""
