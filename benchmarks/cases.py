"""The cases. Each yields rows of the table, and raises if two contenders disagree."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

import ousym
from benchmarks import ours, peers, series, systems
from benchmarks import transition as law
from benchmarks.harness import alternately, measure
from benchmarks.systems import PAPER_6, PAPER_9, generic, padded, rational

_SYMPY_SECONDS = 120


def _row(case, mine, peer="", theirs=None, note=""):
    cells = [case, _cost(mine), peer, "", note]
    if theirs is not None:
        ratio = theirs.seconds / mine.seconds
        cells[2] += f": {_cost(theirs)}"
        cells[3] = _times(ratio) if theirs.finished else f"over {_times(ratio)}"
        if mine.rounds:
            ratios = [b / a for a, b in zip(mine.rounds, theirs.rounds, strict=True)]
            cells[3] += f" (by round, {_times(min(ratios))} to {_times(max(ratios))})"
    return "| " + " | ".join(filter(None, [cells[0], cells[1], cells[2], cells[3] + note])) + " |"


def _times(ratio):
    size = max(ratio, 1 / ratio)
    figure = f"{size:.1f}" if size < 10 else f"{size:,.0f}"
    return f"{figure}× {'faster' if ratio >= 1 else 'slower'}"


def _holding(measurement):
    if not measurement.answer:
        raise AssertionError("ousym's result did not pass its check")
    return measurement


def _cost(measurement):
    if not measurement.finished:
        return f"stopped at {measurement.seconds} s"
    seconds = measurement.seconds
    time = f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"
    return f"{time}, {measurement.megabytes:,.0f} MB"


def _agreeing(mine, theirs, tolerance=0.0):
    """The peer's measurement, once its answer is seen to be ours."""
    first, second = mine.answer, theirs.answer
    if not theirs.finished:
        return theirs
    if isinstance(first, dict):
        pairs = [(first.get(m, 0), second.get(m, 0)) for m in first.keys() | second.keys()]
        if tolerance:
            pairs = [tuple(v if isinstance(v, complex) else float(v) for v in p) for p in pairs]
        same = all(a == b or (tolerance and abs(a - b) <= tolerance * abs(a)) for a, b in pairs)
    else:
        same = first == second
    if not same:
        raise AssertionError("a peer's answer differs from ousym's")
    return theirs


def paper_9():
    problem = systems.paper(), PAPER_9
    ladder, triangular, pari = alternately(
        (ours.polynomial, *problem),
        (ours.polynomial, *problem, "modal", "triangular"),
        (peers.pari, *problem),
    )
    for case, mine in (
        ("the paper's spectrum, d=9, modal", ladder),
        ("the same, `triangular`", triangular),
    ):
        yield _row(case, mine, "PARI/GP", _agreeing(mine, pari, 1e-12))


def fitted(dimension):
    system, peer = systems.fitted(dimension), "`acb_mat.eig`"
    theirs = measure(peers.eigenvectors, system)
    mine = measure(ours.fitted, system, "value")
    case = f"fitted, d={dimension}: build, display, 50 digits"
    yield _row(case, mine, peer, _agreeing(mine, theirs, 1e-9))
    for task, case in [
        ("verify", "exact `verify()`"),
        ("adjoint", "the adjoint, its display and 50 digits"),
        ("export", "the recurrence for PARI/GP"),
        ("save", "save and load"),
    ]:
        mine = _holding(measure(ours.fitted, system, task))
        size = f"; a file of {mine.answer / 1e6:.3g} MB" if task in ("export", "save") else ""
        yield _row(f"the same: {case}", mine, peer, theirs, size)


def covariance(dimension):
    mine = measure(ours.covariance, generic(dimension))
    theirs = _agreeing(mine, measure(peers.float_covariance, generic(dimension)), 1e-9)
    yield _row(f"exact Σ, generic, d={dimension}", mine, "SciPy, in floats", theirs)


