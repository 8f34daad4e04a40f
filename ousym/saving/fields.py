"""The parts of a JSON document, each checked for its type and aware of its place."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager
from itertools import pairwise
from typing import Any, TypeVar

from ousym.errors import InputError
from ousym.export.value_tables import VALUES_FORMAT
from ousym.reading.messages import located, quote
from ousym.saving import FORMAT, VERSION

T = TypeVar("T")

_KINDS = {dict: "an object", list: "a list", str: "text", int: "an integer", bool: "true or false"}
RESTORE = "Restore the file from a copy, or save the result again."


class Field:
    """A value in a document. ``place`` is its path, such as results[0].order, for messages."""

    def __init__(self, value: Any, place: str = "") -> None:
        self._value, self.place = value, place

    def get(self, kind: type[T]) -> T:
        if type(self._value) is not kind:
            raise self.error(f"This should be {_KINDS[kind]}")
        return self._value

    def __contains__(self, key: str) -> bool:
        return key in self.get(dict)

    def __getitem__(self, key: str) -> Field:
        if key not in self:
            raise self.error(f"The key {quote(key)} is missing")
        return Field(self._value[key], f"{self.place}.{key}".lstrip("."))

    def __iter__(self) -> Iterator[Field]:
        return (Field(item, f"{self.place}[{k}]") for k, item in enumerate(self.get(list)))

    def items(self, count: int) -> list[Field]:
        """The members of a list whose length is known."""
        if len(self.get(list)) != count:
            raise self.error(f"This has {len(self._value)} entries where {count} belong")
        return list(self)

    def located(self) -> AbstractContextManager[None]:
        return located(self.place)

    def error(self, cause: str) -> InputError:
        prefix = f"{self.place}: " if self.place else ""
        return InputError(f"{prefix}{cause}. {RESTORE}")


def parse_document(text: str) -> Field:
    """The whole of a file, once it is known to be of a version that can be read."""
    try:
        value = json.loads(text, object_pairs_hook=_without_repeated_keys)
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        is_cut = is_cut or (text.lstrip().startswith("{") and not text.rstrip().endswith("}"))
        if re.match(r"\w+\([0-9,]*\) = ", text):
            raise InputError(
                "This is a result as plain text. Write it with --format json."
            ) from None
        cause = "The file is truncated" if is_cut else f"This is not valid JSON ({error.msg})"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}. {RESTORE}") from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError(f"A number is too long, or brackets nest too deep. {RESTORE}") from None
    if isinstance(value, dict) and value.get("format") == VALUES_FORMAT:
        raise InputError(
            "This file holds values that were exported for other programs. Only eigenfunctions "
            "can be loaded: read it with json.load, or compute the values again."
        )
    if not isinstance(value, dict) or value.get("format") != FORMAT:
        raise InputError(
            "This is not a result that ousym saved. Give a file from ousym.save or from the "
            "format json, or read a model with ousym.read_model."
        )
    version = Field(value)["version"]
    if version.get(int) > VERSION:
        raise InputError(
            f"The file has format version {version.get(int)}, and this ousym reads up to version "
            f"{VERSION}. Upgrade it: pip install --upgrade ousym."
        )
    if version.get(int) < 1:
        raise version.error("There is no such version")
    return Field(value)


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Refuse a repeated key, since readers of JSON disagree on which of its values counts."""
    result = dict(pairs)
    if len(result) < len(pairs):
        keys = sorted(key for key, _ in pairs)
        twice = next(key for key, other in pairwise(keys) if key == other)
        raise InputError(f"The key {quote(twice)} appears twice. {RESTORE}")
    return result
