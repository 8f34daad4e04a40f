"""Files of results, which are either written whole or left as they were."""

import errno
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from ousym.config import check_limit
from ousym.errors import InputError
from ousym.reading.files import UNKNOWN_LETTER, check_path, decode
from ousym.reading.messages import located


def write_atomically(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8 beside the target, then move it into place. A link is followed, not replaced."""
    check_path(path)
    try:
        target = Path(path).expanduser()
        if descriptor := standard_stream(target):
            (sys.stdout if descriptor == 1 else sys.stderr).flush()
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(text.encode())
        elif target.exists() and (not target.is_file() or _is_descriptor(target)):
            with target.open("ab") as stream:  # a device or a pipe must stay what it is
                stream.write(text.encode())
        else:
            _replace(target.resolve(), text.encode())
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"Cannot write {os.fspath(path)!r}: {getattr(error, 'strerror', error)}. "
            "Give the name of a file that may be written, in a folder that exists and has room."
        ) from None


def standard_stream(path: Path) -> int | None:
    """The descriptor 1 or 2, if standard output or standard error goes to this file."""
    for descriptor in (1, 2):
        with suppress(OSError, ValueError):
            if os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None


def _is_descriptor(path: Path) -> bool:
    """Whether the path names an open file, as /dev/fd/3 does."""
    folder = path.parent.resolve()
    return folder.name == "fd" and folder.parts[1] in ("dev", "proc")


def _replace(target: Path, data: bytes) -> None:
    # Moving a file into place needs only the folder's permission, and root needs none.
    if target.exists() and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
        raise PermissionError(errno.EACCES, "The file is read-only")
    draft = target.with_name(f".ousym-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def read_text(path: str | os.PathLike[str]) -> str:
    """Read a file of results, which may be far larger than any model."""
    check_path(path)
    data = bytearray()
    with located(os.fspath(path)):
        try:
            with Path(path).expanduser().open("rb") as file:
                while block := file.read(1 << 20):
                    data += block
                    size = max(len(data), os.fstat(file.fileno()).st_size)
                    check_limit("total_digits", size, "The file has {} bytes or more")
        except (OSError, ValueError, RuntimeError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(f"Cannot read this: {reason}. Check the path.") from None
        text = decode(bytes(data))
        if UNKNOWN_LETTER in text:
            raise InputError(
                "The file was saved again in another encoding, which garbles its names. "
                "Convert it back to UTF-8."
            )
        return text
