"""The one place where a file's bytes become text, and where messages get their file and line."""

import codecs
import os
import re

from ..core import InputError, TooLargeError, file_path, notify

MAX_BYTES = 1 << 30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w.-]+)["']""")
_MAX_CAUSE = 400


class Document:
    """A decoded file with "\\n" line ends."""

    def __init__(self, path: str | os.PathLike[str], encoding: str | None = None) -> None:
        self.path, self.encoding = file_path("the file", path), encoding
        text = self._decode(self._read()).lstrip("\ufeff").removesuffix("\x1a")
        self.text = re.sub("\r+\n|\r", "\n", text) if "\r" in text else text
        if "\0" in self.text:
            raise self.error(self.line_at(self.text.index("\0")), "this is not a text file")
        if not self.text or self.text.isspace():
            raise self.error(1, "the file is empty")

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def error(self, line: int | None, cause: str, kind: type[InputError] = InputError) -> InputError:
        if len(cause) > _MAX_CAUSE:
            cause = f"{cause[: _MAX_CAUSE // 2]} ... {cause[-_MAX_CAUSE // 2 :]}"
        return kind(f"{self.path}{'' if line is None else f', line {line}'}: {cause}")

    def mention(self, remark: str) -> None:
        notify(f"{self.path}: {remark[:_MAX_CAUSE]}")

    def ignore(self, what: str, names: object) -> None:
        """Mention the names of whatever was left unread, if there are any."""
        if listed := ", ".join(map(repr, sorted(names))):  # type: ignore[call-overload]
            self.mention(f"ignored {what}: {listed}")

    def _read(self) -> bytes:
        try:
            with open(self.path, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                data = b"" if size > MAX_BYTES else file.read(size + 1 if size else MAX_BYTES + 1)
        except (OSError, ValueError) as error:
            raise self.error(None, f"cannot be read: {getattr(error, 'strerror', error)}") from None
        if max(size, len(data)) > MAX_BYTES:
            raise self.error(None, f"the file is above the limit of {MAX_BYTES >> 20:,} MB", TooLargeError)
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"\xfd7zXZ")):
            raise self.error(None, "this is a workbook or an archive: save it as CSV, or unpack it")
        return data

    def _decode(self, data: bytes) -> str:
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), self.encoding)
        if encoding is None and len(data) > 1 and (data[0] == 0) != (data[1] == 0):
            encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
        if encoding is None and (declared := _DECLARED.match(data)):
            encoding = declared[1].decode()
        try:
            return data.decode(encoding or "utf-8")
        except LookupError:
            raise self.error(None, f"unknown encoding {encoding!r}") from None
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            if encoding is not None:
                raise self.error(line, f"the text is damaged, truncated or not {encoding}") from None
        if not data.decode(errors="ignore").isascii():
            raise self.error(line, "the text is only partly UTF-8: repair this line, or set --encoding")
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            raise self.error(line, "the text is neither UTF-8 nor Windows-1252: set --encoding") from None
        self.mention(
            f"line {line} is not UTF-8, so the file was read as Windows-1252; set --encoding if ids look wrong"
        )
        return text
