"""Complex conjugates that are right for every value of the symbols, which count as real."""

import sympy

from ousym.algebra.signs import NEGATIVE, Signs
from ousym.analysis.polynomials import conjugate_rates
from ousym.spectral.modes import Modes

#: Real on the real line and without a branch cut, so that conjugation passes through them.
_UNCUT = (
    *(sympy.Add, sympy.Mul, sympy.exp, sympy.sign, sympy.erf, sympy.erfc, sympy.erfi, sympy.gamma),
    *(sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc, sympy.sinc),
    *(sympy.sinh, sympy.cosh, sympy.tanh, sympy.coth, sympy.sech, sympy.csch),
)
_PARTS = (sympy.re, sympy.im, sympy.conjugate)


def conjugate(function: sympy.Expr, modes: Modes, signs: Signs) -> sympy.Expr:
    """The complex conjugate. Raises UndecidedError at a radical that is only sometimes real."""
    images = conjugate_rates(modes, function)

    def mirrored(node: sympy.Expr) -> sympy.Expr:
        if node in images:
            return images[node]
        if isinstance(node, _UNCUT) or (node.is_Pow and node.exp.is_integer):
            return node.func(*map(mirrored, node.args))
        if signs.is_real(node):
            return node
        if isinstance(node, sympy.conjugate):
            return node.args[0]
        if isinstance(node, sympy.Piecewise):
            return sympy.Piecewise(*((mirrored(piece), where) for piece, where in node.args))
        if node.is_Pow or isinstance(node, sympy.log):
            return across_cut(node)
        return sympy.conjugate(node, evaluate=node.is_Atom or not node.free_symbols)

    def across_cut(node: sympy.Expr) -> sympy.Expr:
        """On the negative axis the argument is π, and that of the conjugate -π."""
        base, image = node.args[0], mirrored(node.args[0])
        if image == base or signs.is_real(base):
            varies = base.has(*modes.system.variables)
            on_cut = base < 0 if varies else signs.among(base, NEGATIVE)
        elif -1 not in signs.possible(base) or signs.possible((base - image) / sympy.I) in (
            {1},
            {-1},
        ):
            on_cut = False
        else:
            return sympy.conjugate(node, evaluate=False)
        if not node.is_Pow:
            return sympy.log(image) - sympy.Piecewise((2 * sympy.pi * sympy.I, on_cut), (0, True))
        exponent = mirrored(node.exp)
        turn = sympy.S.NegativeOne ** (-2 * exponent)
        return image**exponent * sympy.Piecewise((turn, on_cut), (1, True))

    return mirrored(function)


def without_parts(function: sympy.Expr, modes: Modes, signs: Signs) -> sympy.Expr:
    """Write out re, im, conjugate and the even powers of Abs, where they hold variables."""

    def is_part(node: sympy.Basic) -> bool:
        is_square = node.is_Pow and isinstance(node.base, sympy.Abs) and node.exp.is_even
        return bool(is_square or isinstance(node, _PARTS)) and node.has(*modes.system.variables)

    def written_out(node: sympy.Expr) -> sympy.Expr:
        value = node.base.args[0] if node.is_Pow else node.args[0]
        image = conjugate(value, modes, signs)
        if node.is_Pow:
            return (value * image) ** (node.exp / 2)
        if isinstance(node, sympy.conjugate):
            return image
        return (value + image) / 2 if isinstance(node, sympy.re) else sympy.I * (image - value) / 2

    return function.replace(is_part, written_out)
