"""The parts of a message that say what was received, and where."""

import inspect
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from ousym.errors import DoubtfulInputWarning, InputError, OUError

_PLACE = ContextVar("place", default="")


def quote(text: str) -> str:
    """Quote a user's text, shortened to fit in a sentence."""
    return repr(text if len(text) <= 60 else f"{text[:40]}...{text[-15:]}")


def position(row: int, column: int) -> str:
    """Name a cell by indices from 0, as people count: from 1."""
    return f"row {row + 1}, column {column + 1}"


def choose(names: Sequence[str], name: str | None, kind: str) -> str:
    """The one of a file's matrices that the user named, or the only one."""
    if name in names or (name is None and len(names) == 1):
        return name or names[0]
    if not names:
        raise InputError(f"The file has no {kind}. Save the matrix in it.")
    cause = f"more than one {kind}" if name is None else f"no {kind} named {quote(name)}"
    choices = ", ".join(map(quote, names[:20]))
    raise InputError(f"The file has {cause}. Pass name= with one of {choices}, or save it alone.")


def placed(error: OUError, place: str) -> OUError:
    """The same error, with the place where it arose in front."""
    return type(error)(_at(place, str(error)))


def _at(place: str, message: str) -> str:
    separator = ", " if message.startswith(("row ", "line ")) else ": "
    return f"{place}{separator}{message}" if place else message


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put ``place`` in front of any error or warning that arises inside."""
    outer = _PLACE.set(place)
    try:
        yield
    except OUError as error:
        raise placed(error, place) from error.__cause__
    finally:
        _PLACE.reset(outer)


def warn(message: str, category: type[Warning] = DoubtfulInputWarning) -> None:
    """Warn at the nearest line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "ousym":
        frame, level = frame.f_back, level + 1
    warnings.warn(_at(_PLACE.get(), message), category, stacklevel=level)
