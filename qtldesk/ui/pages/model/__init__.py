"""The page on which a model with several QTL is built, and its tabs."""
