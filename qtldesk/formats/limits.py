"""The largest input that is read. Each limit is far above real data, and is checked before memory is spent."""

from qtldesk.engine.errors import InputError

MOST_BYTES = 1_000_000_000
MOST_CELLS = 200_000_000
#: Rows or columns of one table.
MOST_LINES = 1_000_000
#: Of a zip or a workbook: its files, and how many times its own size it may unpack to.
MOST_MEMBERS = 2000
MOST_EXPANSION = 150
LONGEST_CHROMOSOME = 20_000  # cM


def require_bytes(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{name} holds {size / 1e9:,.1f} GB, and the limit is {MOST_BYTES / 1e9:g} GB.")


def require_shape(name: str, rows: int, columns: int) -> None:
    if max(rows, columns) > MOST_LINES or rows * columns > MOST_CELLS:
        raise InputError(
            f"{name} has at least {rows:,} rows and {columns:,} columns. The limit is {MOST_LINES:,} of "
            f"either, and {MOST_CELLS:,} cells."
        )
