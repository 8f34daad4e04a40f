"""Trees on one line, as LaTeX and as plain text. The text is SymPy's input wherever it can be."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise, starmap

import sympy
from flint import fmpq

from ousym.description.normalizer import from_powers, is_negative, negated, split
from ousym.description.thresholds import LATEX_WIDTH, TEXT_WIDTH, WIDEST_EXPONENT
from ousym.description.tree import (
    Bold,
    Call,
    Digits,
    Expanded,
    Expression,
    Foreign,
    Letter,
    Quotient,
    Sum,
    Term,
    Variable,
    is_call,
    monomial,
    parts_of,
    slot,
    terms_of,
)
from ousym.display import sympy_printers
from ousym.display.templates import BOTH_SIGNS, FUNCTIONS, SEPARATORS, TEMPLATES


class TreePrinter(ABC):
    """What LaTeX and text have in common: where signs and brackets go."""

    #: The place of this medium in the pairs of ``templates``, and the width of its lines.
    column: int
    room: float
    #: Whether fractions are written with a slash.
    is_linear = True

    def __init__(self, taken: Collection[str] = ()) -> None:
        """``taken`` has the names of the user's symbols, from which e and i must differ."""
        self.taken = taken

    def __call__(self, expression: Expression) -> str:
        match expression:
            case Sum() | Call("±" | "∓"):
                return "".join(sign + self(term) for sign, term in self.signed_terms(expression))
            case fmpq() | Term() if is_negative(expression):
                rest = negated(expression)
                return "-" + (self.bracketed(self(rest)) if isinstance(rest, Sum) else self(rest))
            case fmpq() if expression.q > 1:
                return self.fraction(fmpq(expression.p), fmpq(expression.q))
            case Term():
                return self.multiplied(self.factors(expression))
            case Quotient(numerator, denominator):
                return self.fraction(numerator, denominator)
            case Expanded():
                return self(expression.summed())
            case Call("index", entries):
                return f"({','.join(map(str, entries))})"
            case Call("matrix", rows):
                return self.matrix([list(map(self, parts_of(row))) for row in rows])
            case Call("filled", (Foreign(value), *parts)):
                return self.foreign(value, {slot(k): self(part) for k, part in enumerate(parts)})
            case Call(name, arguments):
                return self.applied(name, arguments)
            case Foreign(value):
                return self.foreign(value, {})
            case Letter() | Digits():
                return self.atom(expression)
        return str(expression)

    def signed_terms(self, expression: Expression) -> Iterator[tuple[str, Expression]]:
        """Yield the sign that each term of a sum is written with, and the rest of the term."""
        for place, term in enumerate(terms_of(expression)):
            if isinstance(term, Call) and term.name in BOTH_SIGNS:
                sign, term = BOTH_SIGNS[term.name][self.column], term.arguments[0]
            elif is_negative(term):
                sign, term = " - " if place else "-", negated(term)
            else:
                sign = " + " if place else ""
            yield sign, Call("group", (term,)) if isinstance(term, Sum) else term

    def factors(self, term: Term) -> list[str]:
        if (fraction := self.as_fraction(term)) is not None:
            return [self(fraction)]
        leading = [] if term.coefficient == 1 else [self(term.coefficient)]
        return leading + [self.factor(base, k) for base, k in term.powers]

    def as_fraction(self, term: Term) -> Quotient | None:
        """Move the factors after a fraction into its numerator, where that reads better."""
        match term:
            case Term(number, ((Quotient(above, below), 1), *rest)) if number == 1 and rest:
                bases, exponents = zip(*rest, strict=True)
                if self.is_linear:
                    reads_better = not any(is_call(base, "matrix") for base in bases)
                else:
                    reads_better = above == 1 and all(isinstance(b, Letter) for b in bases)
                if reads_better:
                    return Quotient(monomial(above, bases, exponents), below)
        return None

    def factor(self, base: Expression, exponent: int | fmpq = 1) -> str:
        """Write a power as one factor of a product, in brackets if it needs them."""
        if isinstance(base, Call) and base.name == "sqrt" and exponent > 1:
            return self.factor(base.arguments[0], fmpq(exponent) / 2)
        inner = parts_of(base)[0] if is_call(base, "filled") else base
        if isinstance(inner, Foreign):
            needs_brackets = not inner.value.is_Function or isinstance(inner.value, sympy.Mod)
        elif isinstance(base, Quotient | Term) or is_call(base, "exp"):
            needs_brackets = exponent > 1 or is_negative(base)
        else:
            needs_brackets = isinstance(base, Sum) or is_negative(base)
        text = self.bracketed(self(base)) if needs_brackets else self(base)
        return text if exponent == 1 else self.raised(text, exponent)

    def applied(self, name: str, arguments: Sequence[Expression]) -> str:
        """Write a call in its notation from ``templates``."""
        written = list(map(self, arguments))
        if name == "power" and isinstance(arguments[1], Letter):
            return self.raised(written[0], written[1])
        if name in SEPARATORS:
            return SEPARATORS[name][self.column].join(written)
        if name in FUNCTIONS:
            return FUNCTIONS[name][self.column] + self.bracketed(", ".join(written))
        return re.sub(r"\$(\d)", lambda slot: written[int(slot[1])], TEMPLATES[name][self.column])

    def bracketed(self, text: str) -> str:
        left, right = self.brackets(text)
        return left + text + right

    def brackets(self, text: str) -> tuple[str, str]:
        """Return the brackets that suit a text. They may stand on different lines."""
        return "(", ")"

    def fraction(self, numerator: Expression, denominator: Expression) -> str:
        is_product = isinstance(denominator, Term) and len(self.factors(denominator)) > 1
        below = self.bracketed(self(denominator)) if is_product else self.factor(denominator)
        return f"{self.factor(numerator)}/{below}"

    @abstractmethod
    def atom(self, atom: Letter | Digits) -> str: ...

    @abstractmethod
    def foreign(self, value: sympy.Basic, written: Mapping[sympy.Symbol, str]) -> str:
        """Have SymPy write a value, in which some symbols are already written."""

    @abstractmethod
    def multiplied(self, factors: Sequence[str]) -> str: ...

    @abstractmethod
    def raised(self, base: str, exponent: int | fmpq | str) -> str: ...

    @abstractmethod
    def matrix(self, rows: Sequence[Sequence[str]]) -> str: ...

    @abstractmethod
    def words(self, words: str) -> str:
        """Write our own words, never the user's. Those in backquotes are names in Python."""

    @abstractmethod
    def width(self, text: str) -> float: ...


