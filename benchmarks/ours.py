"""ousym's side of each case. Every timed run starts from nested lists."""

import sys
import warnings
from compileall import compile_dir
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

import flint

import ousym
from benchmarks.harness import STATUS, SelfTimed, in_program
from benchmarks.systems import padded

# Fitted floats have 17 digits on purpose.
warnings.simplefilter("ignore", ousym.RoundedInputWarning)


def polynomial(system, index, basis="modal", method="auto", answer="coefficients", threads=1):
    ousym.limits.terms, ousym.limits.total_digits = 10**8, 10**11
    flint.ctx.threads = threads

    def run():
        result = ousym.OUOperator(*system).eigenfunction(index, method).polynomial(basis)
        return lambda: _ANSWERS[answer](result._element)

    return run


def _coefficients(element):
    if not element.tower.generators:
        return dict(element.raw_terms())
    with flint.ctx.workprec(4096):
        return {m: complex(value.ball()) for m, value in element.terms().items()}


def fingerprint(numerator):
    """The number of terms and a hash of the exact value at a point, for very long polynomials."""
    value = numerator(*(flint.fmpq(3 + 2 * k) for k in range(numerator.context().nvars())))
    return len(numerator), sha256(str(value).encode()).hexdigest()


def _bits(element):
    return sum(c.p.bit_length() + c.q.bit_length() for c in element.numerator.coeffs())


_ANSWERS = {
    "coefficients": _coefficients,
    "fingerprint": lambda element: fingerprint(element.numerator),
    "bits": _bits,
}


def covariance(system):
    def run():
        result = ousym.OUOperator(*system).covariance
        return lambda: {"corner": complex(result[-1, 0])}

    return run


def values(system, index, points):
    def run():
        result = ousym.OUOperator(*system).eigenfunction(index)(points)
        return lambda: result

    return run


def family_values(system, degree, points, together):
    import numpy

    def run():
        family = ousym.OUOperator(*system).eigenfunctions(degree)
        table = family(points) if together else numpy.stack([phi(points) for phi in family], -1)
        return lambda: dict(enumerate(table[-1].astype(complex)))

    return run


def fitted(system, task):
    """The index is (2, 1, 0, ...), and the point is (1, ..., 1)."""
    index, point = padded((2, 1), len(system[0])), [1] * len(system[0])

    def run():
        operator = ousym.OUOperator(*system)
        phi = (operator.adjoint_eigenfunction if task == "adjoint" else operator.eigenfunction)(
            index
        )
        if task in ("value", "adjoint"):
            phi._repr_latex_()
            answer = {task: complex(phi.evalf(point, 50))}
        elif task == "verify":
            report = phi.verify()
            answer = bool(report) and report.exact
        elif task == "export":
            answer = len(phi.export("pari", "recurrence").encode())
        else:
            with TemporaryDirectory() as folder:
                ousym.save(phi, path := Path(folder, "phi.json"))
                answer = ousym.load(path) == phi and path.stat().st_size
        return lambda: answer

    return run


def correlations(system, times):
    def run():
        operator = ousym.OUOperator(*system)
        table = operator.correlation(operator.variables, operator.variables, times)
        return lambda: dict(enumerate(table[len(times) // 10].astype(complex).flat))

    return run


def shown_and_verified(system, index):
    def run():
        phi = ousym.OUOperator(*system).eigenfunction(index)
        phi._repr_latex_()
        report = phi.verify()
        return lambda: bool(report) and report.exact

    return run


def verification(system, index):
    phi = ousym.OUOperator(*system).eigenfunction(index)
    phi.polynomial()

    def run():
        report = phi.verify("sympy")
        return lambda: bool(report)

    return run


def importing(module):
    def run():
        program = f"import {module}; print(open({STATUS!r}).read())"
        status, seconds = in_program([sys.executable, "-c", program])
        return SelfTimed(seconds, None, status)

    compile_dir(Path(ousym.__file__).parent, quiet=1)  # as pip does when it installs a wheel
    return run
