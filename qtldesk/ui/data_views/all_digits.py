"""A table shows ten digits of a value, and a transformed trait has more. Its export has them all."""

from collections.abc import Callable

from qtldesk.engine.data.trait import Trait
from qtldesk.project.blocks import Export, in_full


def with_all_digits(shown: Export, subject_of: Callable[[int], object]) -> Export:
    """`subject_of` says what each column holds."""
    headings, *rows = (list(row) for row in shown.cells)
    for column in range(len(headings)):
        trait = subject_of(column)
        if isinstance(trait, Trait) and trait.is_numeric:
            for row, value in zip(rows, trait.values.tolist(), strict=True):
                row[column] = in_full(value)
    return Export([headings, *rows], shown.numeric)
