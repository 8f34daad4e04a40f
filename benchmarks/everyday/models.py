"""The seeded models: d ≤ 6, degree ≤ 6 and at most 8 symbols. Half are symbolic.

Each generator takes a source of random numbers and returns A and B. No model is left out for
being slow.
"""

from dataclasses import dataclass
from fractions import Fraction
from random import Random

import sympy

from benchmarks import systems

_MOST_SYMBOLS, _HIGHEST_DEGREE, _MODELS_OF_A_HALF = 8, 6, 60


@dataclass
class Model:
    name: str
    drift: sympy.Matrix | list
    noise: sympy.Matrix | list
    #: The index of the eigenfunctions, and the exponents of the polynomial that calls are given.
    index: tuple[int, ...]
    is_symbolic: bool


def _positive(names):
    return sympy.symbols(names, positive=True, seq=True)


def _thermal(random, friction):
    return random.choice([1, *_positive("sigma"), sympy.sqrt(2 * friction * _positive("T")[0])])


def oscillator(random):
    gamma, omega, k, m, zeta = _positive("gamma omega k m zeta")
    stiffness, friction = random.choice(
        [(omega**2, gamma), (k / m, gamma / m), (omega**2, 2 * zeta * omega)]
    )
    return [[0, 1], [-stiffness, -friction]], [0, _thermal(random, friction)]


def masses(random):
    """Two or three masses between walls, with friction on all and a bath at each end."""
    count = random.choice([2, 2, 3])
    k, c, gamma, hot, cold = _positive("k c gamma T1 T2")
    springs = _laplacian(count) * random.choice([k, c]) + k * sympy.eye(count)
    drift = sympy.BlockMatrix(
        [[sympy.zeros(count), sympy.eye(count)], [-springs, -gamma * sympy.eye(count)]]
    )
    noise = sympy.zeros(2 * count, 2)
    noise[count, 0], noise[-1, 1] = sympy.sqrt(2 * gamma * hot), sympy.sqrt(2 * gamma * cold)
    return drift, noise


def cascade(random):
    """Compartments that each drain into the next."""
    rates = _positive(f"k1:{random.randint(2, 6) + 1}")
    drift = -sympy.diag(*rates)
    for i, rate in enumerate(rates[:-1]):
        drift[i + 1, i] = rate
    identity = sympy.eye(len(rates))
    return drift, _positive("sigma")[0] * random.choice([identity, identity[:, 0]])


def factors(random):
    """The triangular drift of a model of interest rates."""
    dimension = random.randint(2, 3)
    drift = -sympy.diag(*_positive(f"kappa1:{dimension + 1}"))
    for i in range(dimension):
        for j in range(i):
            drift[i, j] = sympy.Symbol(f"a{i + 1}{j + 1}", real=True)
    volatilities = sympy.diag(*_positive(f"sigma1:{dimension + 1}"))
    return drift, random.choice([sympy.eye(dimension), volatilities])


def gyrator(random):
    """Two coupled coordinates, at two temperatures."""
    a, b, u, v, hot, cold = _positive("a b u v T1 T2")
    drift = [[-a, u], [random.choice([u, -u, -v]), -random.choice([a, b])]]
    return drift, sympy.diag(sympy.sqrt(2 * hot), sympy.sqrt(2 * cold))


def diffusion(random):
    """Sites on a line or a ring, which exchange with their neighbours and leak."""
    dimension = random.randint(3, 6)
    k, gamma, sigma = _positive("k gamma sigma")
    coupling = _laplacian(dimension, is_ring=random.random() < 0.5)
    return -k * coupling - gamma * sympy.eye(dimension), sigma * sympy.eye(dimension)


def magnetic(random):
    """The velocity of a charge in a magnetic field, or its whole motion in a trap."""
    gamma, field, k = _positive("gamma Omega k")
    rotation = sympy.Matrix([[-gamma, field], [-field, -gamma]])
    noise = _thermal(random, gamma) * sympy.eye(2)
    if random.random() < 0.5:
        return rotation, noise
    drift = sympy.BlockMatrix([[sympy.zeros(2), sympy.eye(2)], [-k * sympy.eye(2), rotation]])
    return drift, sympy.zeros(2).col_join(noise)


def coloured(random):
    """An oscillator under coloured noise, or with a friction that has memory."""
    omega, gamma, tau, c, sigma = _positive("omega gamma tau c sigma")
    driven = [[0, 1, 0], [-(omega**2), -gamma, 1], [0, 0, -1 / tau]]
    memory = [[0, 1, 0], [-(omega**2), 0, c], [0, -c, -1 / tau]]
    return random.choice([driven, memory]), [0, 0, sigma]


