"""The largest input that is read. Each limit is far above real data, and is checked before memory is spent."""

from collections import Counter
from collections.abc import Iterable

from qtldesk.engine.core.errors import InputError

MOST_BYTES = 1_000_000_000
MOST_CELLS = 200_000_000
#: Rows or columns of one table.
MOST_LINES = 1_000_000
#: Of a zip or a workbook: its files, and how many times its own size it may unpack to.
MOST_MEMBERS = 2000
MOST_EXPANSION = 150
#: Bytes that are harmless, however tightly they were packed.
_ALWAYS_UNPACKED = 20_000_000
LONGEST_CHROMOSOME = 20_000  # cM


def require_bytes(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{name} holds {size / 1e9:,.1f} GB, and the limit is {MOST_BYTES / 1e9:g} GB.")


def require_unpacked_size(name: str, size: int, packed: int) -> None:
    require_bytes(f"{name}, unpacked,", size)
    if size > most_unpacked(packed):
        raise InputError(
            f"{name} would unpack to {size / 1e6:,.0f} MB or more, over {MOST_EXPANSION} times its size, which is "
            "beyond the limit. If it is real data, unpack it or save it as CSV first."
        )


def most_unpacked(packed: int) -> int:
    """The most bytes that a file of `packed` bytes may unpack to."""
    return min(max(_ALWAYS_UNPACKED, MOST_EXPANSION * packed), MOST_BYTES)


def require_cells(name: str, blocks: Iterable[bytes]) -> None:
    """Count a large text's cells by their separators, a block at a time, which takes a second and no memory."""
    separators: Counter[bytes] = Counter()
    for block in blocks:
        separators.update({mark: block.count(mark) for mark in (b",", b";", b"\t")})
        if max(separators.values()) > MOST_CELLS:
            raise InputError(f"{name} has over {MOST_CELLS:,} cells, which is the limit.")


def require_shape(name: str, rows: int, columns: int) -> None:
    if max(rows, columns) > MOST_LINES or rows * columns > MOST_CELLS:
        raise InputError(
            f"{name} has at least {rows:,} rows and {columns:,} columns. The limit is {MOST_LINES:,} of "
            f"either, and {MOST_CELLS:,} cells."
        )