class Text(TreePrinter):
    column, room = 1, TEXT_WIDTH

    foreign = staticmethod(sympy_printers.text)

    def atom(self, atom: Letter | Digits) -> str:
        match atom:
            case Digits(text):
                return text
            case Letter(_, sympy.Symbol() as value):
                return sympy_printers.text(value)
            case Bold(name):
                case = "CAPITAL" if name[0].isupper() else "SMALL"
                return atom.text.replace(
                    name, unicodedata.lookup(f"MATHEMATICAL BOLD {case} {name}")
                )
        return atom.text.replace("Sigma", "Σ")

    def applied(self, name: str, arguments: Sequence[Expression]) -> str:
        return "sqrt(-1)" if name == "i" and "I" in self.taken else super().applied(name, arguments)

    def multiplied(self, factors: Sequence[str]) -> str:
        return "*".join(factors)

    def raised(self, base: str, exponent: int | fmpq | str) -> str:
        return f"{base}**({exponent})" if "/" in str(exponent) else f"{base}**{exponent}"

    def matrix(self, rows: Sequence[Sequence[str]]) -> str:
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join(f"[{'  '.join(map(str.rjust, row, widths))}]" for row in rows)

    def words(self, words: str) -> str:
        return words.replace("`", "")

    def width(self, text: str) -> float:
        return len(text.partition("\n")[0])