def exchange(random):
    """A central compartment that is cleared, and exchanges with one or two others."""
    dimension = random.randint(2, 3)
    drift = sympy.zeros(dimension)
    drift[0, 0] = -_positive("k10")[0]
    for i in range(1, dimension):
        outward, inward = _positive(f"k1{i + 1} k{i + 1}1")
        drift[0, 0] -= outward
        drift[i, 0], drift[0, i], drift[i, i] = outward, inward, -inward
    return drift, _positive("sigma")[0] * sympy.eye(dimension)[:, 0]


def blocks(random):
    """Independent small systems, which share two sources of noise."""
    a, b, c, g, w = _positive("a b c g w")
    pieces = [[[-a]], [[-a, b], [0, -c]], [[0, 1], [-(w**2), -2 * g * w]], [[-c, w], [-w, -c]]]
    drift = sympy.diag(*map(sympy.Matrix, random.sample(pieces, 2)))
    return drift, _small_integers(random, drift.rows, 2)


def feedforward(random):
    """A sparse triangular network, whose rates may repeat."""
    dimension = random.randint(3, 5)
    rates, gains = _positive("a b c"), [1, *_positive("k r")]
    drift = -sympy.diag(*random.choices(rates, k=dimension))
    for i in range(1, dimension):
        drift[i, random.randrange(i)] = random.choice(gains)
    return drift, _small_integers(random, dimension, random.randint(2, dimension))


def symbolic_noise(random):
    """A drift in small integers, with a symbol for the strength of each noise."""
    dimension = random.randint(1, 4)
    return _dominant(random, dimension), sympy.diag(*_positive(f"s1:{dimension + 1}"))


def integers(random):
    dimension = random.randint(2, 6)
    return _dominant(random, dimension), _small_integers(random, dimension, dimension)


def decimals(random):
    """Entries with two decimals, as a paper prints them."""
    drift, noise = fitted(random)
    return [[Fraction(round(100 * entry), 100) for entry in row] for row in drift], noise


def fitted(random):
    """Entries with all the digits of a float."""
    span = range(random.randint(2, 6))
    drift = [[random.uniform(-1, 1) / len(span) for _ in span] for _ in span]
    for i in span:
        drift[i][i] -= random.uniform(1, 2)
    return drift, sympy.eye(len(span))


def rational_rates(random):
    dimension = random.randint(2, 6)
    return systems.rational(dimension)[0], _small_integers(random, dimension, dimension)


def triangular(random):
    """Rates that often repeat, and so make Jordan blocks."""
    dimension = random.randint(1, 6)
    drift = _small_integers(random, dimension, dimension).upper_triangular(1)
    drift -= sympy.diag(*random.choices([1, 2, 3, 4], k=dimension))
    return drift, _small_integers(random, dimension, random.randint(1, dimension))


def textbook(random):
    """A symbolic model with simple fractions for its symbols."""
    drift, noise = map(sympy.Matrix, random.choice([masses, magnetic, coloured, exchange])(random))
    symbols = sorted(drift.free_symbols | noise.free_symbols, key=str)
    values = {symbol: sympy.Rational(random.randint(1, 6), 2) for symbol in symbols}
    return drift.subs(values), noise.subs(values)


def _laplacian(dimension, is_ring=False):
    matrix = sympy.zeros(dimension)
    for i in range(dimension if is_ring else dimension - 1):
        j = (i + 1) % dimension
        matrix[i, i] += 1
        matrix[j, j] += 1
        matrix[i, j] = matrix[j, i] = -1
    return matrix


def _small_integers(random, rows, columns):
    return sympy.Matrix([random.choices([-1, 0, 1, 2], k=columns) for _ in range(rows)])


def _dominant(random, dimension):
    drift = _small_integers(random, dimension, dimension)
    for i in range(dimension):
        drift[i, i] = 0
        drift[i, i] = -sum(map(abs, drift[i, :])) - random.randint(1, 3)
    return drift


_SYMBOLIC = (
    *(oscillator, masses, cascade, factors, gyrator, diffusion),
    *(magnetic, coloured, exchange, blocks, feedforward, symbolic_noise),
)
_NUMERIC = (integers, decimals, fitted, rational_rates, triangular, textbook)


def _drawn(generator, seed):
    name = f"{generator.__name__}_{seed}"
    random, is_symbolic = Random(name), generator in _SYMBOLIC
    drift, noise = generator(random)
    if is_symbolic:
        drift, noise = sympy.Matrix(drift), sympy.Matrix(noise)
        if len(drift.free_symbols | noise.free_symbols) > _MOST_SYMBOLS:
            noise = sympy.eye(drift.rows)
    positions = range(sympy.Matrix(drift).rows)
    raised = random.choices(positions, k=random.randint(1, _HIGHEST_DEGREE))
    return Model(name, drift, noise, tuple(map(raised.count, positions)), is_symbolic)


def models():
    return [
        _drawn(generator, seed)
        for half in (_SYMBOLIC, _NUMERIC)
        for generator in half
        for seed in range(_MODELS_OF_A_HALF // len(half))
    ]
