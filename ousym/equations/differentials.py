"""The notations for a derivative and a noise, all brought to differentials.

    x', ẋ, xdot, d/dt x   become   dx/dt
    xi(t), eta_1(t)       become   dxi/dt, deta_1/dt
    X_t, x(t), dW_t^(1)   become   X, x, dW_1
    X^1_t                 becomes  X_1, if its differential is on a left side

The variables are the names whose differentials stand on a left side. A d that stands apart from a
variable is a parameter, unless the term needs a differential there.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable

from ousym.equations.formula import FUNCTION, NAME, WORD, spelled_out
from ousym.errors import InputError
from ousym.reading.messages import quote
from ousym.reading.spelling import SYMBOL, appearance, plain

#: Where a name may start. A numeral may come just before it, as in 2dt.
_START = r"(?<![^\W\d])"
_WIENER = re.compile(r"[WBZwz](?:tilde|hat|bar)?(?:[0-9]*|_\w+|[A-Za-z])")
_WHITE = re.compile(r"(xi|eta|zeta|[ξηζ])(?:[0-9]*|_\w+)")
_AT_TIME = r"\s*+\(\s*+t\s*+\)"
_SUPERSCRIPT = r"\s*+\^++\s*+(?:\((?P<enclosed>\w+)\)|(?P<raised>\w+))"
_NUMBERED = r"\^++(?:\([0-9]++\)|[0-9]++)"
_DEVIATION = r"(?<![^\W\d])(?:[Dd]elta|[δΔ])\s++"
_SECOND_DERIVATIVE = re.compile(
    rf"{_START}d\s*+t\s*+(?:\^|\*\*)|/dt2\b|\w(?:d_?dot|dotdot|primeprime)(?![a-z])|\w(?:''|\"|′′|″)"
)
#: Rewritings of a derivative, in order.
_DERIVATIVES = {
    rf"({_NUMBERED})(_\w++)": r"\2\1",
    rf"{_START}d\s++t\b": "dt",
    r"/\s*+\(dt\)": "/dt",
    rf"(?:\(d/dt\)|{_START}d/dt\s)\s*+({NAME})(?:{_AT_TIME})?(?=\s*+(?:[-+]|$))": r" (d\1/dt)",
    rf"\(d\s*+({NAME})(?:{_AT_TIME})?\)\s*+/\s*+dt\b": r" d\1/dt",
    rf"{_START}d\s*+({NAME})(?:{_AT_TIME})?\s*+/\s*+dt\b": r"d\1/dt",
    rf"{_START}({NAME})['′](?:{_AT_TIME})?": r" (d\1/dt)",
    rf"{_START}([^\W\d]\w*?)_?(?:dot|prime)((?:_\w+|[0-9]+)?)\b(?:{_AT_TIME})?": r" (d\1\2/dt)",
}


def with_derivatives(side: str) -> str:
    """One side of an equation, with each derivative written as dx/dt."""
    side = unicodedata.normalize("NFD", plain(side))
    side = re.sub(r"(.)\u0307", r" \1dot", re.sub(r"(.)\u0308", r" \1ddot", side))
    side = spelled_out(unicodedata.normalize("NFC", side))
    if _SECOND_DERIVATIVE.search(side):
        raise InputError(
            f"{quote(side.strip())} has a second derivative. Write two equations of the first "
            "order, as in dx = v dt; dv = ..."
        )
    for pattern, replacement in _DERIVATIVES.items():
        side = re.sub(pattern, replacement, side)
    return side


def numbered_stems(left: str) -> set[str]:
    """The names X that occur as dX^1 on a left side, whose superscripts are therefore indices."""
    return set(re.findall(rf"{_START}(?:d\s*+)?([^\W\d_]+?)(?:dot|_t)?\^++\(?1(?![0-9])", left))


def with_subscripts(side: str, stems: Iterable[str]) -> str:
    """Rewrite superscripts of these names as subscripts, so that X^2 becomes X_2."""
    for stem in stems:
        numbered = rf"({_START}d?{stem}(?:dot)?)(_t)?\^++(?:\(([0-9]++)\)|([0-9]++))"
        side = re.sub(numbered, r"\1_\3\4\2", side)
    return side


def differentials_on(left: str) -> list[str]:
    """The names x of each dx/dt, or else of each dx. The words delta and d_1 do not count."""
    pattern = rf"{_START}d({NAME})/dt" if "/dt" in left else rf"{_START}d\s*+({NAME})"
    names = [found[1] for found in re.finditer(pattern, left) if not SYMBOL.fullmatch(found[0])]
    if not names or any(FUNCTION.fullmatch(name) for name in names):
        raise InputError(
            f"The left side {quote(left.strip())} has no differential of a variable, such as dx or "
            "dx/dt. Leave out initial values and definitions, and give values with subs(...)."
        )
    return [_timeless(name) for name in names if name != "t"]


def is_product_of_noises(left: str) -> bool:
    names = differentials_on(left)
    return (
        len(names) == 2 and all(_WIENER.fullmatch(x) for x in names) and not re.search("[-+]", left)
    )


class Differentials:
    """Takes the time off the names in the equations of one system, and finds their noises."""

    def __init__(self, variables: Collection[str]) -> None:
        self.variables = variables
        #: The names W of the differentials dW, in the order of their first appearance.
        self.noises: list[str] = []
        # The variables that were written with and without _t, and noises with a superscript
        self._subscripted: set[str] = set()
        self._bare: set[str] = set()
        self._raised: set[str] = set()

    @property
    def marks(self) -> list[str]:
        """The names of all differentials so far: dt, then those of the variables and the noises."""
        return [f"d{name}" for name in ("t", *self.variables, *self.noises)]

    def rewritten(self, left: str, right: str) -> tuple[str, str]:
        """The two sides, with each differential as one word, and with no time on any name."""
        deviation = re.match(rf"[\s(]*+(?:d\s*+)?{_DEVIATION}\(?d?({NAME})", left)
        if deviation and re.search(rf"{_DEVIATION}{deviation[1]}\b", right):
            raise InputError(
                f"delta {deviation[1]} could be one variable or a product. Give the variable a "
                "name of one letter, or write * for a product."
            )
        is_in_rates = "/dt" in left
        left = self._joined(left, everywhere=not is_in_rates, at_ends=False)
        right = self._joined(right, everywhere=False, at_ends=not is_in_rates)
        left, right = self._without_time(left), self._without_time(right)
        for name in re.findall(rf"{_START}d({NAME})/dt", f"{left} {right}"):
            if name not in (*self.variables, *self.noises):
                raise InputError(
                    f"A derivative of {name} appears, but {name} has no equation. Give it one, or "
                    "write out the derivative's formula."
                )
        return left, right

    @staticmethod
    def wiener_name(noise: str) -> str:
        """The name of the Wiener process whose derivative a white noise is."""
        return f"W_{appearance(noise)}" if _WHITE.fullmatch(noise) else noise

    def _joined(self, side: str, everywhere: bool, at_ends: bool) -> str:
        """Join d to a noise, and to a variable either everywhere or at the ends of terms."""

        def joined(found: re.Match[str]) -> str:
            name, before, after = _timeless(found[1]), side[: found.start()], side[found.end(1) :]
            if name not in self.variables:
                return "d" if _WIENER.fullmatch(name) else found[0]
            is_outermost = before.count("(") == before.count(")")
            is_last = is_outermost and re.match(rf"(?:{_AT_TIME})?\s*+(?:[-+]|$)", after)
            return "d" if everywhere or (at_ends and is_last) else found[0]

        return re.sub(rf"{_START}d\s++(?=({NAME}))", joined, side)

    def _without_time(self, text: str) -> str:
        pattern = rf"(?:{WORD.pattern})(?P<upper>{_SUPERSCRIPT})?(?P<time>{_AT_TIME})?"
        return re.sub(pattern, self._word_without_time, text)

    def _word_without_time(self, found: re.Match[str]) -> str:
        """Rewrite one word without its time, and note it if it is a noise. Refuse f(t)."""
        word = found[1]
        if not word or FUNCTION.fullmatch(word):
            number, caret, exponent = found[0].partition("^")
            return number + caret + self._without_time(exponent)
        name, power = _timeless(word), found["upper"] or ""
        is_timed = name != word or bool(found["time"])
        differentiated = name[1:] if name.startswith("d") else ""
        if name in self.variables or differentiated in self.variables:
            variable = name if name in self.variables else differentiated
            (self._bare if name == word else self._subscripted).add(variable)
            return name + self._without_time(power)
        if _WIENER.fullmatch(differentiated):
            return f"d{self._register_noise(differentiated, found)}"
        if is_timed and _WHITE.fullmatch(name):
            return f" d{self._register_noise(name, found)}/dt "
        if is_timed:
            raise InputError(
                f"{found[0]} depends on the time t, but has no equation and is not a noise. Give "
                "it an equation, write unit white noise as xi(t) or eta(t), or drop the t from a "
                "constant."
            )
        return name + self._without_time(power)

    def _register_noise(self, name: str, found: re.Match[str]) -> str:
        if superscript := found["enclosed"] or found["raised"]:
            if name == "B" and _timeless(superscript) == "H" and "H" not in self.variables:
                raise InputError("B^H could be fractional Brownian motion. Name a Wiener one W.")
            name = f"{name}_{_timeless(superscript)}"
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
    """Strip the time from a name: X_t becomes X, and X_1_t, X_1t and X_t_1 become X_1."""
    return re.sub(r"_t$|(?<=_[0-9])t$|_t(?=_\w+$)", "", name)
