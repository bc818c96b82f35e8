"""The models of a trait. Each turns genotype probabilities, or relatives' sharing, into a likelihood."""
