"""Numbers in decimal notation: exact ones whose digits end, and rounded ones."""

from collections.abc import Mapping

import sympy
from flint import acb, fmpq, fmpz

from ousym.algebra.balls import rounded
from ousym.description.conversion import tree_of
from ousym.description.formula import Formula, in_one_line
from ousym.description.normalizer import (
    from_powers,
    is_finite_decimal,
    negated,
    power,
    product,
    split,
)
from ousym.description.thresholds import DECIMAL_DENOMINATOR, DIGITS, MOST_PLACES
from ousym.description.tree import (
    Digits,
    Expression,
    Letter,
    Quotient,
    Sum,
    Term,
    call,
    letters_in,
    monomial,
    rewritten,
    total,
)


def rounded_tree(ball: acb, digits: int = DIGITS) -> Expression:
    """Round a ball, with the real part first. A part that may be zero is left out."""
    real, imaginary = rounded(ball, digits).as_real_imag()
    parts = [tree_of(real)] if real else []
    if imaginary:
        parts.append(product(tree_of(imaginary), call("i")))
    return total(parts)


def approximations(named: Mapping[Letter, acb]) -> list[Formula]:
    """Give a few digits of each number, with up to three numbers to a line."""
    formulas = [Formula(name, "≈", rounded_tree(ball)) for name, ball in named.items()]
    if all(ball.imag.contains(0) for ball in named.values()):
        count = 3
    else:
        count = 2 if len(named) > 3 else 1
    return [in_one_line(formulas[k : k + count]) for k in range(0, len(formulas), count)]


def is_decimal(matrix: sympy.MatrixBase) -> bool:
    """Whether the numbers in a matrix were likely typed as decimals, unlike 1/2 or 3/4."""
    denominators = {entry.as_coeff_Mul(rational=True)[0].q for entry in matrix.values()}
    all_end = all(is_finite_decimal(fmpq(1, q)) for q in denominators)
    return all_end and any(q % 10 == 0 or q % 25 == 0 for q in denominators)


def with_decimals(expression: Expression) -> Expression:
    """Write 39/100 as 0.39, and likewise every fraction whose digits end."""

    def rule(node: Expression) -> Expression | None:
        number, powers = split(node)
        match list(powers.items()):
            case [(Sum(terms), 1)] if _decimal(number) is not None and not letters_in(node):
                return with_decimals(total(product(number, term) for term in terms))
        if isinstance(node, Quotient):
            is_inverse = (
                number.q < DECIMAL_DENOMINATOR
                and number.p % 10 == 0
                and not is_finite_decimal(number)
            )
            exponent = -1 if is_inverse else 1  # 1000 x/7 is x/0.007
            if (digits := _decimal(number**exponent)) is not None:
                rest = from_powers(fmpq(1), {with_decimals(b): k for b, k in powers.items()})
                return product(power(digits, exponent), rest)
        elif isinstance(node, Term) and (digits := _decimal(node.coefficient)) is not None:
            bases, exponents = zip(*node.powers, strict=True)
            return monomial(digits, map(with_decimals, bases), exponents)
        return _decimal(node) if isinstance(node, fmpq) else None

    return rewritten(expression, rule)


def _decimal(number: fmpq) -> Expression | None:
    """Return the digits of a fraction. None for an integer, or if they do not end."""
    if number.q == 1 or not is_finite_decimal(number):
        return None
    text = str(abs(number) * fmpz(10) ** MOST_PLACES).zfill(MOST_PLACES + 1)
    digits = Digits(f"{text[:-MOST_PLACES]}.{text[-MOST_PLACES:].rstrip('0')}")
    return negated(digits) if number < 0 else digits
