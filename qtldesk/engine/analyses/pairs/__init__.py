"""The two-dimensional scan, and its thresholds.

Two positions are scanned as one locus whose genotypes are their combinations, so a trait model's own statistic serves.
The *additive* model has each QTL's effects, and the *full* model their products too.
"""
