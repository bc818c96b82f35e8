"""Judging a large table by a part of it."""


def thinned(count: int, most: int) -> slice:
    """Every so-manyth of `count` rows, spread evenly, so that no more than `most` are left."""
    return slice(None, None, 1 + count // most)
