"""Exact eigenfunctions of the multidimensional Ornstein-Uhlenbeck operator.

The names in ``__all__`` are the public interface. Everything in a submodule is private.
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
    "RoundedInputWarning",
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
