"""A covariate that interacts with the QTL: the statistics for its permutations, and what a fit says of it."""
