"""The peers, each written as a competent user of it would. Answers map exponents to numbers."""

import subprocess
import sys
import tarfile
from io import BytesIO
from itertools import product
from math import comb
from operator import mul
from pathlib import Path
from tempfile import TemporaryDirectory

import sympy
from flint import acb_mat, ctx, fmpq, fmpq_mat

import ousym
from benchmarks import ours
from benchmarks.harness import STATUS, SelfTimed, in_program


def pari(system, index):
    """The paper's back substitution in ``back_substitution.gp``, timed by GP itself."""
    drift, noise = ("[" + ";".join(",".join(map(str, row)) for row in m) + "]" for m in system)
    script = Path(__file__).with_name("back_substitution.gp")
    command = ["gp", "-q", "-f", "-s", "64M", "-D", "parisizemax=8G", "-D", "debugmem=0"]
    command += ["-D", "realprecision=3000", str(script)]

    def run():
        call = f'report({drift}, {noise}, {list(index)}); print(readstr("{STATUS}"))'
        output, _ = in_program(command, input=call)
        milliseconds, *lines, status = output.replace(" e", "e").splitlines()
        answer = {}
        for exponents, *parts in map(str.split, lines):
            value = fmpq(parts[0]) if len(parts) == 1 else complex(*map(float, parts))
            answer[tuple(map(int, exponents.split(",")))] = value
        return SelfTimed(int(milliseconds) / 1000, answer, status.replace("\\t", " "))

    return run


def walrus(system, index):
    """Floats: eigenvectors and Σ from SciPy, then the compiled table h and the binomials."""
    import numpy
    from scipy.linalg import solve_continuous_lyapunov
    from thewalrus import hermite_multidimensional

    def run():
        drift, noise = (numpy.array(matrix, float) for matrix in system)
        rates, vectors = numpy.linalg.eig(-drift.T)
        vectors = vectors[:, numpy.argsort(rates)]
        vectors = vectors / vectors[0]
        constants = vectors.T @ solve_continuous_lyapunov(drift, -noise @ noise.T) @ vectors
        shape = tuple(power + 1 for power in index)
        symmetric = (constants + constants.T) / 2
        table = hermite_multidimensional(symmetric, shape, numpy.zeros(len(index)), modified=True)
        binomials = 1.0
        for power in index:
            binomials = numpy.multiply.outer(binomials, [comb(power, m) for m in range(power + 1)])
        coefficients = numpy.flip(table) * binomials
        return lambda: {m: float(value) for m, value in numpy.ndenumerate(coefficients) if value}

    run()  # Numba compiles on the first call
    return run


def eigenvectors(system):
    """``acb_mat.eig`` at 256 bits. The answer is φ_(2,1,0,...) at (1, ..., 1), for B = I."""

    def answer(values, vectors):
        order = sorted(
            range(len(values)), key=lambda k: (-float(values[k].real), -float(values[k].imag))
        )
        rates = [-complex(values[k]) for k in order[:2]]
        f = [[complex(row[k] / vectors[0, k]) for row in vectors.tolist()] for k in order[:2]]
        y = [sum(vector) for vector in f]
        c = [sum(map(mul, f[0], f[k])) / (rates[0] + rates[k]) for k in (0, 1)]
        return {"value": y[0] ** 2 * y[1] - c[0] * y[1] - 2 * c[1] * y[0]}

    def run():
        with ctx.workprec(256):
            found = acb_mat(system[0]).transpose().eig(right=True)
        return lambda: answer(*found)

    return run


def float_covariance(system):
    import numpy
    from scipy.linalg import solve_continuous_lyapunov

    def run():
        drift, noise = (numpy.array(matrix, float) for matrix in system)
        covariance = solve_continuous_lyapunov(drift, -noise @ noise.T)
        return lambda: {"corner": complex(covariance[-1, 0])}

    return run


def in_release(commit, program, read):
    """A program that prints its time, its answer as one word for ``read``, and its status."""
    root = Path(__file__).parent.parent
    archive = subprocess.check_output(["git", "archive", commit, "ousym"], cwd=root)

    def run():
        with TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
            output, _ = in_program([sys.executable, "-"], input=program, cwd=folder)
        seconds, answer, status = output.split(maxsplit=2)
        return SelfTimed(float(seconds), read(answer), status)

    return run


