"""Evaluates the trees of a description at a point, with no knowledge of what they ought to say.

The reader knows the operations, and the operator's matrices. A formula whose subject is a name
defines that name. Any other is a claim, and must hold. Only the eigenvectors, the stationary
covariance and the roots of polynomials may be fixed by a claim: their values then come from the
operator's public results.
"""

import re
from collections import namedtuple
from functools import reduce
from itertools import product
from operator import add
from random import Random

import mpmath
import numpy
import sympy
from flint import fmpq

from ousym.description.tree import (
    Call,
    Digits,
    Foreign,
    Letter,
    Quotient,
    Sum,
    Term,
    is_call,
    letters_in,
)

mp = mpmath.mp.clone()
mp.dps = 40

Definition = namedtuple("Definition", "subscripts value allowed sign")
INDEXED = {"phi", "Phi", "psi", "q", "g", "H", "mu_n", "classical"}


def as_matrix(value):
    return value if isinstance(value, mp.matrix) else mp.matrix([[value]])


def as_scalar(value):
    """A 1 by 1 matrix is its entry."""
    is_single = isinstance(value, mp.matrix) and value.rows == value.cols == 1
    return value[0, 0] if is_single else value


def adjugate(matrix):
    span = range(matrix.rows)

    def cofactor(i, j):
        rows = [[matrix[a, b] for b in span if b != j] for a in span if a != i]
        return (-1) ** (i + j) * (mp.det(rows) if rows else 1)

    return mp.matrix([[cofactor(j, i) for j in span] for i in span])


def complex_hermite(m, n, z, w, rho):
    """By its recurrence in m."""
    if m == 0:
        return w**n
    lower = complex_hermite(m - 1, n - 1, z, w, rho) if n else 0
    return z * complex_hermite(m - 1, n, z, w, rho) - rho * n * lower


OPERATIONS = {
    **{name: getattr(mp, name) for name in ("sqrt", "log", "sin", "cos", "sinh", "cosh", "erf")},
    **{"re": mp.re, "im": mp.im, "Abs": abs, "i": lambda: mp.j, "pi": lambda: mp.pi},
    "root": lambda x, n: mp.root(x, n),
    "ten": lambda k: mp.mpf(10) ** k,
    "binomial": lambda n, k: mp.binomial(int(n), int(k)),
    "exp": lambda x: mp.expm(x) if isinstance(x, mp.matrix) else mp.exp(x),
    "He": lambda n, z: mp.hermite(n, z / mp.sqrt(2)) / mp.sqrt(2) ** n,
    "J": complex_hermite,
    "group": lambda x: x,
    "units": lambda x: x,
    "index": lambda *entries: numpy.array(entries),
    "list": lambda *entries: mp.matrix(entries),
    "row": lambda *entries: list(entries),
    "matrix": lambda *rows: mp.matrix(rows),
    "transpose": lambda m: as_matrix(m).T,
    "inverse": lambda m: as_matrix(m) ** -1,
    "whitening": lambda m: mp.cholesky(m.apply(mp.re), tol=1e-30) ** -1,
    "det": lambda m: mp.det(as_matrix(m)),
    "adj": lambda m: adjugate(as_matrix(m)),
    "trace": lambda m: sum(as_matrix(m)[i, i] for i in range(as_matrix(m).rows)),
    "dot": lambda a, b: as_matrix(a).T * as_matrix(b),
    "inner": lambda a, b: as_matrix(a).T * as_matrix(b),
}


def are_close(a, b, tolerance=1e-20):
    a, b = as_matrix(a), as_matrix(b)
    difference = a - as_scalar(b)
    return mp.norm(difference) <= tolerance * (1 + mp.norm(a))


def random_point(op, seed=0):
    """Far from the reference point, but where the operator's assumptions hold."""
    random = Random(seed)
    forcing = op._system.model.forcing or op.A
    symbols = sorted({*op.A.free_symbols, *op.Q.free_symbols, *forcing.free_symbols}, key=str)
    symbols += sorted(op._system.centre.free_symbols - {*symbols}, key=str)
    while True:
        point = {s: sympy.Rational(random.randint(1, 99), 37) for s in symbols}
        if all(condition.xreplace(point) for condition in op.assumptions):
            break
    point |= {x: sympy.Rational(random.randint(-9, 9), 7) for x in op.variables}
    return {"t": sympy.Rational(2, 3), "w": sympy.Rational(5, 4)} | {
        symbol.name: value for symbol, value in point.items()
    }


