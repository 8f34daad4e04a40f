"""Reads the plain text of a display back into SymPy."""

import re

import sympy

_FUNCTIONS = {"I", "pi", "sqrt", "root", "exp", "log", "cos", "sin", "cosh", "sinh", "Abs", "erf"}


def parsed(text):
    """An expression, with its decimals exact and with lambda called rate."""
    exact = re.sub(r"\d+\.\d+(e[-+]?\d+)?", lambda number: f"Rational('{number[0]}')", text)
    exact = exact.replace("lambda", "rate")
    words = set(re.findall(r"[A-Za-z]\w*", exact)) - _FUNCTIONS - {"Rational", "re", "im"}
    return sympy.parse_expr(exact, {word: sympy.Symbol(word) for word in words})


def read_back(text):
    """The one expression that a text shows, with its explicit definitions put in."""
    first, *others = text.replace("\n    ", " ").splitlines()
    value = parsed(first)
    for name, _, meaning in (line.partition(" = ") for line in others[1:]):
        value = value.xreplace({parsed(name): parsed(meaning)})
    return value
