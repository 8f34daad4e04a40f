"""Text that suits a console: it may not know Greek, and its user has options, not Python."""

import codecs
import io
import os
import re
import sys
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from ousym.errors import OUError
from ousym.reading.spelling import SPELLED_GREEK

_SPELLED = SPELLED_GREEK | str.maketrans(
    {"𝒜": "L", "≈": "~", "≤": "<=", "≥": ">=", "≠": "!=", "∇": "grad", "√": "sqrt", "−": "-"}
    | {"²": "^2", "ᵀ": "^T", "·": "*", "×": "x", "…": "...", "ℏ": "hbar"}
    | {"±": "+/-", "∓": "-/+", "∫": "integral", "⁻": "^-"}
)
_OF_A_FILE = r"\b(header|row_names|decimal|encoding|name)=(?:(True)|(False))?"
_REWORDED = {
    r"raise ousym\.limits\.(\w+)": r"raise it with --limit \1=SIZE",
    r"\brequire_stable=False": "--no-require-stable",
    r"\b(at|calculus)=": r"--\1",
    r"(?<![\w.])subs\(\.\.\.\)": "--set",
}


def spell_out_what_cannot_be_encoded() -> None:
    codecs.register_error("ousym", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ousym")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    spelled = error.object[error.start : error.end].translate(_SPELLED)
    spelled = unicodedata.normalize("NFKC", spelled).translate(_SPELLED)
    return spelled.encode("ascii", "backslashreplace").decode(), error.end


def write_export(text: str) -> None:
    """Write to standard output in UTF-8, whatever the console's encoding, for a program."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
    else:
        sys.stdout.write(text)
    sys.stdout.flush()


def report(kind: str, message: str) -> None:
    """Print a message to standard error, with options in place of Python's keywords."""
    for pattern, replacement in _REWORDED.items():
        message = re.sub(pattern, replacement, message)
    try:
        print(f"ousym: {kind}: {message}", file=sys.stderr, flush=True)
    except OSError:
        abandon(sys.stderr)


def abandon(stream: TextIO) -> None:
    """Redirect a broken stream to the null device, so that Python does not complain at exit."""
    with suppress(OSError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def advice(matrix: str = "") -> Iterator[None]:
    """Show each warning in one line, and reword messages to name this matrix's options."""

    def option(found: re.Match[str]) -> str:
        value = "=" if found.string[found.end() :].startswith('"') else ""
        negation = "no-" if found[3] else ""
        return f"--{negation}{matrix}-{found[1].replace('_', '-')}{value}"

    def reworded(message: object) -> str:
        return re.sub(_OF_A_FILE, option, str(message)) if matrix else str(message)

    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: report("warning", reworded(message))
        try:
            yield
        except OUError as error:
            raise type(error)(reworded(error)) from None
