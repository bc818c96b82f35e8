"""Genotype codes become calls, in one cross or in several families."""
