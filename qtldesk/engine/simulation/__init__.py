"""Seeded simulation of studies with known QTL.

A plan and its seed decide every call and value, and the examples and lessons depend on that. So the order in which
random numbers are drawn is part of the behaviour of this package.
"""
