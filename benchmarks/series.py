"""Perturbation series of dX = (A X + ε force) dt + noise, by ousym and by its peers.

A problem is the variables, A, Q, the force and the order. Every run starts from those.
"""

from itertools import combinations_with_replacement

import sympy
from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx

import ousym
from benchmarks.harness import STATUS
from benchmarks.peers import in_release

RELEASE = "801e96e"
_FEEDBACK = [[-1, 0, -1], [1, -2, 0], [0, 1, -3]]
#: Series with symbols are compared at this point.
_POINT = {"gamma": 1, "omega": 2, "T": 3}

MEANS = {
    "E[x²] with −εx²v, order 30": ("x v", [[0, 1], [-1, -1]], [0, 1], ["0", "-x**2*v"], 30),
    "E[x²] with ε(0, −xz, xy), order 16": ("x y z", _FEEDBACK, [1, 1, 1], ["0", "-x*z", "x*y"], 16),
}
EIGENVALUES = {
    "Duffing's μ_(1,0) in γ, ω and T, order 3": (
        *("x v", [[0, 1], ["-omega**2", "-gamma"]], [0, "gamma*T"]),
        *(["0", "-x**3"], 3),
    ),
    "μ_(1,0,0) of `feedback` with −εx³, order 2": (
        *("x y z", _FEEDBACK, ["1/2"] * 3),
        *(["-x**3", "0", "0"], 2),
    ),
}


def _perturbation(names, A, variances, force, order):
    x = names.split()
    linear = (" + ".join(f"({a})*{name}" for a, name in zip(row, x, strict=True)) for row in A)
    drift = [f"{b} + eps*({f})" for b, f in zip(linear, force, strict=True)]
    return ousym.SDE(drift, Q=_diagonal(variances), variables=names).series("eps", order)


def _diagonal(entries):
    return [[e if i == j else 0 for j in range(len(entries))] for i, e in enumerate(entries)]


def mean(*problem):
    def run():
        coefficients = _perturbation(*problem).expectation("x^2").coefficients
        return lambda: [fmpq(c.p, c.q) for c in coefficients]

    return run


def eigenvalue(names, *problem):
    def run():
        index = [int(k == 0) for k in range(len(names.split()))]
        last = _perturbation(names, *problem).eigenvalue(index).coefficients[-1]
        values = {sympy.Symbol(name): value for name, value in _POINT.items()}
        return lambda: {"last": complex(last.subs(values).evalf(30))}

    return run


def dense_solves(names, A, variances, force, order):
    """𝒜 u_k = g_k - E[g_k] and g_(k+1) = -force · ∇u_k. Each degree's matrix is built once."""
    symbols, span = sympy.symbols(names), range(len(A))
    ring = fmpq_mpoly_ctx.get(names.split())
    x = ring.gens()
    terms = (sympy.Poly(entry, *symbols).as_dict() for entry in force)
    field = [ring.from_dict({m: int(c) for m, c in each.items()}) for each in terms]
    velocity = [sum(a * x[j] for j, a in enumerate(row)) for row in A]

    def flow(degree):
        choices = combinations_with_replacement(span, degree)
        monomials = [tuple(map(choice.count, span)) for choice in choices]
        terms = (ring.from_dict({m: 1}) for m in monomials)
        images = [sum(velocity[i] * term.derivative(i) for i in span) for term in terms]
        return monomials, fmpq_mat([[image[m] for image in images] for m in monomials])

    def run():
        g, means, flows = x[0] ** 2, [], {}
        for _ in range(order + 1):
            u = g * 0
            for degree in range(g.total_degree(), 0, -1):
                if degree not in flows:
                    flows[degree] = flow(degree)
                monomials, matrix = flows[degree]
                if any(right := [g[m] for m in monomials]):
                    solved = matrix.solve(fmpq_mat(len(right), 1, right)).entries()
                    part = ring.from_dict(dict(zip(monomials, solved, strict=True)))
                    u += part
                    g -= sum(q * part.derivative(i).derivative(i) for i, q in enumerate(variances))
            means.append(g[(0,) * len(A)])
            g = -sum(f * u.derivative(i) for i, f in enumerate(field))
        return lambda: means

    return run


def by_hand(names, A, variances, force, order):
    """Perturbation theory over ``expand`` and ``eigenfunction``. Nothing is simplified."""
    program = f"""
import functools, time, ousym, sympy
start = time.process_time()
op = ousym.OUOperator({A}, Q={_diagonal(variances)}, variables={names!r})
n = tuple(int(k == 0) for k in range(len(op.variables)))
mu = lambda m: -sum(k * rate for k, rate in zip(m, op.rates))

@functools.cache
def column(m):
    phi = op.eigenfunction(m).as_expr()
    return dict(op.expand(sum(sympy.S(f) * phi.diff(x) for f, x in zip({force}, op.variables))))

states, values = [{{n: 1}}], [mu(n)]
for k in range(1, {order} + 1):
    source = {{}}
    for m, weight in states[-1].items():
        for j, entry in column(m).items():
            source[j] = source.get(j, 0) + weight * entry
    values.append(source.pop(n, 0))
    for i in range(1, k):
        for m, weight in states[k - i].items():
            source[m] = source.get(m, 0) - values[i] * weight
    if k < {order}:
        states.append({{m: value / (mu(n) - mu(m)) for m, value in source.items()}})
seconds, status = time.process_time() - start, open({STATUS!r}).read()
point = {{sympy.Symbol(name): value for name, value in {_POINT}.items()}}
roots = {{root: root.evalf(60) for root in values[-1].atoms(sympy.CRootOf)}}
print(seconds, complex(values[-1].xreplace(point | roots).evalf(30)), status)
"""
    return in_release(RELEASE, program, lambda word: {"last": complex(word)})