class Reader:
    """``point`` has a number for each of the user's symbols, by name."""

    def __init__(self, description, op, point, known=None):
        self.description, self.op, self.point = description, op, point
        self.known, self.definitions, self.claims = dict(known or {}), {}, []
        self.is_checking = False
        for formula in description:
            self._read(formula)

    def number(self, value):
        """A SymPy expression or matrix at the point."""
        value = sympy.sympify(value)
        if value.is_Matrix:
            return as_scalar(mp.matrix([list(map(self.number, row)) for row in value.tolist()]))
        value = value.xreplace({s: self.point[s.name] for s in value.free_symbols})
        return mp.mpc(*(mp.mpf(str(part)) for part in value.evalf(mp.dps).as_real_imag()))

    def agrees(self, tree, expected):
        return are_close(self.number(expected), self.value(tree))

    # Reading

    def _read(self, formula):
        subject, relation, value = formula.subject, formula.relation, formula.value
        ranges = [aside for aside in formula.asides if is_call(aside.value, "list")]
        allowed = self._listed(ranges[0].value) if ranges else None
        for aside in formula.asides:
            if aside.relation == "and its first nonzero entry is":
                (vector,) = (x for x in letters_in(subject) if x.subscripts)
                self.claims.append((Call("first", (vector,)), aside.value))
            elif aside not in ranges:
                self._read(aside)
        if relation == "=" and self._name(subject):
            *others, value = value.arguments if is_call(value, "=") else [value]
            for name in (subject, *others):
                self._define(name, value, allowed)
        elif relation in ("=", "≈") and subject is not None:
            self.claims.append((subject, value, 1e-2) if relation == "≈" else (subject, value))
        elif is_call(value, "="):
            self.claims.append(value.arguments)
            if relation.startswith("is lower triangular"):
                self._define(subject, Call("whitening", value.arguments[0].arguments[1:2]), None)
        elif re.fullmatch(r"(is a|are( the| distinct)?) roots? of", relation):
            self._read_roots(subject, value)
        elif shape := re.search(r"(symmetric )?(\d+) by (\d+) matrix whose nonzero", relation):
            self._define(subject, Call("by entries", (subject, *shape.groups())), None)
        elif relation.startswith("is the vector of that mode"):
            self.claims.append((subject, subject))

    def _read_roots(self, subject, polynomial):
        """A root that is no rate is found from its digits."""
        stem = (subject.arguments[0] if isinstance(subject, Call) else subject).name
        for k in self._listed(subject) if isinstance(subject, Call) else subject.subscripts:
            root = Call("root of", (polynomial, stem, k))
            self.definitions.setdefault(stem, []).append(Definition((k,), root, None, 1))

    def _listed(self, entries):
        numbers = [e.subscripts[0] if isinstance(e, Letter) else e for e in entries.arguments]
        if any(is_call(number, "dots") for number in numbers):
            return range(numbers[0], numbers[-1] + 1, numbers[1] - numbers[0])
        return numbers

    def _name(self, tree):
        """The stem and the subscripts of a name of ours, or None for any other tree."""
        match tree:
            case Letter(name, None, subscripts):
                return name, subscripts
            case Call("of", (Letter(name, None, subscripts), _)):
                return f"{name}()", subscripts
            case Call("entry" | "subscript" | "pair", (Letter(name, None, ()), *subscripts)):
                return (name, tuple(subscripts)) if name != "x" else None
            case Call(name, subscripts) if name in INDEXED:
                return name, subscripts
            case Call("mu" | "mean" | "state" | "operator" | "nabla" | "hessian" as name):
                return "x" if name == "state" else name, ()
        return None

    def _define(self, subject, value, allowed):
        if is_call(subject, "cdots"):
            return
        stem, subscripts = self._name(subject)
        if is_call(subject, "pair"):
            found = [
                Definition((k,), value, None, s) for k, s in zip(subscripts, (1, -1), strict=True)
            ]
        else:
            found = [Definition(subscripts, value, allowed, 1)]
        self.definitions.setdefault(stem, []).extend(found)

    # Evaluating

    def value(self, tree, bound=None):
        """``bound`` has the values of subscripts and other dummy letters."""
        return as_scalar(self._value(tree, bound or {}))

    def _value(self, tree, bound):
        if (name := self._name(tree)) is not None:
            return self._look_up(name[0], tuple(self._subscript(s, bound) for s in name[1]), bound)
        match tree:
            case fmpq():
                return int(tree) if tree.q == 1 else mp.mpf(int(tree.p)) / int(tree.q)
            case int():
                return tree
            case str():
                return bound[tree]
            case Digits(text):
                return mp.mpf(text)
            case Letter(name):
                return self.number(self.point[name])
            case Foreign(value):
                assert not tree.is_root, "a root has no letter"
                return self.number(value)
            case Sum(terms):
                return reduce(add, (self.value(term, bound) for term in terms))
            case Term(coefficient, powers):
                return self._product([(coefficient, 1), *powers], bound)
            case Quotient(numerator, denominator):
                return self.value(numerator, bound) / mp.mpmathify(self.value(denominator, bound))
        return self._call(tree.name, tree.arguments, bound)

    def _product(self, powers, bound):
        """What follows a zero need not be defined."""
        result = 1
        for base, k in powers:
            result = (
                result * self.value(base, bound) ** k if k > 1 else result * self.value(base, bound)
            )
            if isinstance(result, int | numpy.integer) and result == 0:
                return 0
        return result

    def _call(self, name, arguments, bound):
        def values(term, letter, span):
            return [self.value(term, bound | {letter.name: k}) for k in span]

        modes = range(1, len(self.op.variables) + 1)
        match name, *arguments:
            case "beside", *factors:
                return self._product([(factor, 1) for factor in factors], bound)
            case "±" | "∓", term:
                return (1 if name == "±" else -1) * bound["sign"] * self.value(term, bound)
            case "power", base, exponent:
                k = self.value(exponent, bound)
                return (
                    self.value(base, bound) ** (k.item() if hasattr(k, "item") else k) if k else 1
                )
            case "entry", vector, place:
                return self.value(vector, bound)[self.value(place, bound) - 1]
            case "sum", letter, term:
                return reduce(add, values(term, letter, modes))
            case "product", letter, term:
                return mp.fprod(values(term, letter, modes))
            case "sum to", letter, last, term:
                return sum(values(term, letter, range(1, last + 1)))
            case "sum where", Call("<=", (letter, top)), term:
                span = product(*(range(k + 1) for k in self.value(top, bound)))
                return sum(values(term, letter, map(numpy.array, span)))
            case "integral", letter, end, term:
                rule = mpmath.calculus.quadrature.GaussLegendre(mp)
                points, weights = zip(
                    *rule.get_nodes(0, self.value(end).real, 4, mp.prec), strict=True
                )
                return reduce(add, map(lambda v, w: v * w, values(term, letter, points), weights))
            case "gradient", function:
                here = self.value(function, bound)
                steps = ({x.name: self.point[x.name] + 1} for x in self.op.variables)
                readers = (Reader(self.description, self.op, self.point | step) for step in steps)
                return mp.matrix([reader.value(function, bound) - here for reader in readers])
            case "first", vector:
                return next(e for e in as_matrix(self.value(vector, bound)) if abs(e) > 1e-25)
            case "applied", Call("group", (Sum((operator, shift)),)), times, _:
                return self._applied(operator.name, self.value(shift, bound), times)
            case "by entries", subject, is_symmetric, rows, columns:
                return self._by_entries(
                    self._name(subject)[0], is_symmetric, int(rows), int(columns)
                )
            case "root of", polynomial, stem, k:
                return self._root(polynomial, stem, k)
        return OPERATIONS[name](*(self.value(argument, bound) for argument in arguments))

    def _applied(self, operator, shift, times):
        """The operator plus a number, on the exact function that the test has given."""
        apply = self.op.apply if operator == "operator" else self.op.apply_adjoint
        images = [self.known["function"]]
        for _ in range(times):
            images.append(apply(images[-1]))
        terms = (mp.binomial(times, k) * shift ** (times - k) for k in range(times + 1))
        return mp.fdot(terms, map(self.number, images))

    def _by_entries(self, stem, is_symmetric, rows, columns):
        result = mp.matrix(rows, columns)
        for place, value, _, _ in self.definitions[stem]:
            if place:
                i, j = place[0] - 1, place[1] - 1
                result[i, j] = self.value(value)
                if is_symmetric:
                    result[j, i] = result[i, j]
        return result

    def _root(self, polynomial, stem, k):
        def at(z):
            return self.value(polynomial, dict.fromkeys(("lambda", "z", "w", "s"), z))

        if stem == "r":
            digits = next(claim[1] for claim in self.claims if claim[0] == Letter("r", None, (k,)))
            return mp.findroot(at, self.value(digits))
        rate = self.number(self.op.rates[k - 1])
        assert abs(at(rate)) < 1e-20, f"rate {k} is no root"
        return rate

    def _subscript(self, subscript, bound):
        value = self.value(subscript, bound)
        return tuple(map(int, value)) if isinstance(value, numpy.ndarray) else int(value)

    def _look_up(self, stem, subscripts, bound):
        if stem in bound and len(subscripts) < 2:
            if not subscripts:
                return bound[stem]
            if isinstance(bound[stem], numpy.ndarray):
                return bound[stem][subscripts[0] - 1]
        if (stem, subscripts) not in self.known:
            self.known[stem, subscripts] = self._defined(stem, subscripts)
        return self.known[stem, subscripts]

    def _defined(self, stem, subscripts):
        definitions = self.definitions.get(stem, [])
        for pattern, value, allowed, sign in sorted(definitions, key=is_general):
            bound = self._matched(pattern, subscripts)
            if bound is not None and (allowed is None or subscripts[0] in allowed):
                return self.value(value, bound | {"sign": sign})
        if len(subscripts) == 2 and any(not definition.subscripts for definition in definitions):
            return self._look_up(stem, (), {})[subscripts[0] - 1, subscripts[1] - 1]
        return self._given(stem, subscripts)

    def _matched(self, pattern, subscripts):
        """The values of the general subscripts that make a pattern equal to some subscripts."""
        if len(pattern) != len(subscripts):
            return None
        bound = {}
        for part, actual in zip(pattern, subscripts, strict=True):
            match part:
                case str():
                    bound[part] = actual
                case Letter(name):
                    bound[name] = numpy.array(actual)
                case Sum((Letter(name), Letter("e", None, (k,)))):
                    if not any(actual):
                        return None
                    bound[k] = max(i for i, power in enumerate(actual, 1) if power)
                    bound[name] = numpy.array(actual) - self._given("e", (bound[k],))
                case _ if not numpy.all(numpy.array(actual) == self.value(part)):
                    return None
        return bound

    def _given(self, stem, subscripts):
        """What needs no definition, and what the claims fix."""
        op, size = self.op, len(self.op.variables)
        claimed = {x.name for claim in self.claims for x in letters_among(claim)}
        match stem, *subscripts:
            case ("A" | "Q",):
                return self.number(getattr(op, stem))
            case ("I",):
                return as_scalar(mp.eye(size))
            case ("x",):
                return self.number(sympy.Matrix(op.variables))
            case ("mean",):
                return self.number(op._system.centre)
            case "e", k:
                return numpy.eye(size, dtype=int)[k - 1]
            case "delta", j, k:
                return int(j == k)
            case ("Sigma",) if stem in claimed:
                return self.number(op.covariance)
            case "lambda", k if self.is_checking:
                return self.number(op.rates[k - 1])
            case "f" | "u", k if stem in claimed:
                if "modes" not in self.known:
                    self.known["modes"] = self.number(sympy.Matrix(op.modes).jacobian(op.variables))
                rows = as_matrix(self.known["modes"])
                return (rows.T if stem == "f" else rows**-1)[:, k - 1]
        raise AssertionError(f"{stem}{subscripts} is not defined")

    def check_claims(self):
        """Each must hold for all the modes. Call this last, since it may define more rates."""
        self.is_checking, modes = True, range(1, len(self.op.variables) + 1)
        for left, right, *tolerance in self.claims:
            letters = letters_among((left, right))
            general = sorted({s for x in letters for s in x.subscripts if isinstance(s, str)})
            for numbers in product(modes, repeat=len(general)):
                bound = dict(zip(general, numbers, strict=True))
                sides = self.value(left, bound), self.value(right, bound)
                assert are_close(*sides, *tolerance), f"{left} is not {right}"


def is_general(definition):
    return any(isinstance(part, str | Letter | Sum) for part in definition.subscripts)


def letters_among(trees):
    return {x for tree in trees for x in letters_in(tree) if x.symbol is None}
