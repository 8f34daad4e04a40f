"""Exact eigenfunctions of the multidimensional Ornstein-Uhlenbeck operator, and series about it.

Start from equations, plain or in LaTeX, or from the matrices of dX = A (X - mean) dt + B dW:

>>> import ousym
>>> op = ousym.SDE("dx = (y - x) dt + dW1; dy = -2 y dt + dW2").linearize()
>>> op == ousym.OUOperator([[-1, 1], [0, -2]], [[1, 0], [0, 1]], variables="x y")
True

The modes of the drift decay at its rates. An eigenfunction's index counts the powers of each mode,
slowest first. Results are exact, and SymPy can check them:

>>> op.modes, op.rates
((x + y, y), (1, 2))
>>> phi = op.eigenfunction((0, 2))
>>> phi.eigenvalue, phi.as_expr()
(-4, y**2 - 1/4)
>>> phi.verify()
verified exactly by SymPy, applying the operator in x

``phi.latex()`` typesets it, ``phi(points)`` gives floats, ``phi.export("mathematica")`` a script,
and ``ousym.save(phi, path)`` a file. The operator also knows its process:

>>> op.expectation("y^4")
3/16
>>> op.correlation("y", "y", "t")
exp(-2*t)/4

See also ``op.density``, ``op.transition``, ``op.spectral_density`` and ``op.expand``. Equations
that are nearly linear have series, and so do reaction networks, through ``MasterEquation``:

>>> sde = ousym.SDE("dx = (-x - eps x^3) dt + sqrt(2) dW")
>>> sde.series("eps", 3).expectation("x^2").coefficients
(1, -3, 24, -297)

``help(ousym.OUOperator)`` and ``help(ousym.SDE)`` go on from here, and ``ousym.example("kramers")``
is a system to try. The names in ``__all__`` are public, and every submodule is private.
"""

from ousym.algebra.ordered_root import OrderedRoot
from ousym.config import limits
from ousym.errors import (
    DoubtfulInputWarning,
    InputError,
    MissingExtraError,
    NoSolutionError,
    OUError,
    RoundedInputWarning,
    TooLargeError,
    UnstableDriftError,
)
from ousym.examples import example
from ousym.master_equation import MasterEquation
from ousym.moved import keep_old_names
from ousym.operator import OUOperator, read_model
from ousym.reading import read_matrix
from ousym.results.classical_eigenfunction import hermite_laguerre_ito
from ousym.results.eigenfunction import Eigenfunction
from ousym.results.family import Family
from ousym.results.perturbation import Perturbation
from ousym.results.series import Series
from ousym.sde import SDE
from ousym.storage import load, save

keep_old_names()

__version__ = "0.1.0"

__all__ = [
    "SDE",
    "DoubtfulInputWarning",
    "Eigenfunction",
    "Family",
    "InputError",
    "MasterEquation",
    "MissingExtraError",
    "NoSolutionError",
    "OUError",
    "OUOperator",
    "OrderedRoot",
    "Perturbation",
    "RoundedInputWarning",
    "Series",
    "TooLargeError",
    "UnstableDriftError",
    "example",
    "hermite_laguerre_ito",
    "limits",
    "load",
    "read_matrix",
    "read_model",
    "save",
]