def family():
    import numpy

    sample = numpy.random.default_rng(0).standard_normal((100_000, 3))
    jobs = ((ours.family_values, generic(3), 8, sample, together) for together in (True, False))
    mine, loop = alternately(*jobs)
    case = "`family(points)`, 165 functions, 100,000 points"
    yield _row(case, mine, "a loop over its members", _agreeing(mine, loop, 1e-9))


def arrays():
    import numpy

    problem = systems.fitted(30), numpy.linspace(0, 10, 100)
    mine, theirs = measure(ours.correlations, *problem), measure(peers.correlations, *problem)
    case = "fitted, d=30: 900 correlations at 100 lags"
    yield _row(case, mine, "SciPy, in floats", _agreeing(mine, theirs, 1e-9))


def structure():
    for case, system, index in [
        ("16 symbols, n=(1,1,0,0)", systems.symbolic(4), (1, 1, 0, 0)),
        ("diagonal, d=30, n=(1,…,1)", systems.diagonal(30), (1,) * 30),
        ("chain, d=100, n=(1,0,2,0,…)", systems.chain(100), padded((1, 0, 2), 100)),
    ]:
        mine = _holding(measure(ours.shown_and_verified, system, index))
        yield _row(f"{case}: build, display, verify", mine, "no peer")


def transition():
    for case, system in (("symbolic oscillator", law.OSCILLATOR), ("cubic", law.CUBIC)):
        mine = measure(law.ours, system)
        theirs = measure(law.plain_sympy, system, time_limit=_SYMPY_SECONDS)
        note = f"; {mine.answer[1]:,} operations"
        if theirs.finished:
            _agreeing(*(replace(m, answer=m.answer[0]) for m in (mine, theirs)), 1e-9)
            note += f" against {theirs.answer[1]:,}"
        yield _row(f"`transition`, {case}", mine, "`exp` and `integrate`", theirs, note)


def rational_6():
    system = rational(6)
    mine = measure(ours.polynomial, system, PAPER_6)
    for name, peer in [
        ("PARI/GP", peers.pari),
        ("dense `fmpq_mat.rref`", peers.dense_elimination),
        ("plain SymPy", peers.plain_sympy),
    ]:
        theirs = _agreeing(mine, measure(peer, system, PAPER_6))
        yield _row("rational, d=6, modal", mine, name, theirs)


def rational_9():
    problem = rational(9), PAPER_9
    mine, pari, floats, triangular = alternately(
        (ours.polynomial, *problem),
        (peers.pari, *problem),
        (peers.walrus, *problem),
        (ours.polynomial, *problem, "modal", "triangular"),
    )
    yield _row("rational, d=9, modal", mine, "PARI/GP", _agreeing(mine, pari))
    yield _row("rational, d=9, modal", mine, "thewalrus, in floats", _agreeing(mine, floats, 1e-3))
    yield _row("the same, `triangular`", triangular, "PARI/GP", _agreeing(triangular, pari))


def rational_12():
    small = measure(ours.polynomial, rational(9), PAPER_9, "modal", "auto", "bits")
    large = measure(ours.polynomial, rational(12), (2,) * 12, "modal", "auto", "bits")
    per_bit = [1e9 * m.seconds / m.answer for m in (small, large)]
    peer = f"d=9: {per_bit[0]:.2f} ns a bit, against {per_bit[1]:.2f}"
    note = f"{per_bit[1] / per_bit[0]:.2f}× the time a bit"
    yield _row("rational, d=12, n=(2,…,2), modal", large, peer, note=note)


def expanded_9():
    system, arguments = rational(9), (PAPER_9, "x", "auto", "fingerprint")
    mine = measure(ours.polynomial, system, *arguments)
    theirs = _agreeing(mine, measure(peers.plain_ladder, system, PAPER_9, "x"))
    yield _row(f"rational, d=9, in x, {mine.answer[0]:,} terms", mine, "plain ladder", theirs)
    threaded = _agreeing(mine, measure(ours.polynomial, system, *arguments, 2))
    yield _row("the same, `flint.ctx.threads = 2`", threaded, "plain ladder", theirs)


