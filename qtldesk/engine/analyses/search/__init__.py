"""The automatic search for a model with several QTL, by forward and backward selection (Manichaikul et al. 2009).

A model's score is its LOD less a penalty. `search` runs the whole, `stepwise` takes the steps, and `offers` says which
steps are worth trying.
"""
