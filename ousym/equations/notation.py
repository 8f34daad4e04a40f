"""The notations for a derivative and a noise, all brought to differentials.

    x', ẋ, xdot, d/dt x   become   dx/dt
    xi(t), eta_1(t)       become   dxi/dt, deta_1/dt
    X_t, x(t), dW_t^(1)   become   X, x, dW_1

The variables are the names whose differentials stand on a left side. Elsewhere, a d that stands
apart from a variable is a parameter.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable

from ousym.equations.formula import NAME, WORD, names_in, spelled_out
from ousym.errors import InputError
from ousym.reading.spelling import SYMBOL, plain

_START = r"(?<![^\W\d])(?<!_)"
_WIENER = re.compile(r"[WBZwz](?:[0-9]*|_\w+|[A-Za-z])")
_WHITE = re.compile(r"(xi|eta|zeta|[ξηζ])(?:[0-9]*|_\w+|[xyzuv])")
_AT_TIME = r"\s*+\(\s*+t\s*+\)"
_SECOND_DERIVATIVE = re.compile(
    rf"{_START}(?:d\s*+(?:\^|\*\*)\s*+\(?[2-9]\)?\s*+{NAME}\)*\s*+/[\s(]*+d\s*+t"
    rf"|d\s*+t\s*+(?:\^|\*\*)|dt2\b|\w+?(?:d_?dot|dotdot|primeprime)(?![a-z])|{NAME}(?:''|\"|″))"
)
#: Rewritings of a derivative, in order.
_DERIVATIVES = {
    rf"{_START}d\s++t\b": "dt",
    r"/\s*+\(dt\)": "/dt",
    rf"\(d/dt\)\s*+({NAME})(?:{_AT_TIME})?(?=\s*+(?:[-+]|$))": r" (d\1/dt)",
    rf"{_START}d/dt\s++({NAME})(?:{_AT_TIME})?(?=\s*+(?:[-+]|$))": r" (d\1/dt)",
    rf"\(d\s*+({NAME})({_AT_TIME})?\)\s*+/\s*+dt\b": r" d\1\2/dt",
    rf"{_START}d\s++({NAME})({_AT_TIME})?\s*+/\s*+dt\b": r"d\1\2/dt",
    rf"({NAME})['′](?:{_AT_TIME})?(?!\s*+\()": r" (d\1/dt)",
    rf"([^\W\d]\w*?)_?(?:dot|prime)((?:_\w+|[0-9]+)?)\b(?:{_AT_TIME})?(?!\s*+\()": r" (d\1\2/dt)",
}


def with_differentials(side: str, is_left: bool) -> str:
    """One side of an equation, with each derivative as dx/dt and each differential as one word."""
    side = unicodedata.normalize("NFD", plain(side))
    side = re.sub(r"(.)\u0307", r" \1dot", re.sub(r"(.)\u0308", r" \1ddot", side))
    side = spelled_out(unicodedata.normalize("NFC", side).replace("∘", " ∘ "))
    if second := _SECOND_DERIVATIVE.search(side):
        raise InputError(
            f"{second[0]} is a second derivative, or higher. Write two equations of the first "
            "order, as in dx = v dt; dv = ..."
        )
    for pattern, replacement in _DERIVATIVES.items():
        side = re.sub(pattern, replacement, side)
    if is_left and "/dt" not in side:
        return re.sub(rf"{_START}d\s++(?={NAME})", "d", side)
    return re.sub(rf"{_START}d\s++(?=(?:{_WIENER.pattern})\b)(?![wz]\b)", "d", side)


def variables_on(left: str) -> list[str]:
    """The names x of the differentials dx. The words delta and d_1 are none."""
    words = (word for word in names_in(left) if word[0] == "d" and word != "dt")
    return [_timeless(word[1:]) for word in words if not SYMBOL.fullmatch(word)]


class Notation:
    """Takes the time off the names in the equations of one system, and finds their noises."""

    def __init__(self, variables: Collection[str]) -> None:
        self.variables = variables
        #: The names W of the differentials dW, in the order of their first appearance.
        self.noises: list[str] = []
        self._subscripted: set[str] = set()
        self._bare: set[str] = set()
        self._raised: set[str] = set()

    @property
    def marks(self) -> list[str]:
        return [f"d{name}" for name in ("t", *self.variables, *self.noises)]

    def timeless(self, side: str) -> str:
        superscript = r"\s*+\^++\s*+(?:\(+(?P<enclosed>\w+)\)+|(?P<raised>\w+))"
        pattern = rf"(?:{WORD.pattern})(?P<upper>{superscript})?(?P<time>{_AT_TIME})?"
        return re.sub(pattern, self._rewritten, side)

    def _rewritten(self, found: re.Match[str]) -> str:
        word, upper = found[1], found["upper"] or ""
        if not word:
            return found[0]
        name = _timeless(word)
        is_timed = name != word or bool(found["time"])
        is_differential = name[0] == "d" and name[1:] in self.variables
        if name in self.variables or is_differential:
            if is_differential and upper:
                raise InputError(f"{found[0]} has a superscript. Number variables by subscripts.")
            variable = name if name in self.variables else name[1:]
            (self._bare if name == word else self._subscripted).add(variable)
            return name + self._power(upper)
        if name[0] == "d" and _WIENER.fullmatch(name[1:]):
            return "d" + self._noise(name[1:], found["enclosed"] or found["raised"])
        if _WHITE.fullmatch(name.removeprefix("d")) and is_timed and name[0] != "d":
            return f" d{self._noise(name, found['enclosed'] or found['raised'])}/dt "
        if is_timed:
            raise InputError(
                f"{found[0]} depends on the time, but has no equation and is not a noise. Give it "
                "an equation, write unit white noise as xi(t) or eta(t), or drop the t from a "
                "constant."
            )
        return word + self._power(upper)

    def _power(self, upper: str) -> str:
        """An exponent may hold names of its own."""
        caret, mark, exponent = upper.rpartition("^")
        return caret + mark + self.timeless(exponent)

    def _noise(self, name: str, superscript: str | None) -> str:
        if superscript:
            name = f"{name}_{superscript}"
            self._raised.add(name)
        if name not in self.noises:
            self.noises.append(name)
        return name

    def check(self, parameters: Iterable[str]) -> None:
        """Refuse names that have two readings, once all the equations have been seen."""
        if mixed := self._subscripted & self._bare:
            raise InputError(
                f"Both {min(mixed)}_t and {min(mixed)} appear. If they are one variable, write it "
                "in one way, and otherwise rename the parameter."
            )
        for name in sorted(self._raised):
            if name.endswith("_2") and f"{name[:-1]}1" not in self._raised:
                raise InputError(f"{name[:-2]}^2 could be the square of a noise. Use a subscript.")
        stems = {white[1] for name in self.noises if (white := _WHITE.fullmatch(name))}
        for name in sorted(parameters):
            white = _WHITE.fullmatch(name)
            if name in self.noises or (white and (white[1] in stems or not self.noises)):
                raise InputError(
                    f"{name} could be a noise or a parameter. Write a noise as xi(t) or dW, and "
                    "give a parameter another name."
                )


def _timeless(name: str) -> str:
    """X for X_t, and X_1 for X_1_t, X_1t and X_t_1."""
    return re.sub(r"_t$|(?<=_[0-9])t$|_t(?=_\w+$)", "", name)
