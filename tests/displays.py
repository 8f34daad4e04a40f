"""Every kind of display of the test systems."""

from functools import cache

import sympy
import systems
from structured import chain, masses, ring

import ousym
from ousym.display import layout

EYE = sympy.eye
a, b, g, k = sympy.symbols("a b g k")

#: Systems whose displays take some particular form.
SHAPES = {
    "general": {"A": [["-a", "b"], ["c", "-d"]], "Q": [["D1", "r"], ["r", "D2"]], "mean": ["m", 1]},
    "mass": {"A": [[0, 1], ["-k/m", "-zeta/m"]], "B": [0, "sigma/m"], "variables": "x v"},
    "cycle": {"A": [["-a", 1, 0], [0, -2, "b"], [1, 0, -3]], "B": sympy.diag(1, 2, 3)},
    "masses": {
        "A": masses(sympy.Matrix([[-2 * k, k], [k, -k]]), g * EYE(2)),
        "B": [0, 0, 0, 1],
    },
    "chain": {"A": chain(6, -2 * k, k, k), "B": [1, 0, 0, 0, 0, "s"]},
    "ring": {"A": ring(3, -a, b, 0), "B": sympy.diag(1, 1, 2)},
    "free": {"A": chain(5, -3, 1, 1) + sympy.diag(1, 0, 0, 0, 1), "B": [1, 0, 0, 0, 2]},
    "half": {"A": chain(5, -2, 1, 1) + sympy.diag(1, 0, 0, 0, 0), "B": [1, 0, 0, 0, 2]},
    "loop": {"A": ring(5, -a, b, 0), "B": EYE(5)},
    "radicals": {"A": [["-sqrt(2)", "sqrt(3)/7"], [-1, "-5/2"]], "B": [1, "1/3"], "mean": [1, -1]},
    "decimal": {
        "A": [["-0.71", "0.3", 0], ["-1.25", "-0.4", "0.05"], ["0.2", 0, "-2.013"]],
        "B": EYE(3),
    },
    "boxes": {"A": [["-0.25", "0.1"], ["0.007", "-0.007"]], "B": [1, 0]},
    "jordan": {"A": [[0, 1], ["-lambda^2", "-2*lambda"]], "B": [0, "sigma"]},
    "cascade": {"A": [["-k1 - k2", 0], ["k1", "-k3"]], "B": [["s", 0], [1, 1]]},
    "generic": dict(zip("AB", systems.generic_matrices(4), strict=True)),
}
NAMES = [
    *("triangular", "oscillator", "critical", "feedback"),
    *("vasicek", "kramers", "rotation", "beads"),
    *SHAPES,
    *(f"test {name}" for name in systems.SYSTEMS),
    *(f"unstable {name}" for name in systems.UNSTABLE),
]


@cache
def operator(name):
    group, _, member = name.partition(" ")
    if group == "test":
        return ousym.OUOperator(**systems.SYSTEMS[member])
    if group == "unstable":
        return systems.unstable(member)[0]
    return ousym.OUOperator(**SHAPES[name]) if name in SHAPES else ousym.example(name)


def index(op, *powers):
    return (*powers, *[0] * len(op.variables))[: len(op.variables)]


def first(op):
    return op.variables[0]


#: How to get each kind of result from an operator.
KINDS = {
    "operator": lambda op: op,
    "rates": lambda op: op.rates,
    "modes": lambda op: op.modes,
    "covariance": lambda op: op.covariance,
    "assumptions": lambda op: op.assumptions,
    "spectrum": lambda op: op.spectrum(6),
    "phi 1": lambda op: op.generalized_eigenfunction(index(op, 1)),
    "phi 2": lambda op: op.generalized_eigenfunction(index(op, 2)),
    "phi 11": lambda op: op.generalized_eigenfunction(index(op, 1, 1)[::-1]),
    "phi 21": lambda op: op.generalized_eigenfunction(index(op, 2, 1)),
    "phi 43": lambda op: op.generalized_eigenfunction(index(op, 4, 3)),
    "recurrence": lambda op: op.generalized_eigenfunction(index(op, 40, 30)),
    "compact": lambda op: op.generalized_eigenfunction(index(op, 2, 1)).compact(),
    "family": lambda op: op.eigenfunctions(max_degree=2),
    "q 1": lambda op: op.adjoint_eigenfunction(index(op, 1)),
    "q 21": lambda op: op.adjoint_eigenfunction(index(op, 2, 1)),
    "classical": lambda op: op.classical_eigenfunction(index(op, 2, 1)),
    "matrix": lambda op: op.matrix(index(op, 2, 1)),
    "expansion": lambda op: op.expand(first(op) ** 2),
    "transition": lambda op: op.transition("t"),
    "density": lambda op: op.show(op.density),
    "backward": lambda op: op.show(op.solve_backward(first(op), "t")),
    "correlation": lambda op: op.show(op.correlation(first(op), first(op), "t")),
    "power": lambda op: op.show(op.spectral_density(first(op), first(op), "w")),
}


def shown(result):
    """The text and the LaTeX that a notebook gets."""
    if not hasattr(result, "_description"):
        bundle = result._repr_mimebundle_()
        return bundle["text/plain"], bundle["text/latex"]
    description = result._description()
    return layout.as_text(description), f"$\\displaystyle {layout.as_latex(description)}$"
