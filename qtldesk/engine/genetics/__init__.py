"""Inheritance, on plain arrays: types of cross, genotype probabilities, pedigrees and sharing."""
