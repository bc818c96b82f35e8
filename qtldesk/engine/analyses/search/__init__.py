"""The automatic search for a model with several QTL."""
