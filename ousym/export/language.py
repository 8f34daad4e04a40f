"""What a script needs to know of a language. Each language is one instance, in its own file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ousym.description.record import IsolatedRoot, Record
from ousym.description.tree import Call, Expression, Letter, call, letters_in, nodes
from ousym.export.identifiers import Naming
from ousym.export.source_text import Syntax

_ELEMENTARY = (
    *("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh"),
    *("asin", "acos", "atan", "asinh", "acosh", "atanh", "erf", "erfc", "gamma"),
)
#: The functions that a value may have, by their names in SymPy.
FUNCTIONS = (
    *_ELEMENTARY,
    *("Abs", "sign", "re", "im", "conjugate", "floor", "ceiling", "atan2", "besselj", "besseli"),
)
#: The spellings that most languages agree on.
USUAL_CALLS = {
    **dict.fromkeys(["vector", "values", "row", "list", "relation", "rule"], "[$*]"),
    **dict.fromkeys(["scalar", "precisely"], "$0"),
    **dict.fromkeys(["product", "image", "times", "timesEach"], "$0*$1"),
    **dict.fromkeys(["item", "member"], "$0[$1]"),
    **{name: f"{name}($0)" for name in _ELEMENTARY},
    **{sign: f"$0 {sign} $1" for sign in ("<", "<=", "==")},
    "Abs": "abs($0)",
    "sqrt": "sqrt($0)",
    "root": "${0}^(1/$1)",
    "power": "${0}^${1}",
    "decimal": "$0",
    "entry": "$0[$1, $2]",
    "plus": "($0 + $1)",
    "minus": "($0 - $1)",
    "over": "$0/($1)",
}
#: What a closed form may be made of. ``root`` takes a radicand and an index.
CLOSED = {"root", "sqrt", "i", "pi", "Abs", "cos", "sin", "tan", "exp"}


@dataclass(frozen=True)
class Unknowns:
    """The letters of a script by their names, in the order of a ring's variables."""

    variables: Sequence[str]
    roots: Sequence[str]
    parameters: Sequence[str]
    letters: Mapping[str, Letter]
    #: What an earlier script may have defined as a function, so that this one has to clear it.
    results: Sequence[str]

    @property
    def generators(self) -> list[str]:
        """Those of the polynomial ring over the field of the parameters, which needs one."""
        return [*self.variables, *self.roots] or ["unusedVariable"]

    @property
    def names(self) -> list[str]:
        return [*self.variables, *self.roots, *self.parameters]


@dataclass(frozen=True)
class Language:
    """Statements are written with ``$name``, ``$value`` and ``$arguments`` for their parts.

    ``syntax`` spells these calls:

    - ``scalar``, ``vector``, ``list``, ``matrix`` (of ``row``),
      ``relation`` (a polynomial and its letter) and ``rule`` (a letter and its value);
    - ``values`` and ``table``, a vector and a matrix whose entries need not be polynomials;
    - ``item`` of a vector, ``member`` of a list and ``entry`` of a matrix, from ``origin``;
    - ``product``, ``transpose``, ``trace``, ``solve`` and ``random`` (symmetric), for matrices;
    - ``image`` (M v), ``dot``, ``plus`` and ``minus`` (of which the first may be a list);
    - ``times``, of two scalars, and ``timesEach``, of a list and a scalar;
    - ``over``, a quotient of polynomials in the roots, and ``precisely``, which computes its
      argument to ``accuracy`` digits;
    - ``derivative`` (by a letter) and ``at`` (a letter and its value), of a scalar or a matrix;
    - ``gaussian`` (Σ⁻¹, its quadratic form, d), and those of ``CLOSED``, where it has them;
    - for formulas, the ``FUNCTIONS``, ``power``, ``decimal`` (its digits), ``if`` (a comparison and
      two values), ``euler``, ``infinity`` and ``undefined``.

    ``functions`` has the source of those that are listed in ``writer.PURPOSES``. Where a
    local name could capture a letter, as in Mathematica, it is one that ``naming`` never gives.
    """

    syntax: Syntax
    naming: Naming
    declare: Callable[[Unknowns], str]
    functions: Mapping[str, str]
    definition: str
    ending: str
    comment: str = "# {}"
    assignment: str = "$name = $value;"
    #: For a value that takes several lines.
    long_assignment: str = "$name = (\n$value\n);"
    argument: str = "{}"
    origin: int = 1
    #: What ends a line within a statement.
    continuation: str = ""
    #: Puts the paragraphs of a script in the order that the language needs.
    arrange: Callable[[list[str]], list[str]] = list
    #: Whether a root is a number of the language. The rest stay letters.
    is_exact: Callable[[Record, IsolatedRoot], bool] = lambda record, root: False
    #: Whether it has symbolic expressions, and not only expanded polynomials and floats.
    has_formulas: bool = False
    #: For a language whose floating-point numbers live in another ring: how to enter and leave it.
    numerical_ring: Callable[[Unknowns], tuple[str, str]] | None = None

    def exact_numbers(self, record: Record) -> dict[Letter, Expression]:
        """The letters that the language has numbers for. Each value has only later letters."""
        values: dict[Letter, Expression] = {}
        if "pi" in self.syntax.calls:
            values = {letter: call("pi") for letter in record.parameters if letter.symbol is None}
        for root in record.roots:
            value = _value(root, "i" in self.syntax.calls and has_closed_form(record, root))
            # Under a radical, the rounding of an approximate root could cross the branch cut.
            unknown = letters_in(value) - {root.letter, *record.parameters, *values}
            if self.is_exact(record, root) and not unknown:
                values[root.letter] = value
        return dict(reversed(values.items()))


def _value(root: IsolatedRoot, is_closed: bool) -> Expression:
    """The root as a number: by its closed form, or else by its polynomial and its disc."""
    match root.closed if is_closed else None:
        case None:
            return call("isolated", *region(root))
        case Call("root", (radicand, 2)):
            return call("i") if radicand == -1 else call("sqrt", radicand)
        case closed:
            return closed


def region(root: IsolatedRoot) -> tuple[Expression, ...]:
    """The arguments by which a script finds a root: its polynomial, its letter and its disc."""
    return root.polynomial, root.letter, root.disc.real, root.disc.imaginary, root.disc.radius


def has_closed_form(record: Record, root: IsolatedRoot) -> bool:
    """Whether the root has a closed form that is made of ``CLOSED``."""
    if root.closed is None:
        return False
    return all(part.name in CLOSED for part in nodes(root.closed) if isinstance(part, Call))


def is_closed_or_rational(record: Record, root: IsolatedRoot) -> bool:
    return has_closed_form(record, root) or root.is_rational
