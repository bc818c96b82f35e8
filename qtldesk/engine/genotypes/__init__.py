"""Cross types, and the probability of each genotype at any position: Q."""
