"""Files to engine objects, and back.

A format's reader only finds the parts of its files and returns a `Draft`. `assemble` does the rest, in the same
way for every format: numbers, genotype codes, the cross, the map and the joins.
"""
