"""Statements and comments in one language, with every letter given a free name."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from string import Template

from ousym.description.record import EigenfunctionRecord, Record
from ousym.description.tree import Expression, Letter, Sum, call, multiple, total
from ousym.export.identifiers import renamings
from ousym.export.language import Language, Unknowns
from ousym.export.source_text import SourcePrinter

#: The functions that a language supplies.
PURPOSES = {
    "appliedWith": "(L - s)^k p, where L = <v, grad> + Tr(W Hessian).",
    "reduced": "The remainder of p by the relations.",
    "faults": "How many entries of a matrix do not reduce to zero.",
    "exponential": "exp(M), to accuracy digits, for a matrix of numbers.",
    "numericalFaults": "How many entries of a matrix are not below 10^-places at the values of the "
    "parameters above. That is a test, and no proof.",
    "synthetic": "The last g, where u = g = w at first, and then u = c w - u M and g = Z g + u for "
    "each c. With the coefficients of a minimal polynomial, this makes eigenvectors of M.",
    "wholeProduct": "M N, by way of integers, which saves a gcd for each term.",
    "over": "A quotient of two numbers.",
    "recurrence": "The sum over m <= n of h(m) times the product of binomial(n_k, m_k) "
    "y_k^(n_k - m_k), where h(0) = 1 and h(m + e_k) = -sum_j c_jk m_j h(m - e_j).",
    "isolated": "The root z of p in the disc with centre a + b i and radius r.",
    "exactly": "Puts exact numbers in place of letters.",
    "located": "Extends the values by the one root of each polynomial in its disc, to some digits.",
    "numerical": "Puts the approximations in place of letters.",
}
#: All else that a script may define, besides the operator. A symbol of the same name has to give
#: way, so none should be a word that a model would use.
_DEFINED = "relations residual exactValues accuracy approximations unusedVariable"
_FOR_EIGENFUNCTIONS = """
    mu phi applied timesApplied driftVelocity unscaled vectors modal modes point modalRates
    modalScales modalCouplings modalDrift modalVelocity modalDiffusion modalConstants inModes
    failures modesOf constantsOf approximate
"""
_FOR_ADJOINTS = """
    ratio density circulation potential inverseSigmaOf drift noise polynomial gaussianAt quadratic
"""
_WIDTH = 96
#: A line may end after these, which tell every parser that the statement goes on.
_BREAK = re.compile(r"(?<=[,;+-] )")
#: It ends after a row rather than an entry, and after an entry rather than a term.
_SEPARATORS = {"; ": 0, ", ": 1}


class Writer:
    """``unknowns`` are the script's own, and ``arguments`` those of the functions it defines."""

    def __init__(
        self,
        record: Record,
        language: Language,
        unknowns: Sequence[Letter] = (),
        arguments: Sequence[Letter] = (),
    ) -> None:
        self.record, self.language = record, language
        letters = [*record.letters, *unknowns, *arguments]
        results, defined = self._own_names()
        taken = {*PURPOSES, *defined, *record.named, *language.syntax.renamed.values()}
        self.names = language.naming.assign(letters, taken)
        self.exact_numbers = language.exact_numbers(record)
        self.has_inexact_letters = len(self.exact_numbers) < len(record.constants)
        self.print = SourcePrinter(language.syntax, self.names)
        self.unknowns = Unknowns(
            [self.names[letter] for letter in (*record.variables, *unknowns)],
            [self.names[root.letter] for root in reversed(record.roots)],
            [self.names[letter] for letter in record.parameters],
            {name: letter for letter, name in self.names.items()},
            results,
        )

    def _own_names(self) -> tuple[list[str], list[str]]:
        """The names of the results, and the others that the script may define."""
        return list(self.record.named), _DEFINED.split()

    def script(self, notes: Iterable[str], body: Iterable[str], has_residual: bool = True) -> str:
        """The whole text: the notes, the declarations, the paragraphs of the body, the ending."""
        language = self.language
        moved = [
            f"{name} is called {other} here, because that name is taken."
            for name, other in language.syntax.renamed.items()
            if name in self.record.named
        ]
        header = "".join(map(self.comment, [*notes, *moved, *renamings(self.names)]))
        blocks = [header, language.declare(self.unknowns), *body]
        if has_residual:
            blocks.append(language.ending)
        blocks = [block.strip("\n") for block in blocks if block]
        return "\n\n".join(language.arrange(blocks)) + "\n"

    def comment(self, text: str) -> str:
        return "".join(
            self.language.comment.format(line) + "\n" for line in textwrap.wrap(text, 90)
        )

    def assign(self, note: str = "", /, **values: Expression) -> str:
        language, statements = self.language, []
        for key, value in values.items():
            name, text = self.print(key), self.print(value)
            statement = Template(language.assignment).substitute(name=name, value=text)
            if len(statement) > _WIDTH:
                long = Template(language.long_assignment)
                statement = long.substitute(name=name, value=self._indented(text))
            statements.append(statement)
        return self.comment(note) + "\n".join(statements)

    def define(
        self, note: str, name: str, arguments: Sequence[str | Letter], value: Expression
    ) -> str:
        heads = ", ".join(self.language.argument.format(self.print(a)) for a in arguments)
        parts = {"name": name, "arguments": heads, "value": self._indented(self.print(value))}
        return self.comment(note) + Template(self.language.definition).substitute(parts)

    def functions(self, *names: str) -> Iterator[str]:
        """The source of these functions, or of those among them that the language needs."""
        for name in filter(self.language.functions.__contains__, names):
            yield self.comment(PURPOSES[name]) + self.language.functions[name].strip("\n")

    def _indented(self, text: str) -> str:
        """The text on several lines."""
        lines = (f"    {line.rstrip()}" for line in _broken(text, _WIDTH - 4))
        return f"{self.language.continuation}\n".join(lines)


