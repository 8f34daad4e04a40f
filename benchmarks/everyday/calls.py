"""The public calls. Each is a function of a ``Session``, and starts from the model's matrices."""

from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy
import sympy
from matplotlib.figure import Figure

import ousym

t, frequency = sympy.Symbol("t", positive=True), sympy.Symbol("nu", real=True)


class Session:
    """A new operator, and the arguments and results that several calls need."""

    def __init__(self, model):
        self.op = ousym.OUOperator(model.drift, model.noise)
        self.n, self.x = model.index, self.op.variables
        self.monomial = sympy.prod(x**n for x, n in zip(self.x, self.n, strict=True))
        self.quadratic = self.x[0] * self.x[-1]
        self.point = [1] * len(self.x)
        self.points = numpy.linspace(-2, 3, 1000 * len(self.x)).reshape(len(self.x), -1).T
        self.grid = numpy.linspace(0, 5, 100)

    @cached_property
    def phi(self):
        return self.op.generalized_eigenfunction(self.n)

    @cached_property
    def q(self):
        return self.op.adjoint_eigenfunction(self.n)

    @cached_property
    def family(self):
        return self.op.eigenfunctions(2)

    @cached_property
    def law(self):
        return self.op.transition(t)

    @cached_property
    def expansion(self):
        return self.op.expand(self.quadratic)

    @cached_property
    def matrix(self):
        return self.op.matrix(self.n)


def _saved_and_loaded(result):
    with TemporaryDirectory() as folder:
        ousym.save(result, path := Path(folder, "result.json"))
        return ousym.load(path)


def _with_numbers(op):
    symbols = sorted(op.A.free_symbols | op.Q.free_symbols, key=str)
    return op.subs({symbol: value for value, symbol in enumerate(symbols, 2)})


def _axes(function):
    is_real = function.eigenvalue.is_real or len(function.index) == 1
    return Figure().subplots(1, 1 if is_real else 2)


#: Calls for every model.
CALLS = {
    "op": lambda s: s.op,
    "op.rates": lambda s: s.op.rates,
    "op.modes": lambda s: s.op.modes,
    "op.assumptions": lambda s: s.op.assumptions,
    "op.classify": lambda s: s.op.classify(),
    "op.subs": lambda s: _with_numbers(s.op),
    "op.mean": lambda s: s.op.mean,
    "op.covariance": lambda s: s.op.covariance,
    "op.density": lambda s: s.op.density,
    "op.show": lambda s: s.op.show(s.op.covariance),
    "op.spectrum": lambda s: s.op.spectrum(),
    "op.eigenfunction": lambda s: s.op.eigenfunction(s.n),
    "op.classical_eigenfunction": lambda s: s.op.classical_eigenfunction(s.n),
    "op.eigenspace": lambda s: s.op.eigenspace(s.phi.eigenvalue),
    "op.jordan_chains": lambda s: s.op.jordan_chains(s.phi.eigenvalue),
    "op.apply": lambda s: s.op.apply(s.monomial),
    "op.apply_adjoint": lambda s: s.op.apply_adjoint(s.monomial),
    "op.verify": lambda s: s.op.verify(s.phi.as_expr(), s.phi.eigenvalue),
    "op.raising": lambda s: s.op.raising(0, s.monomial),
    "op.lowering": lambda s: s.op.lowering(0, s.monomial),
    "op.expectation": lambda s: s.op.expectation(s.monomial),
    "op.inner_product": lambda s: s.op.inner_product(s.phi, s.monomial),
    "op.norm": lambda s: s.op.norm(s.phi),
    "op.correlation": lambda s: s.op.correlation(s.x[0], s.x[-1], t),
    "op.spectral_density": lambda s: s.op.spectral_density(s.x[0], s.x[-1], frequency),
    "op.solve_backward": lambda s: s.op.solve_backward(s.quadratic, t),
    "op.solve_forward": lambda s: s.op.solve_forward(s.point, t),
    "op.solve_poisson": lambda s: s.op.solve_poisson(s.quadratic - s.op.expectation(s.quadratic)),
    "op.cumulants": lambda s: s.op.cumulants(s.quadratic, order=2),
    "phi.eigenvalue": lambda s: s.phi.eigenvalue,
    "phi.as_expr": lambda s: s.phi.as_expr(),
    "phi.real_part": lambda s: s.phi.real_part(),
    "phi.polynomial": lambda s: s.phi.polynomial(),
    "phi.coefficients": lambda s: s.phi.polynomial("modal").coefficients(),
    "phi.compact": lambda s: s.phi.compact(),
    "phi.definitions": lambda s: s.phi.compact().definitions,
    "phi.latex": lambda s: s.phi.latex(),
    "phi.verify": lambda s: s.phi.verify(),
    "phi.export": lambda s: s.phi.export("mathematica"),
    "phi.save": lambda s: _saved_and_loaded(s.phi),
    "q": lambda s: s.q,
    "q.as_expr": lambda s: s.q.as_expr(),
    "q.verify": lambda s: s.q.verify(),
    "q.export": lambda s: s.q.export("sympy"),
    "family": lambda s: s.family,
    "family.verify": lambda s: s.family.verify(),
    "family.export": lambda s: s.family.export("maple"),
    "matrix": lambda s: s.matrix,
    "matrix.to_sympy": lambda s: s.matrix.to_sympy(),
    "matrix.nullspace": lambda s: s.matrix.nullspace(),
    "transition": lambda s: s.law,
    "transition.mean": lambda s: s.law.mean(s.point),
    "transition.covariance": lambda s: s.law.covariance,
    "transition.verify": lambda s: s.law.verify(),
    "transition.export": lambda s: s.law.export("sympy"),
    "expansion": lambda s: s.expansion,
    "expansion.as_expr": lambda s: s.expansion.as_expr(),
}
#: Calls that need a model without symbols.
NUMERIC_CALLS = {
    "op.norm.digits": lambda s: s.op.norm(s.phi, digits=30),
    "op.correlation.array": lambda s: s.op.correlation(s.x, s.x, s.grid),
    "op.spectral_density.array": lambda s: s.op.spectral_density(s.x, s.x, s.grid),
    "phi.evalf": lambda s: s.phi.evalf(s.point),
    "phi.coefficient": lambda s: s.phi.coefficient(s.n),
    "phi.call": lambda s: s.phi(s.points),
    "phi.gradient": lambda s: s.phi.gradient(s.points),
    "phi.plot": lambda s: s.phi.plot(ax=_axes(s.phi)),
    "q.evalf": lambda s: s.q.evalf(s.point),
    "q.call": lambda s: s.q(s.points),
    "family.call": lambda s: s.family(s.points),
    "matrix.to_scipy": lambda s: s.matrix.to_scipy(),
    "expansion.call": lambda s: s.expansion(s.points),
}


def calls_for(model):
    return CALLS if model.is_symbolic else CALLS | NUMERIC_CALLS


def display(result):
    """What a notebook computes to show a result: its text and its LaTeX."""
    bundle = getattr(result, "_repr_mimebundle_", dict)()
    if "text/plain" not in bundle:
        repr(result)
    if "text/latex" not in bundle and hasattr(result, "_repr_latex_"):
        result._repr_latex_()
