"""What a fit says of a covariate that interacts with the QTL."""