def _broken(text: str, width: int) -> Iterator[str]:
    """Lines that are at least a third full, and end inside as few brackets as they can."""
    start = end = depth = 0
    ranks: dict[int, tuple[int, int, int]] = {}
    for piece in _BREAK.split(text):
        while ranks and end + len(piece) > start + width:
            late = [place for place in ranks if place >= start + width // 3]
            cut = min(late, key=ranks.__getitem__, default=end)
            yield text[start:cut]
            start, ranks = cut, {place: rank for place, rank in ranks.items() if place > cut}
        end += len(piece)
        depth += sum(map(piece.count, "([{")) - sum(map(piece.count, ")]}"))
        ranks[end] = depth, _SEPARATORS.get(piece[-2:], len(_SEPARATORS)), -end
    yield text[start:]


class EigenfunctionWriter(Writer):
    """Also writes the calls of the generator, and lists where there is a family."""

    record: EigenfunctionRecord

    def __init__(
        self,
        record: EigenfunctionRecord,
        language: Language,
        is_family: bool,
        unknowns: Sequence[Letter] = (),
        arguments: Sequence[Letter] = (),
    ) -> None:
        super().__init__(record, language, unknowns, arguments)
        self.is_family = is_family
        #: The name of the polynomial.
        self.polynomial = "ratio" if record.is_adjoint else "phi"

    def _own_names(self) -> tuple[list[str], list[str]]:
        defined = [*_DEFINED.split(), *_FOR_EIGENFUNCTIONS.split()]
        if self.record.is_adjoint:
            return ["phi", "ratio"], defined + _FOR_ADJOINTS.split()
        return ["phi"], defined

    def exactly(self, value: Expression) -> Expression:
        return call("exactly", value) if self.exact_numbers else value

    def each(self, values: Sequence[Expression]) -> Expression:
        """A list for a family, and the one value otherwise."""
        return call("list", *values) if self.is_family else values[0]

    def of_member(self, name: str, number: int) -> Expression:
        """One of the values that ``each`` has put under a name."""
        place = number + self.language.origin
        return call("member", name, place) if self.is_family else name

    def operators(self) -> Iterator[str]:
        """The functions that apply the generator. Users' programs rely on their arguments."""
        yield from self.functions("appliedWith")
        first, x = ("phi", "mu", "timesApplied"), "coordinates"
        value = call("appliedWith", *first, image("A", x, "mean"), "Q", x)
        note = "The same for the velocity A (x - mean)."
        yield self.define(note, "applied", [*first, "A", "Q", "mean", x], value)

    def applied(
        self, name: str, number: int, *operator: Expression, potential: str | None = None
    ) -> Expression:
        """(𝒜 + potential - μ)^order of a member, given the last arguments of either function."""
        polynomial, shift = (self.of_member(defined, number) for defined in (name, "mu"))
        shift = total([shift, multiple(-1, potential)]) if potential else shift
        function = "appliedWith" if len(operator) == 3 else "applied"
        return call(function, polynomial, shift, self.record.members[number].order, *operator)


def product(*matrices: Expression) -> Expression:
    return reduce(lambda left, right: call("product", left, right), matrices)


def transpose(value: Expression) -> Expression:
    return call("transpose", value)


def image(value: Expression, point: Expression, centre: Expression) -> Expression:
    """The matrix ``value`` times point - centre."""
    factor = multiple(1, value) if isinstance(value, Sum) else value
    return call("image", factor, call("minus", point, centre))
