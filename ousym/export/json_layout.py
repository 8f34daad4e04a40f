"""JSON that people can read and compare."""

import json
from typing import Any

_WIDTH = 80


def laid_out(value: Any, indent: str = "") -> str:
    """Indented JSON, with each row of a matrix or term on one line, so that files compare well."""
    inner = indent + "  "
    parts = list(value.values()) if isinstance(value, dict) else value
    is_nested = isinstance(parts, list) and any(isinstance(part, list | dict) for part in parts)
    text = json.dumps(value)
    if not is_nested or len(indent + text) <= _WIDTH:
        return text
    if isinstance(value, dict):
        lines = [f"{json.dumps(key)}: {laid_out(part, inner)}" for key, part in value.items()]
    else:
        lines = [laid_out(part, inner) for part in value]
    return f"{text[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{text[-1]}"