class Latex(TreePrinter):
    """Writes for math mode with amsmath. Widths are in em."""

    column, room, is_linear = 0, LATEX_WIDTH, False

    foreign = staticmethod(sympy_printers.latex)

    def atom(self, atom: Letter | Digits) -> str:
        if isinstance(atom, Digits):
            digits, _, power = atom.text.partition("e")
            return digits + (rf" \cdot 10^{{{int(power)}}}" if power else "")
        name = sympy_printers.latex_name(atom.name)
        if isinstance(atom, Bold):
            name = rf"\mathbf{{{name}}}"
        return name + (f"_{{{atom.subscript(',')}}}" if atom.subscripts else "")

    def multiplied(self, factors: Sequence[str]) -> str:
        return factors[0] + "".join(_gap(*pair) + pair[1] for pair in pairwise(factors))

    def factors(self, term: Term) -> list[str]:
        first, *rest = super().factors(term)
        if rest and first[0].isdigit() and any(isinstance(b, Variable) for b in parts_of(term)):
            first += r"\,"
        return [first, *rest]

    def raised(self, base: str, exponent: int | fmpq | str) -> str:
        if named := re.match(r"\\(?:sin|cos|tan)h?(?![a-z])", base):
            return f"{named[0]}^{{{exponent}}}{base.removeprefix(named[0])}"
        if "^" in base and not base.endswith(")"):
            base = self.bracketed(base)
        return f"{base}^{{{exponent}}}"

    def brackets(self, text: str) -> tuple[str, str]:
        """Take a size above that of any bracket inside, and at least the height of a fraction."""
        sizes = [k + 1 for k, (left, _) in enumerate(_BRACKETS) if left in text]
        if "frac" in text:
            sizes.append(_FRACTION_SIZE)
        return _BRACKETS[min(max(sizes, default=0), len(_BRACKETS) - 1)]

    def fraction(self, numerator: Expression, denominator: Expression) -> str:
        """Write a built-up fraction. A factor that has fractions of its own stands after it."""
        number, powers = split(numerator)
        tall = {base: k for base, k in powers.items() if "frac" in self(base)}
        if not tall:
            return rf"\frac{{{self(numerator)}}}{{{self(denominator)}}}"
        rest = from_powers(number, {base: k for base, k in powers.items() if base not in tall})
        after = starmap(self.factor, tall.items())
        return self.multiplied([self.fraction(rest, denominator), *after])

    def applied(self, name: str, arguments: Sequence[Expression]) -> str:
        """Write a short exponent or angle with a slash, and e or i upright beside a symbol."""
        if name == "i":
            return self._constant("i")
        if name in ("exp", "sin", "cos", "sinh", "cosh"):
            flat = _SlashedLatex(self.taken)(arguments[0])
            if self.width(flat) <= WIDEST_EXPONENT:
                if name != "exp":
                    return FUNCTIONS[name][self.column] + self.bracketed(flat)
                return self._constant("e") + ("" if flat == "1" else f"^{{{flat}}}")
        return super().applied(name, arguments)

    def _constant(self, letter: str) -> str:
        return rf"\mathrm{{{letter}}}" if letter in self.taken else letter

    def matrix(self, rows: Sequence[Sequence[str]]) -> str:
        bodies = [" & ".join(row).replace(r"\frac", r"\dfrac") for row in rows]
        lines = bodies[0]
        for above, below in pairwise(bodies):
            lines += (r" \\[10pt] " if "frac" in above + below else r" \\ ") + below
        return rf"\begin{{bmatrix}} {lines} \end{{bmatrix}}"

    def words(self, words: str) -> str:
        parts = (part.replace("_", r"\_") for part in words.split("`"))
        styles = r"\text", r"\mathtt"
        return "".join(f"{styles[k % 2]}{{{part}}}" for k, part in enumerate(parts) if part)

    def width(self, text: str) -> float:
        return 0 if "bmatrix" in text else _group_width(iter(_TOKEN.findall(text)))


class _SlashedLatex(Latex):
    """Writes exponents and short arguments, where a fraction is a/b and brackets are small."""

    fraction, brackets, is_linear = TreePrinter.fraction, TreePrinter.brackets, True

    def as_fraction(self, term: Term) -> Quotient | None:
        """Write x/2 for 1/2 x, which could be misread."""
        if (number := term.coefficient).q > 1:
            return Quotient(Term(fmpq(number.p), term.powers), fmpq(number.q))
        return super().as_fraction(term)


def _gap(before: str, after: str) -> str:
    """Return what stands between two factors in LaTeX, so that they do not run together."""
    if after[0].isdigit():
        return r" \cdot "
    if before.endswith(r"\,"):
        return ""
    has_word = before.startswith(r"\mathit") or after.startswith(r"\mathit")
    is_box = before.startswith((r"\frac", r"\sqrt", "e^"))
    return r"\," if has_word or (is_box and not after.startswith((r"\big", r"\Big"))) else " "


_BRACKETS = [("(", ")"), *((rf"\{s}l(", rf"\{s}r)") for s in ("big", "Big", "bigg", "Bigg"))]
_FRACTION_SIZE = 3
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
#: The widths of tokens in em, where they are not that of a letter.
_WIDTHS = {
    **dict.fromkeys([*"+-=<>", r"\pm", r"\mp", r"\approx", r"\ge", r"\ne", r"\times"], 1.2),
    **dict.fromkeys([r"\left", r"\right", r"\,", r"\text", r"\mathit", r"\operatorname"], 0.15),
    **{bracket[:-1]: 0.05 * k for k, pair in enumerate(_BRACKETS) for bracket in pair},
    **dict.fromkeys(
        [r"\cos", r"\sin", r"\cosh", r"\sinh", r"\exp", r"\det", r"\sum", r"\prod"], 1.6
    ),
    **{r"\sqrt": 0.9, r"\quad": 1.0, r"\qquad": 2.0, ".": 0.3, ",": 0.45},
}


def _group_width(tokens: Iterator[str]) -> float:
    """Consume LaTeX tokens up to the brace that closes their group, and return their width."""

    def width(token: str) -> float:
        if token == r"\frac":
            return max(width(next(tokens)), width(next(tokens))) + 0.3
        if token in "^_":
            return 0.7 * width(next(tokens))
        return _group_width(tokens) if token == "{" else _WIDTHS.get(token, 0.55)

    return sum(map(width, iter(lambda: next(tokens, "}"), "}")))