def generic_3():
    system, index = generic(3), (1, 1, 0)
    mine = measure(ours.polynomial, system, index)
    theirs = measure(peers.plain_sympy, system, index, time_limit=_SYMPY_SECONDS)
    yield _row("generic, d=3, n=(1,1,0)", mine, "plain SymPy", _agreeing(mine, theirs, 1e-12))


def generic_5():
    system, index = generic(5), (2,) * 5
    mine = measure(ours.polynomial, system, index)
    theirs = _agreeing(mine, measure(peers.pari, system, index), 1e-12)
    yield _row("generic, d=5, n=(2,2,2,2,2), modal", mine, "PARI/GP", theirs)


def generic_6():
    system = generic(6)
    mine = measure(ours.polynomial, system, PAPER_6, "modal", "auto", "fingerprint")
    theirs = _agreeing(mine, measure(peers.plain_ladder, system, PAPER_6, "modal"))
    yield _row("generic, d=6, modal, field degree 720", mine, "plain ladder", theirs)


def points():
    import numpy

    system = rational(6)
    operator = ousym.OUOperator(*system)
    covariance = numpy.array(operator.covariance, float)
    sample = numpy.random.default_rng(0).multivariate_normal(numpy.zeros(6), covariance, 10_000)
    mine = measure(ours.values, system, PAPER_6, sample)
    theirs = measure(peers.lambdified, system, PAPER_6, sample)
    phi = operator.eigenfunction(PAPER_6)
    checked = [list(map(Fraction, point)) for point in sample[:200]]
    exact = numpy.array([float(phi.evalf(point, 20)) for point in checked])
    errors = [numpy.median(abs(m.answer[:200] / exact - 1)) for m in (mine, theirs)]
    if errors[0] > 1e-9:
        raise AssertionError("the recurrence differs from evalf")
    note = f"; median relative error {errors[0]:.0e} against {errors[1]:.0e}"
    yield _row("`phi(points)`, rational d=6, 10,000 points", mine, "`lambdify`", theirs, note)


def series_means():
    for case, problem in series.MEANS.items():
        mine, theirs = measure(series.mean, *problem), measure(series.dense_solves, *problem)
        yield _row(case, mine, "a dense `fmpq_mat.solve` a degree", _agreeing(mine, theirs))


def series_eigenvalues():
    for case, problem in series.EIGENVALUES.items():
        mine, theirs = measure(series.eigenvalue, *problem), measure(series.by_hand, *problem)
        yield _row(
            case, mine, f"a loop over commit {series.RELEASE}", _agreeing(mine, theirs, 1e-9)
        )


def verification():
    system = rational(6)
    mine = _holding(measure(ours.verification, system, PAPER_6))
    slow = measure(peers.diff_and_expand, system, PAPER_6, time_limit=_SYMPY_SECONDS)
    theirs = _agreeing(mine, slow)
    yield _row("`verify()` by SymPy, rational d=6", mine, "`diff` and `expand`", theirs)


def importing():
    mine, theirs = alternately((ours.importing, "ousym"), (ours.importing, "sympy"))
    yield _row("`import ousym`", mine, "`import sympy`", theirs)


def two_modes(dimension):
    system, index = generic(dimension), padded((1, 1), dimension)
    mine = measure(ours.polynomial, system, index, "modal", "auto", "bits")
    size = f"{mine.answer / 8e6:.3g} MB of coefficients"
    yield _row(f"generic, d={dimension}, n=(1,1,0,…), modal", mine, "no peer", note=size)


CASES = {
    **{f"fitted_{d}": partial(fitted, d) for d in (40, 68, 100, 200)},
    **{f"covariance_{d}": partial(covariance, d) for d in (50, 100)},
    **{f"two_modes_{d}": partial(two_modes, d) for d in (10, 50, 100)},
    **{
        case.__name__: case
        for case in (
            paper_9,
            rational_6,
            rational_9,
            rational_12,
            expanded_9,
            generic_3,
            generic_5,
            generic_6,
            points,
            family,
            arrays,
            structure,
            transition,
            series_means,
            series_eigenvalues,
            verification,
            importing,
        )
    },
}
#: The cases whose peer is PARI/GP.
WITH_PARI = {"paper_9", "rational_6", "rational_9", "generic_5"}
