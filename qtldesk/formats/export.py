"""Writing tables, and files that are either whole or absent."""

import csv
import io
import os
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from qtldesk.engine.errors import InputError
from qtldesk.formats.numbers import is_number


def csv_text(rows: Iterable[Sequence[object]], separator: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def as_text_cell(cell: str) -> str:
    """Guard text that a spreadsheet would run as a formula. Numbers, negative ones too, stay as they are."""
    return f"'{cell}" if cell.lstrip()[:1] in tuple("=+-@") and len(cell) > 1 and not is_number(cell) else cell


def write_file(path: Path, data: bytes, keep: Iterable[Path] = ()) -> None:
    """Replace `path` in one step, so that a failure leaves what was there. It must not be one of `keep`."""
    temporary = None
    try:
        if path.exists() and any(other.exists() and path.samefile(other) for other in keep):
            raise InputError(f"{path} is one of the data files, which are never changed. Choose another name.")
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a device or a pipe, which must not be replaced
            return
        target = path.resolve()
        mode = target.stat().st_mode if target.exists() else 0o644
        with tempfile.NamedTemporaryFile(dir=target.parent, prefix=".qtldesk-", delete=False) as file:
            temporary = Path(file.name)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.chmod(mode & 0o777)
        temporary.replace(target)
    except OSError as error:
        if temporary is not None:
            temporary.unlink(missing_ok=True)
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None