def dense_elimination(system, index):
    """The nullspace of M - μI by ``fmpq_mat.rref``. Building M is not timed."""
    operator = ousym.OUOperator(*system)
    sparse = operator.matrix(index)
    matrix, size = sparse.to_flint(), sparse.shape[0]
    eigenvalue = matrix[size - 1, size - 1]
    for k in range(size):
        matrix[k, k] -= eigenvalue

    def run():
        reduced, rank = fmpq_mat(matrix).rref()
        column = [-reduced[k, size - 1] for k in range(rank)] + [fmpq(1)]
        return lambda: dict(zip(sparse.indices, column, strict=True))

    return run


def plain_sympy(system, index):
    """``eigenvects``, then the paper's back substitution with ``simplify`` on each coefficient."""

    def run():
        drift, noise = map(sympy.Matrix, system)
        pairs = [(-value, vectors[0]) for value, _, vectors in drift.T.eigenvects()]
        pairs.sort(key=lambda pair: (round(complex(pair[0]).real, 9), complex(pair[0]).imag))
        modes = sympy.Matrix.hstack(*(f / next(filter(None, f)) for _, f in pairs))
        couplings = (modes.T * noise * noise.T * modes / 2).applyfunc(sympy.simplify)
        sums, answer = {index: sympy.S.One}, {}
        for m in product(*(range(power, -1, -1) for power in index)):
            if m in sums:
                pivot = sum((a - b) * pair[0] for a, b, pair in zip(m, index, pairs, strict=True))
                value = sums[m] / (pivot or 1)
                answer[m] = value = value if value.is_Rational else sympy.simplify(value)
                for j, k in product(range(len(m)), repeat=2):
                    if times := m[j] * (m[k] - (j == k)):
                        lower = tuple(power - (i == j) - (i == k) for i, power in enumerate(m))
                        sums[lower] = sums.get(lower, 0) + times * couplings[j, k] * value
        return lambda: {
            m: fmpq(c.p, c.q) if c.is_Rational else complex(c) for m, c in answer.items()
        }

    return run


def plain_ladder(system, index, basis):
    """One raising at a time on ``fmpq_mpoly``, reduced after each. The field is ousym's."""

    def run():
        modes = ousym.OUOperator(*system)._modes
        numbers = range(len(index))
        field = modes.field(numbers)
        ring = modes.system.ring(field, "x" if basis == "x" else "y")
        phi = ring.unit
        for k in numbers:
            if basis == "x":
                mode, direction = modes.linear_form(k, field), modes.covariance_with_state(k, field)
            else:
                mode, direction = ring.variable(k), [modes.constants(j, k, field) for j in numbers]
            for _ in range(index[k]):
                raised = mode.numerator * phi
                for j, weight in enumerate(direction):
                    raised -= ring(weight).numerator * phi.derivative(j)
                for relation in reversed(ring.relations):
                    raised %= relation
                phi = raised
        return lambda: ours.fingerprint(phi)

    return run


def lambdified(system, index, points):
    """``lambdify`` of the expanded polynomial. Only the call is timed."""
    phi = ousym.OUOperator(*system).eigenfunction(index)
    terms = sympy.Add.make_args(phi.as_expr())
    # Python's compiler overflows its stack on one sum of so many terms.
    parts = [sympy.Add(*terms[k : k + 500]) for k in range(0, len(terms), 500)]
    variables = phi.polynomial().variables
    functions = [sympy.lambdify(variables, part, "numpy", docstring_limit=0) for part in parts]
    columns = points.T.copy()

    def run():
        values = sum(function(*columns) for function in functions)
        return lambda: values

    return run


def diff_and_expand(system, index):
    """The operator applied to the SymPy expression, which is built beforehand."""
    operator = ousym.OUOperator(*system)
    phi = operator.eigenfunction(index)
    expression, x = phi.as_expr(), operator.variables

    def run():
        slopes = [expression.diff(variable) for variable in x]
        terms = [v * slope for v, slope in zip(operator.A * sympy.Matrix(x), slopes, strict=True)]
        terms += [
            (1 if i == j else 2) * operator.Q[i, j] * slopes[i].diff(x[j])
            for i in range(len(x))
            for j in range(i + 1)
        ]
        residual = sympy.expand(sympy.Add(*terms) - phi.eigenvalue * expression)
        return lambda: residual == 0

    return run


def correlations(system, times):
    import numpy
    from scipy.linalg import expm, solve_continuous_lyapunov

    def run():
        drift, noise = map(numpy.array, system)
        covariance = solve_continuous_lyapunov(drift, -noise @ noise.T)
        table = numpy.array([covariance @ expm(drift.T * time) for time in times])
        return lambda: dict(enumerate(table[len(times) // 10].astype(complex).flat))

    return run
