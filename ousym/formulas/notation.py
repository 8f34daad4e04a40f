"""Our letters, such as λ_k, y_k and c_jk, chosen to differ from all the user's symbols."""

from collections.abc import Collection, Iterable
from itertools import chain, count

import sympy
from flint import fmpq

from ousym.analysis.adjoint_solution import AdjointSolution
from ousym.description.decimals import is_decimal
from ousym.description.normalizer import negated
from ousym.description.thresholds import LONGEST_INDEX
from ousym.description.tree import Bold, Call, Expression, Letter, Variable, call, monomial, total
from ousym.spectral.indices import Index, support
from ousym.spectral.solution import Solution
from ousym.spectral.system import System

#: What stands in when the user has the usual letter.
_SUBSTITUTES = {"lambda": "nu", "y": "u", "c": "s", "W": "R", "s": "u", "u": "v"}
#: How else the user may have written a letter.
_GLYPHS = {"lambda": "λ", "mu": "μ", "Sigma": "Σ", "theta": "θ", "rho": "ρ", "omega": "ω"}


class Notation:
    """The letters for one system. Modes are numbered from 0 in the code, and from 1 in letters."""

    def __init__(self, system: System, others: Iterable[sympy.Symbol] = ()) -> None:
        """``others`` are the user's symbols besides those of the system, such as a time."""
        self.system, self.is_decimal = system, is_decimal(system.model.drift)
        self._taken = {symbol.name for symbol in (*system.variables, *system.symbols, *others)}
        pairs = (pair for pair in ("jk", "lj", "ab", "rs") if self._taken.isdisjoint(pair))
        #: Subscripts that stand for any mode.
        self.j, self.k = tuple(next(pairs, "jk"))

    def __call__(self, stem: str, *numbers: int | str) -> Letter:
        """Return a letter with the subscripts of some modes."""
        substitute = _SUBSTITUTES.get(stem, "w" + stem)
        stems = chain([stem], (substitute * n for n in count(1)))
        subscripts = tuple(k + 1 if isinstance(k, int) else k for k in numbers)
        kind = Variable if stem in ("y", "z") else Letter
        return kind(next(filter(self._takes_subscripts, stems)), None, subscripts)

    def _takes_subscripts(self, stem: str) -> bool:
        """Whether the user has no symbol such as y1 or y_1 with this stem."""
        return not any(
            taken.removeprefix(spelling).strip("_{}")[:1].isdigit()
            for taken in self._taken
            for spelling in (stem, _GLYPHS.get(stem, stem))
            if taken.startswith(spelling)
        )

    def is_free(self, stem: str) -> bool:
        """Whether the user has no symbol of that name."""
        return self._taken.isdisjoint((stem, _GLYPHS.get(stem, stem)))

    def unused(self, *stems: str, besides: Collection[str] = ()) -> Letter:
        """Return the first letter that the user has neither alone nor with a subscript."""
        doubled = (stems[0] * n for n in count(2))
        choices = (stem for stem in chain(stems, doubled) if stem not in besides)
        return Letter(next(s for s in choices if self.is_free(s) and self._takes_subscripts(s)))

    def fixed(self, name: str, *subscripts: int | str) -> Letter:
        """Return a letter with a settled meaning, such as A or Q: in bold if the user has it."""
        return (Letter if self.is_free(name) else Bold)(name, None, subscripts)

    @property
    def state(self) -> Expression:
        """The vector x of the variables."""
        is_the_variable = [x.name for x in self.system.variables] == ["x"]
        return call("state") if self.is_free("x") or is_the_variable else Bold("x")

    @property
    def centred_state(self) -> Expression:
        """The vector x - mean."""
        if any(self.system.mean):
            return call("group", total([self.state, negated(call("mean"))]))
        return self.state

    def symbol(self, stem: str, *numbers: int) -> sympy.Symbol:
        """Return a letter with the subscripts of some modes, as a SymPy symbol."""
        letter = self(stem, *numbers)
        digits = list(map(str, letter.subscripts))
        if len(digits) > 1 and self.system.dimension > 9:
            return sympy.Symbol(f"{letter.name}_{{{','.join(digits)}}}")
        return sympy.Symbol(letter.name + "".join(digits))


def variables(system: System) -> list[Variable]:
    return [Variable(symbol.name, symbol) for symbol in system.variables]


def stems_of(solution: Solution) -> tuple[str, str]:
    """Return the letters for the modes of an eigenfunction and for their constants."""
    return ("z", "b") if isinstance(solution, AdjointSolution) else ("y", "c")


def name(solution: Solution) -> Call:
    """Return φ_n or q_n, or Φ_n for a combination on a Jordan block whose greatest index is n."""
    if isinstance(solution, AdjointSolution):
        return indexed("q" if Notation(solution.system).is_free("q") else "psi", solution.index)
    return indexed("phi" if solution.is_monomial else "Phi", solution.index)


def indexed(stem: str, index: Index) -> Call:
    """Return a name with its index as the subscript, or with n for an index that is too long."""
    if len(support(index)) > LONGEST_INDEX and len(index) > 2 * LONGEST_INDEX:
        return call(stem, call("units", Letter("n")))
    return call(stem, index_tree(index))


def index_tree(index: Index) -> Call:
    """Write an index as (2,1), or as 2 e_1 + e_2 if it is long and mostly zeros."""
    if not _is_sparse(index):
        return call("index", *index)
    units = (monomial(fmpq(index[k]), [Letter("e", None, (k + 1,))], [1]) for k in support(index))
    return call("units", total(units))


def index_text(index: Index) -> str:
    """Write an index as Python: a tuple, or a dict of powers if it is long and mostly zeros."""
    return str({k: index[k] for k in support(index)} if _is_sparse(index) else index)


def _is_sparse(index: Index) -> bool:
    return len(index) > LONGEST_INDEX and 2 * len(support(index)) <= len(index)
