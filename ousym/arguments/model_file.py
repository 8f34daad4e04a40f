"""Model files: the arguments of ``OUOperator`` in JSON or TOML."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ousym.arguments.alignment import to_matrices
from ousym.arguments.constructor import to_variables
from ousym.config import check_limit, limits
from ousym.errors import InputError, TooLargeError
from ousym.reading.files import check_counts, check_path, decode, read_bytes
from ousym.reading.messages import located, quote
from ousym.reading.spelling import plain

_MATRIX_KEYS = ("A", "B", "Q", "noise_covariance", "stationary_covariance", "mean", "forcing")
_KEYS = (*_MATRIX_KEYS, "variables", "require_stable")
_DESCRIPTIVE_KEYS = ("name", "title", "description", "source", "comment", "$schema")
_SYNONYMS = {"drift": "A", "diffusion": "B", "noise": "B", "mu": "mean", "vars": "variables"}
# tomllib takes quadratic time and memory over the parts of one key.
_DOTTED_KEY = re.compile(r"(?:^|[{,])(?:[^.,{=\n]++\.){30}[^,{=\n]*+[=\]]", re.MULTILINE)


def read_model_arguments(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The keyword arguments for ``OUOperator`` in a JSON or TOML file, with decimals as typed."""
    check_path(path)
    with located(os.fspath(path)):
        document = _parse(decode(read_bytes(path)), Path(path).suffix.lower())
        if not isinstance(document, dict):
            raise InputError(
                'The file has no keys. Write {"A": ..., "B": ...}, or read one matrix with '
                "ousym.read_matrix."
            )
        for key in document:
            if key not in _KEYS and key.lower() not in _DESCRIPTIVE_KEYS:
                raise _unknown_key(key)
        given = {key: document[key] for key in _KEYS if document.get(key) is not None}
        if "A" not in given:
            raise InputError("The drift matrix is missing. Add it under the key A.")
        others = {key: given.pop(key) for key in _KEYS[-2:] if key in given}
        if "variables" in others:
            others["variables"] = [x.name for x in to_variables(others["variables"])]
        if not isinstance(others.get("require_stable", True), bool):
            raise InputError("require_stable: Write true or false, without quotes.")
        return to_matrices(given, others.get("variables", ())) | others


def _parse(text: str, suffix: str) -> object:
    check_counts(text)
    if re.search(rf"\[(?:[^][,]*+,){{{limits.dimension + 1}}}", text):
        check_limit("dimension", limits.dimension + 1, "A list has at least {} entries")
    is_json = suffix == ".json" or (suffix != ".toml" and text.lstrip().startswith(("{", "[")))
    parse = _parse_json if is_json else _parse_toml
    try:
        try:
            return parse(text)
        except InputError:
            # Only as a second try, because curly quotes are in order inside a description.
            return parse(plain(text))
    except RecursionError:
        raise TooLargeError("Brackets are nested too deep. A matrix needs two levels.") from None


def _parse_json(text: str) -> object:
    import json

    try:
        return json.loads(
            text,
            parse_int=str,
            parse_float=str,
            parse_constant=str,
            object_pairs_hook=_without_repeated_keys,
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: This is not valid JSON ({error.msg}). "
            'Put keys, and entries like "1/3" or ".5", in straight double quotes, '
            "and remove comments and trailing commas."
        ) from None


def _parse_toml(text: str) -> object:
    import tomllib

    if _DOTTED_KEY.search(text):
        raise TooLargeError("A key is nested too deep. Put the keys of a model at the top level.")
    try:
        return tomllib.loads(text, parse_float=lambda numeral: numeral.replace("_", ""))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"This is not valid TOML: {error}. Give each key once, "
            'and put entries like "1/3" or ".5" in straight double quotes.'
        ) from None
    except ValueError:
        raise InputError("An integer is too long for TOML. Put it in quotes.") from None


def _without_repeated_keys(pairs: Iterable[tuple[str, object]]) -> dict[str, object]:
    result: dict[str, object] = {}
    for key, value in pairs:
        if key in result:
            raise InputError(f"The key {quote(key)} appears twice. Keep one.")
        result[key] = value
    return result


def _unknown_key(key: str) -> InputError:
    from difflib import get_close_matches

    meanings = {known.lower(): known for known in _KEYS + _DESCRIPTIVE_KEYS} | _SYNONYMS
    matches = get_close_matches(key[:100].strip().lower(), meanings, n=1)
    suggestion = f"Did you mean {meanings[matches[0]]!r}? " if matches else ""
    return InputError(
        f"There is no key {quote(key)} in a model. {suggestion}Use {', '.join(_KEYS)} at the top "
        "level, and name, description, source or comment for notes."
    )
