"""A file's bytes, and its text. This is the one place where input is decoded."""

import codecs
import re
import unicodedata
from functools import cached_property
from pathlib import Path

from qtldesk.engine.errors import InputError
from qtldesk.formats.limits import require_bytes
from qtldesk.formats.options import Question

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5", "cp874"]
_INVISIBLE = {0xFEFF: None, 0x200B: None, 0xA0: " "}
_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")


class Source:
    """`path` is None for a member of an archive."""

    def __init__(self, name: str, data: bytes, path: Path | None = None, encoding: str | None = None) -> None:
        self.name, self.data, self.path, self.encoding = name, data, path, encoding
        self.warnings: list[str] = []

    @classmethod
    def open(cls, path: Path, encoding: str | None = None) -> "Source":
        try:
            if path.is_dir():
                raise InputError(f"{path} is a folder. Choose the data files inside it.")
            require_bytes(path.name, path.stat().st_size)
            with path.open("rb") as file:
                data = file.read(path.stat().st_size or 2**26)  # a pipe has no size
        except FileNotFoundError:
            raise InputError(f"There is no file {path}.") from None
        except (OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}.") from None
        return cls(path.name, data, path, encoding)

    @cached_property
    def text(self) -> str:
        """With every line end as a newline, and accents composed."""
        text = self._decode().replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        if _NOT_TEXT.search(text, 0, 65536) or "\x00" in text:
            raise InputError(f"{self.name} is not a text file, or holds control characters. Save it as CSV or .xlsx.")
        if not text or text.isspace():
            raise InputError(f"{self.name} is empty.")
        if not text.isascii():
            text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
        return text

    def _decode(self) -> str:
        declared = next((name for mark, name in _MARKS if self.data.startswith(mark)), None)
        head = self.data[:400]
        if declared is None and head.count(0) > len(head) / 4:
            declared = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        encoding = declared or self.encoding
        try:
            return self.data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
            if declared:
                raise InputError(f"{self.name} is damaged near line {line}, or is not a text file.") from None
            if encoding:
                text = f"{self.name}, line {line}, is not {encoding} text."
                raise Question(text, "encoding", hint="with the file's own encoding") from None
        return self._decode_code_page()

    def _decode_code_page(self) -> str:
        words = re.findall(rb"[^,;\t\r\n]{0,40}?[\x80-\xff][^,;\t\r\n]{0,40}", _around_high_bytes(self.data))
        encoding = "cp1252"
        # Latin alphabets put accents among plain letters. Other scripts fill whole words.
        if any(re.search(rb"[\x80-\xff]{3}", word) for word in words):
            from charset_normalizer import from_bytes

            guess = from_bytes(b" ".join(words) * 4, cp_isolation=_CODE_PAGES).best()
            encoding = guess.encoding if guess else encoding
        example = words[0].decode(encoding, "replace").strip() if words else ""
        self.warnings.append(
            f"{self.name} does not state its text encoding and was read as {encoding}. If “{example}” is "
            "misspelt, state the encoding (--encoding) or save the file as UTF-8."
        )
        return self.data.decode(encoding, "replace")


def _around_high_bytes(data: bytes) -> bytes:
    """The first few hundred stretches that hold bytes beyond ASCII."""
    found = zip(range(300), re.finditer(rb"[\x80-\xff][^,;\t\r\n]{0,40}", data), strict=False)
    return b"\n".join(re.split(rb"[,;\t\r\n]", data[max(m.start() - 30, 0) : m.end()])[-1] for _, m in found)
