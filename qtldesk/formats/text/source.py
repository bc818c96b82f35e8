"""A file's bytes, and its text. This is the one place where input is decoded."""

import codecs
import gzip
import io
import re
import unicodedata
import zlib
from functools import cached_property
from pathlib import Path

from qtldesk.engine.core.errors import InputError
from qtldesk.engine.data.decisions import Decision
from qtldesk.formats.common import limits
from qtldesk.formats.common.options import Question
from qtldesk.formats.common.remarks import Remarks
from qtldesk.formats.text.encodings import likely_code_pages, telling_cells

#: The share of a reading's progress that goes to splitting the files into cells.
PARSING_SHARE = 0.8

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Bytes that are read at a time to count a large file's cells, and the most that is taken from a pipe.
_BLOCK_BYTES = 2**22
_PIPE_BYTES = 2**26
_GZIP = b"\x1f\x8b"
_INVISIBLE = {0xFEFF: None, 0x200B: None, 0xA0: " "}
_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")


class Source:
    """`path` is None for a member of an archive. Gzipped data is unpacked."""

    def __init__(self, name: str, data: bytes, path: Path | None = None, encoding: str | None = None) -> None:
        self.name = name
        self.path = path
        self.encoding = encoding
        self.data = _gunzipped(name, data) if data.startswith(_GZIP) else data
        self.warnings: Remarks = []

    @classmethod
    def open(cls, path: Path, encoding: str | None = None) -> "Source":
        try:
            if path.is_dir():
                raise InputError(f"{path} is a folder. Choose the data files inside it.")
            size = path.stat().st_size
            limits.require_bytes(path.name, size)
            with path.open("rb") as file:
                if size > limits.MOST_CELLS:
                    limits.require_cells(path.name, iter(lambda: file.read(_BLOCK_BYTES), b""))
                    file.seek(0)
                data = file.read(size or _PIPE_BYTES)  # a pipe has no size
        except FileNotFoundError:
            raise InputError(f"There is no file {path}.") from None
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}.") from None
        return cls(path.name, data, path, encoding)

    @cached_property
    def text(self) -> str:
        """With every line end as a newline, and accents composed."""
        text = self._decode().replace("\r\n", "\n").replace("\r", "\n")
        text = text.rstrip("\x1a")  # DOS marks the end of a file so
        if _NOT_TEXT.search(text, 0, 65536) or "\x00" in text:
            raise InputError(f"{self.name} is not a text file, or holds control characters. Save it as CSV or .xlsx.")
        if not text or text.isspace():
            raise InputError(f"{self.name} is empty.")
        if not text.isascii():
            text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
        return text

    def _decode(self) -> str:
        declared = _evident_encoding(self.data)
        encoding = declared or self.encoding
        try:
            return self.data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
            if declared:
                raise InputError(f"{self.name} is damaged near line {line}, or is not a text file.") from None
            if encoding:
                text = f"{self.name}, line {line}, is not {encoding} text."
                raise Question(text, "encoding", self._previews(), hint="with the file's own encoding") from None
        return self._decode_code_page()

    def _decode_code_page(self) -> str:
        (encoding, spelling), *others = self._previews()
        text = (
            f"{self.name} does not state its text encoding and was read as {encoding}, in which {spelling}. If that "
            "is misspelt, choose another encoding, or save the file as UTF-8."
        )
        self.warnings.append(Decision("encoding", f"accents guessed: {spelling}", text, tuple(others[:4])))
        return self.data.decode(encoding, "replace")

    def _previews(self) -> list[tuple[str, str]]:
        """The likely code pages, the best first, each with how it spells a cell."""
        cells = telling_cells(self.data) or [b""]
        example = max(cells[:20], key=lambda cell: len({byte for byte in cell if byte > 127}))
        best, *others = likely_code_pages(cells)
        pages = [best, *(page for page in others if _can_decode(cells, page))]
        return [(page, f"a cell reads “{example.decode(page, 'replace').strip()}”") for page in pages]


def _evident_encoding(data: bytes) -> str | None:
    """By a byte-order mark, or by the zero bytes that UTF-16 has beside each plain letter."""
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    if head.count(0) <= len(head) / 4:
        return None
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def _can_decode(cells: list[bytes], page: str) -> bool:
    return "\N{REPLACEMENT CHARACTER}" not in b" ".join(cells).decode(page, "replace")


def _gunzipped(name: str, packed: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(packed)) as file:
            data = file.read(limits.most_unpacked(len(packed)) + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{name} is a damaged .gz file, or was cut short. Copy or download it again.") from None
    limits.require_unpacked_size(name, len(data), len(packed))
    return data
