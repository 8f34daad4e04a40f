"""What each release must be able to store, in its public names alone.

With a release on the path, `python released_cases.py FOLDER` writes that release's fixtures.
"""

import pickle
import sys
from itertools import cycle, product
from pathlib import Path

import sympy

import ousym


def chain(size, diagonal, beside):
    span = range(size)
    return [[{0: diagonal, 1: beside}.get(abs(i - j), 0) for j in span] for i in span]


def masses(k, g):
    return [[0, 0, 1, 0], [0, 0, 0, 1], [f"-2*{k}", k, f"-{g}", 0], [k, f"-{k}", 0, f"-{g}"]]


RING = [[-2 if i == j else int(j == (i + 1) % 5) for j in range(5)] for i in range(5)]
CUBIC = [["-k", 1, 0], [0, -2, 1], [1, 0, -3]]
LONG_DECIMALS = [["-1.23456789012", "0.34567890123"], ["-2.45678901234", "-0.56789012347"]]

#: The arguments of an operator, and an index.
SYSTEMS = {
    "surds": ({"A": [["-sqrt(2)", 1], ["sqrt(3)/7", "-5/2"]], "B": [1, "sqrt(5)"]}, (2, 1)),
    "beads": ({"A": chain(6, -2, 1), "B": sympy.eye(6)}, (1, 0, 1, 0, 0, 0)),
    "ring": ({"A": RING, "B": sympy.eye(5), "mean": [1, 0, 0, 0, 2]}, (0, 1, 0, 0, 1)),
    "masses": ({"A": masses("1", "1"), "B": [0, 0, 0, 1]}, (1, 0, 1, 0)),
    "symbols": ({"A": [["-a", "b"], ["c", "-d"]], "Q": [["D1", 0], [0, "D2"]]}, (2, 1)),
    "symbolic-beads": ({"A": chain(3, "-2*k", "k"), "B": ["sigma", 0, 0]}, (1, 0, 1)),
    "symbolic-cubic": ({"A": CUBIC, "B": sympy.eye(3)}, (1, 1, 0)),
    "symbolic-masses": ({"A": masses("k", "g"), "B": [0, 0, 0, 1]}, (1, 1, 0, 0)),
}
FORMS = ("x", "compact", "recurrence")


def eigenfunction(name):
    arguments, index = SYSTEMS[name]
    return ousym.OUOperator(**arguments).eigenfunction(index)


def computed(phi):
    """With the terms that travel in its pickle."""
    phi.polynomial("x")
    phi.polynomial("modal")
    return phi


def objects():
    """Each kind of public object."""
    op, rotation = ousym.example("feedback"), ousym.example("rotation")
    phi, adjoint = op.eigenfunction((2, 1, 0)), op.adjoint_eigenfunction((1, 0, 0))
    return {
        "operator": op,
        "symbolic operator": ousym.example("vasicek"),
        "rates": op.rates,
        "modes": op.modes,
        "covariance": op.covariance,
        "assumptions": rotation.assumptions,
        "classification": op.classify(),
        "spectrum": op.spectrum(4),
        "level": op.spectrum(4)[2],
        "matrix": op.matrix((2, 1, 0)),
        "eigenfunction": phi,
        "polynomial": phi.polynomial("modal"),
        "compact": phi.compact(),
        "family": op.eigenfunctions(2),
        "chains": ousym.example("critical").jordan_chains(-2),
        "classical": rotation.classical_eigenfunction((2, 1)),
        "adjoint": adjoint,
        "expansion": op.expand("x1^2"),
        "report": phi.verify(),
        "failed report": op.verify("x1", -1),
        "adjoint report": adjoint.verify(),
        "reports": op.eigenfunctions(1).verify(),
        "root": ousym.OrderedRoot((1, 0, 0, -sympy.Symbol("a")), 2),
        "limits": ousym.limits,
    }


def formulas():
    """SymPy values with roots and named entries. Their calls are those of 801e96e."""
    t, x1 = sympy.symbols("t x1")
    feedback, cubic = ousym.example("feedback"), ousym.OUOperator(CUBIC, sympy.eye(3))
    decimals = ousym.OUOperator(LONG_DECIMALS, sympy.eye(2))
    kramers = ousym.example("kramers").solve_forward([1, 0], t)
    return {
        "named mean": feedback.solve_backward("x1^2", t),
        "named symbolic mean": cubic.solve_backward("x1", t),
        "named entry at a value": cubic.transition(t).covariance[0, 1].subs("k", 5),
        "named density": feedback.solve_forward([1, 0, 0], t),
        "named density of a Gaussian": cubic.solve_forward([1, 0, 0], t, covariance=sympy.eye(3)),
        "named series": feedback.solve_forward(x1 * feedback.density, t),
        "plane density": ousym.example("triangular").solve_forward([1, 1], t),
        "symbolic plane density": kramers,
        "plane density at values": kramers.subs({"gamma": 3, "omega": 1}),
        "plane entry": decimals.transition(t).propagator[0, 1],
        "long radicand": decimals.rates[0],
        "parts of a root": feedback.eigenfunction((0, 1, 0)).real_part(),
        "symbolic root": cubic.eigenfunction((1, 0, 0)).as_expr(),
    }


def later_objects():
    """The kinds of object that 801e96e added."""
    op = ousym.OUOperator([[0, 1], [0, -1]], [0, 1], forcing=[0, "g"], require_stable=False)
    feedback = ousym.example("feedback")
    return {
        "marginal operator": op,
        "transition": feedback.transition("t"),
        "transition report": op.transition("t").verify(),
        "shown": feedback.show(feedback.modes[0]),
        "shown entries": feedback.show(feedback.solve_backward("x1", "t")),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    values = objects() | {name: computed(eigenfunction(name)) for name in SYSTEMS}
    if folder.name == "e625f5f":
        for name, form in product(SYSTEMS, FORMS):
            ousym.save(eigenfunction(name), folder / f"{name}-{form}.json", form)
    else:
        values |= formulas() | later_objects()
        for name, form in zip(SYSTEMS, cycle(FORMS)):
            ousym.save(eigenfunction(name), folder / f"{name}-{form}.json", form)
    pickles = {name: pickle.dumps(value) for name, value in values.items()}
    (folder / "objects.pickle").write_bytes(pickle.dumps(pickles))
