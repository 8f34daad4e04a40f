"""The bytes of a file, and the text in them."""

import codecs
import os
from pathlib import Path

from ousym.config import limits, readable
from ousym.errors import InputError, TooLargeError

#: Stands for a letter of an unknown code page. It may be in a label, but never in an entry.
UNKNOWN_LETTER = "\N{REPLACEMENT CHARACTER}"

# UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
_MARKED_ENCODINGS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
# The Windows code pages agree on ASCII, curly quotes, the dash and the hard space.
_COMMON_BYTES = bytes(range(128)) + b"\x91\x92\x93\x94\x96\xa0"
_ANY_CODE_PAGE = "".join(
    bytes([byte]).decode("cp1252") if byte in _COMMON_BYTES else UNKNOWN_LETTER
    for byte in range(256)
)


def max_bytes() -> int:
    """The largest input: 16 MB, or more if the limit on the dimension is raised."""
    return 64 * max(limits.dimension, 500) ** 2


def check_size(size: int, subject: str) -> None:
    if size > max_bytes():
        raise TooLargeError(
            f"{subject} is larger than the limit of {readable(max_bytes())} bytes. "
            "Keep only the matrix in it, or raise ousym.limits.dimension, which sets this limit."
        )


def check_counts(text: str) -> None:
    """Refuse an oversized matrix or model before a parser builds it."""
    check_size(len(text), "The text")
    most = 5 * max(limits.dimension, 500) ** 2
    if max(*map(text.count, ",[("), len(text.split(None, most))) > most:
        raise TooLargeError(
            "The text has more entries than any matrix within the limit. "
            "To go on, raise ousym.limits.dimension."
        )


def check_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Received a value of type {type(path).__name__}. Give a file's path.")


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The contents of a file or a pipe."""
    try:
        with Path(path).expanduser().open("rb") as file:
            data = file.read(max_bytes() + 1)
    except FileNotFoundError:
        raise InputError(f"There is no such file. Check the path, from {Path.cwd()}.") from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot open this: {reason}. Give a readable file.") from None
    check_size(len(data), "The file")
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text with Unix line ends, from UTF-8, UTF-16, UTF-32 or a Windows code page."""
    encoding = encoding or _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Use one like 'cp1252'.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"The file is not valid {encoding}. Save it as UTF-8.") from None
        text = data.decode("latin-1").translate(_ANY_CODE_PAGE)
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # DOS ends a file with Ctrl-Z
    if "\0" in text:
        raise InputError(
            "The file is neither text nor in a known binary format. Save it as CSV or JSON."
        )
    return unix_lines(text)


def unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _evident_encoding(data: bytes) -> str | None:
    for encoding, marks in _MARKED_ENCODINGS.items():
        if data.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    sample = data[:4096]
    for encoding, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return None
